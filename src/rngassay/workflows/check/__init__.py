"""Regression checks: a suite of sources, compared with a recorded baseline."""
