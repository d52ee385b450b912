"""The SURE stage: reads the language of states and transitions, and carries out its statements."""
