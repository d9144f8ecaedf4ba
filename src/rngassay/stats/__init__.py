"""Null laws, p-values, second-level tests and verdicts."""
