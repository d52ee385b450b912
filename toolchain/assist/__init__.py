"""ASSIST: from rules to states and transitions."""
