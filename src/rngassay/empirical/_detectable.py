"""The detectable faults that several tests of equally likely values have in common."""

import math
from collections.abc import Iterator

from rngassay.stats.power import POWER, detectable_share, trials_to_detect
from rngassay.stats.sensitivity import DIRECTIONS, MODEST_BIAS, Detectable, rounded_count


def biased_face(trials: int, radix: int, log_tail: float) -> Iterator[Detectable]:
    """The bias of one among `radix` values, for a test that fails if a count's binomial tail is below `log_tail`."""
    share = 1 / radix
    needed = rounded_count(trials_to_detect(share, share * (1 + MODEST_BIAS), log_tail))
    for direction in DIRECTIONS:
        faulty = detectable_share(trials, share, log_tail, direction)
        yield Detectable.of("face" if radix > 2 else "bit", direction, share, faulty, needed=needed)


def excess_of_worst_count(trials: int, comparisons: int, copies: int, log_fail: float) -> float | None:
    """How far from 1/2 the probability of `copies` among the counts of `worst_binomial` must be, for one to fail."""
    share = detectable_share(trials, 0.5, log_fail - math.log(2 * comparisons), 1, 1 - (1 - POWER) ** (1 / copies))
    return None if share is None else share - 0.5
