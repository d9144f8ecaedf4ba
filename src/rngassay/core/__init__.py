"""Utilities that every layer uses: errors, number notation, compiled kernels, YAML and safe file writing."""
