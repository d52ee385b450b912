"""Makes a chain smaller before it is solved, and estimates the work that is left. See docs/long-missions.md."""
