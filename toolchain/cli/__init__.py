"""One thin module for each command. Each imports its stage only when there is work to do."""
