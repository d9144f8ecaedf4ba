"""The version of rngassay."""

__version__ = "0.1.0"
