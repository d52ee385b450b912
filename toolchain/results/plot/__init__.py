"""The plot of bounds over time or over a sweep."""
