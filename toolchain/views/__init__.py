"""Other forms of a model or a result: exports, plots, diagrams and the report."""
