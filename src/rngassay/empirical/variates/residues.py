from typing import Any

import numpy as np
from numpy.typing import NDArray

from rngassay.core.jit import kernel
from rngassay.empirical import Counts, Floats, NotApplicable, Statistic
from rngassay.empirical.variates._bits import BitCounts, worst_bit
from rngassay.empirical.variates._counts import halvings, worst_count
from rngassay.empirical.variates._values import Sample, ValueCheck

MODULI = {"bits": (2, 4, 8, 16, 256), "residues": (3, 5, 7)}
_CYCLE = 256 * 3 * 5 * 7
#: The number of values, in each part of the distribution, whose probabilities are computed individually.
_WINDOW = 1 << 12


@kernel
def _count_residues(values: NDArray[Any], cycle: Any, cuts: Floats, counts: Counts) -> None:
    """Count each value by the number of `cuts` below it, and by its residue. `cycle` has the type of the values."""
    for value in values:
        part = 0
        for cut in cuts:
            part += value > cut
        counts[part, int(value % cycle)] += 1


def _folded(by_residue: np.ndarray, moduli: tuple[int, ...]) -> Floats:
    """Convert counts or probabilities by residue modulo `_CYCLE` into totals by residue modulo each of `moduli`."""
    return np.concatenate([by_residue.reshape(len(by_residue), -1, m).sum(axis=1) for m in moduli], axis=1)


def _part_probabilities(sample: Sample, first: int, last: int) -> tuple[Floats, float]:
    """The probability of each residue within one part of the distribution, and a bound on the error for any class.

    The mass outside a window around the part's likeliest values is shared equally among the residues. If the
    probabilities fall away from the window, that changes no class by more than the largest probability outside it.
    """
    law, cells = sample.law, sample.cells
    low, high = max(cells.bounds[first] + 1, law.low), min(cells.bounds[last], law.high)
    peak = np.clip(law.quartiles[1], low, high)
    start = np.clip(peak - _WINDOW // 2, low, max(high - _WINDOW + 1, low))
    window = start + np.arange(min(_WINDOW, high - start + 1))
    probabilities, mass = np.nan_to_num(law.density(window)), cells.below[last] - cells.below[first]
    slack = cells.slack[first] + cells.slack[last]
    if np.abs(window).max() >= 2**53:  # Floats cannot represent every integer this large.
        window, probabilities = window[:0], probabilities[:0]
    if len(window) and window[0] == low and window[-1] == high:
        mass = probabilities.sum()
    elif not law.smooth:
        slack += mass
    else:
        widths = np.diff(cells.bounds[first : last + 1])
        beyond = (cells.bounds[first:last] + 1 < start) | (cells.bounds[first + 1 : last + 1] >= start + len(window))
        densities = (cells.masses[first:last] / widths)[beyond]
        top_edge = probabilities[-1:].sum() if start + len(window) <= high else 0.0
        slack += 4 * max(densities.max(initial=0), top_edge)
        slack += 4 * probabilities[:1].sum() if start > low else 0.0
    if not mass > 0:
        return np.zeros(_CYCLE), 1.0
    known = np.bincount((window % _CYCLE).astype(np.int64), probabilities, _CYCLE)
    return (known + (mass - known.sum()) / _CYCLE) / mass, 2 * slack / mass


class Residues(ValueCheck):
    """Are the low bits of integers, and their small remainders, as they should be?

    The values are counted modulo 2, 4, 8, 16 and 256 for the statistic `bits`, and modulo 3, 5 and 7 for `residues`.
    They are counted in each eighth of the distribution as well as in the whole, because a scaled float can favour odd
    numbers in one stretch and even ones in another. Each statistic is the count that fits worst, and its p-value is the
    exact binomial tail times the number of tails tested, which is a bound. For `randint`, `each-bit` is the count of
    ones that fits worst among all the bits. Its p-value is exact if the range is close to a power of two.
    """

    name = "residues"
    specificity = -1
    flaw = "precision"

    def measure(self, sample: Sample) -> list[Statistic]:
        if not sample.law.discrete:
            raise NotApplicable("it tests the integers of a discrete law")
        cells = sample.cells
        cuts = np.sort(np.r_[0, halvings(cells, 3)[1], len(cells.masses)])
        parts = [*zip(cuts[:-1].tolist(), cuts[1:].tolist(), strict=True)]
        low, high = sample.law.exact_ends
        size = int(high - low + 1) if sample.law.family == "randint" else 1
        counts, bits = np.zeros((len(parts), _CYCLE), np.int64), BitCounts((size - 1).bit_length())
        for block in sample.standardised():
            if block.dtype.kind == "f":
                block = np.floor(block[np.isfinite(block)].astype(np.float64))
            elif block.dtype != np.uint64:
                block = block.astype(np.int64, copy=False)
            _count_residues(block, block.dtype.type(_CYCLE), cells.bounds[cuts[1:-1]], counts)
            if size > 1:
                bits.add(block[(block >= 0) & (block < size)] if block.dtype.kind == "f" else block)
        probabilities, slack = map(np.array, zip(*(_part_probabilities(sample, *part) for part in parts), strict=True))
        masses = np.diff(cells.below[cuts])
        probabilities = np.vstack([probabilities, (probabilities * masses[:, None]).sum(axis=0)])
        slack = np.r_[slack, (slack * masses).sum() + 2 * cells.slack[cuts].sum()][:, None]
        table = np.vstack([counts, counts.sum(axis=0)])

        def statistic(name: str, moduli: tuple[int, ...]) -> Statistic:
            classes = [(modulus, residue) for modulus in moduli for residue in range(modulus)]

            def describe(at: int) -> str:
                part, (modulus, residue) = at // len(classes), classes[at % len(classes)]
                where = sample.stretch(*parts[part]).replace("values", "values that") if part < len(parts) else "values"
                return f"{where} are {(residue + sample.law.origin) % modulus} modulo {modulus}"

            expected = _folded(probabilities, moduli)
            bounds = (expected - slack).clip(0, 1), (expected + slack).clip(0, 1)
            return worst_count(name, _folded(table, moduli), table.sum(axis=1)[:, None], bounds, describe)

        statistics = [statistic(name, moduli) for name, moduli in MODULI.items()]
        return [*statistics, worst_bit("each-bit", bits, size, sample.law.origin)] if size > 1 else statistics
