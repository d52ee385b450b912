"""The browser editor for TOTAL tables: its server, its page, and saving in place."""
