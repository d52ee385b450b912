"""From tables of cells to a checked `System`."""
