"""Results as data, and every way of showing them: text, JSON, CSV, pictures, the report. Nothing here solves."""
