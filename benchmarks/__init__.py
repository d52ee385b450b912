"""Speed and memory, measured on whole processes. `make bench` runs them."""
