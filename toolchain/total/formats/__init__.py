"""Reading, writing and editing the three forms of a description."""
