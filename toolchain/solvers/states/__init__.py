"""`--method states`: bounds state by state. docs/states.md derives them."""
