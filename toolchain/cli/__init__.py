"""The commands: their flags and their terminal output. The work is done by `pipeline` and the stages."""
