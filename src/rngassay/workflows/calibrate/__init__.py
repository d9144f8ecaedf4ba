"""Calibration: simulating each statistic on a sound generator, to check its null law."""
