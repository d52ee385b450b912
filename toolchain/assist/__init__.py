"""Stage 2, ASSIST: from rules to the states and transitions of a model."""
