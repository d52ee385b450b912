"""Stage 3, SURE: reads a model's states and transitions, and carries out its statements. `analysis` solves it."""
