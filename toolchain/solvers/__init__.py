"""The numerical methods. A chain goes in and a solution comes out: no text, no files."""
