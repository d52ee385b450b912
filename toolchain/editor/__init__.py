"""The browser editor for TOTAL tables."""
