"""Saving in place: an edit is carried into the user's own YAML or workbook, and all else in the file stays."""
