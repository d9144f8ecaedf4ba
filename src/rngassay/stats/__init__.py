"""Null laws, p-values, the second level and verdicts."""
