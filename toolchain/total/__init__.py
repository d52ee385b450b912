"""Stage 1, TOTAL: from a description (a system's tables) to ASSIST rules."""
