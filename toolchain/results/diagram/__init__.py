"""The state diagram of a model: what it shows, its layout, and its SVG and DOT."""
