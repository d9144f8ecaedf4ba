import functools
import math
from typing import Any

import numpy as np

from rngassay.empirical import Statistic, UpperBound
from rngassay.empirical.variates._power import by_support
from rngassay.empirical.variates._values import Sample, ValueCheck
from rngassay.stats.tails import binomial_tails


def _allowed(sample: Sample) -> tuple[Any, Any, float]:
    """The least and the greatest value allowed, and the probability that a value overflows its type."""
    law, resolution = sample.law, sample.source.recorded
    low, high = law.exact_ends
    if not law.discrete:
        # Allow for rounding by widening each non-zero end of the support. Both the end itself and a value that was
        # shifted and scaled may have been rounded.
        scale = abs(float(law.quartiles[1]))
        low, high = (
            end + side * float(resolution.blur(max(abs(end), scale))) if end and math.isfinite(end) else end
            for end, side in ((low, -1), (high, 1))
        )
        if resolution.grid:
            lower, upper = resolution.grid.cell(np.clip([low, high], -1e300, 1e300))
            low, high = min(low, float(lower[0])), max(high, float(upper[1]))
    overflow = 0.0
    if not (law.discrete or law.laborious):
        below, up_to = law.cdf([-resolution.largest / 2, resolution.largest / 2])
        overflow = float(np.nan_to_num(below + (1 - up_to)))
    return max(low, -resolution.largest), min(high, resolution.largest), overflow


class Support(ValueCheck):
    """Is every value a number that the distribution can give?

    `outside` counts the values that are not in the support. A single NaN, a value beyond an end by more than rounding
    explains, a fraction from a discrete law, or a value that is not a multiple of the law's `step` is a failure.
    Infinities are compared with the binomial law, for the probability that the distribution overflows the type of the
    values.
    """

    name = "support"

    def measure(self, sample: Sample) -> list[Statistic]:
        low, high, overflow = _allowed(sample)
        outside, finding = 0, "every value lies in the support"
        impossible, step = False, sample.law.step
        for block in sample.raw():
            fractional = sample.law.discrete and block.dtype.kind == "f"
            if low <= block.min().item() and block.max().item() <= high and not (fractional or step):
                continue
            wide = block.astype(np.float64) if block.dtype.kind == "f" else block
            wrong = ~((wide >= low) & (wide <= high) & (np.floor(wide) == wide if fractional else True))
            off_grid = sample.source.recorded.off_grid(wide.astype(np.float64)) if step else np.zeros_like(wrong)
            wrong |= off_grid
            if wrong.any() and not outside:
                first = int(wrong.argmax())
                finding = f"the first is value {sample.size - len(block) + first + 1:,}, which is {block[first]}"
                if off_grid[first]:
                    finding += f" and not a multiple of {step:.10g}"
            outside += int(wrong.sum())
            impossible |= bool((~np.isinf(wide[wrong])).any())
        if outside:
            finding = f"{outside:,} of {sample.size:,} values cannot come from {sample.law.text}; {finding}"
        tail = binomial_tails(sample.size, 0.0 if impossible else overflow, outside)[1]
        detects = functools.partial(by_support, sample, low, high)
        return [UpperBound(tail).statistic("outside", outside, details={"finding": finding}, detects=detects)]
