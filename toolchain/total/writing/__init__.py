"""From rules to readable ASSIST."""
