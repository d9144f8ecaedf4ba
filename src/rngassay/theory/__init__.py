"""Exact properties of a generator, computed from its parameters alone."""
