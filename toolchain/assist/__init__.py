"""The ASSIST stage: from rules to the states and transitions of a model."""
