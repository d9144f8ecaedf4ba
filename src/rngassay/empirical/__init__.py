"""The statistical tests, one in each file.

This module exports the names that most tests need, as `rngassay.plugin` does for plugins.
"""

from rngassay.core.errors import NotApplicable, NotEnoughData
from rngassay.core.intrinsics import leading_zeros, multiply_high, popcount, trailing_zeros
from rngassay.core.jit import Counts, Floats, Words, kernel, u64
from rngassay.core.parameters import Count, Real
from rngassay.empirical.base import Appetite, Test
from rngassay.stats.laws import Binomial, ChiSquare, Normal, Poisson, Statistic, UpperBound, require_enough
from rngassay.stats.pearson import chi_square
