"""Tests of the order of a whole sample, of any distribution: at every lag, scale and position."""
