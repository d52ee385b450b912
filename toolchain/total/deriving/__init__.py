"""From a `System` to state variables and transition rules."""
