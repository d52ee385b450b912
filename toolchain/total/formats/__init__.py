"""Reading and writing the three file formats of a description: YAML, a workbook, and a folder of CSV files."""
