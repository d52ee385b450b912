total run long-run-past-the-limit --max-states 50
