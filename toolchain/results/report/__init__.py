"""The HTML report for a reviewer."""
