"""The version of the toolchain."""

VERSION = "1.0.0"
