import numpy as np

from rngassay.core.errors import NotApplicable
from rngassay.core.jit import Floats
from rngassay.empirical.variates._counts import halvings, worst_count
from rngassay.empirical.variates._values import Sample, ValueCheck
from rngassay.stats.laws import Statistic

MODULI = {"bits": (2, 4, 8, 16, 256), "residues": (3, 5, 7)}
_CYCLE = 256 * 3 * 5 * 7
#: In each part, the chances of this many values are added up one by one.
_WINDOW = 1 << 12


def _folded(by_residue: np.ndarray, moduli: tuple[int, ...]) -> Floats:
    """From amounts for each residue of the whole cycle, those for each residue of each modulus."""
    return np.concatenate([by_residue.reshape(len(by_residue), -1, m).sum(axis=1) for m in moduli], axis=1)


def _part_chances(sample: Sample, first: int, last: int) -> tuple[Floats, float]:
    """The chance of each residue within a part, and a bound on the error of any sum of them over one class.

    Outside a window about the part's likeliest values, the mass is shared equally. Where the chances fall away from
    the window, no class gains or loses more than the greatest of them by that.
    """
    law, cells = sample.law, sample.cells
    low, high = max(cells.bounds[first] + 1, law.low), min(cells.bounds[last], law.high)
    peak = np.clip(law.quartiles[1], low, high)
    start = np.clip(peak - _WINDOW // 2, low, max(high - _WINDOW + 1, low))
    window = start + np.arange(min(_WINDOW, high - start + 1))
    chances, mass = np.nan_to_num(law.density(window)), cells.below[last] - cells.below[first]
    slack = cells.slack[first] + cells.slack[last]
    if np.abs(window).max() >= 2**53:  # Floats cannot name these integers one by one.
        window, chances = window[:0], chances[:0]
    if len(window) and window[0] == low and window[-1] == high:
        mass = chances.sum()
    elif not law.smooth:
        slack += mass
    else:
        widths = np.diff(cells.bounds[first : last + 1])
        beyond = (cells.bounds[first:last] + 1 < start) | (cells.bounds[first + 1 : last + 1] >= start + len(window))
        densities = (cells.masses[first:last] / widths)[beyond]
        slack += 4 * max(densities.max(initial=0), chances[-1:].sum() * (start + len(window) <= high))
        slack += 4 * chances[:1].sum() * (start > low)
    if not mass > 0:
        return np.zeros(_CYCLE), 1.0
    known = np.bincount((window % _CYCLE).astype(np.int64), chances, _CYCLE)
    return (known + (mass - known.sum()) / _CYCLE) / mass, 2 * slack / mass


class Residues(ValueCheck):
    """Are the low bits of integers, and their small remainders, as they should be?

    The values are counted modulo 2, 4, 8, 16 and 256 (`bits`) and modulo 3, 5 and 7 (`residues`), in each eighth of
    the distribution and in the whole: a multiplied float favours odd numbers in one stretch and even ones in another.
    The statistic is the count that fits worst, with its exact binomial tail times the number of tails tried.
    """

    name = "residues"
    flaw = "precision"

    def measure(self, sample: Sample) -> list[Statistic]:
        if not sample.law.discrete:
            raise NotApplicable("it tests the integers of a discrete law")
        cells = sample.cells
        cuts = np.sort(np.r_[0, halvings(cells, 3)[1], len(cells.masses)])
        parts = [*zip(cuts[:-1].tolist(), cuts[1:].tolist(), strict=True)]
        counts = np.zeros(len(parts) * _CYCLE, np.int64)
        for block in sample.standardised():
            block = block[np.isfinite(block)].astype(np.float64) if block.dtype.kind == "f" else block
            part = sum((block > bound for bound in cells.bounds[cuts[1:-1]]), np.zeros(len(block), np.int8))
            residue = (block if block.itemsize > 2 else block.astype(np.int64)) % _CYCLE
            counts += np.bincount(part * np.int64(_CYCLE) + residue.astype(np.int64), minlength=len(counts))
        chances, slack = map(np.array, zip(*(_part_chances(sample, *part) for part in parts), strict=True))
        masses = np.diff(cells.below[cuts])
        chances = np.vstack([chances, (chances * masses[:, None]).sum(axis=0)])
        slack = np.r_[slack, (slack * masses).sum() + 2 * cells.slack[cuts].sum()][:, None]
        table = counts.reshape(len(parts), _CYCLE)
        table = np.vstack([table, table.sum(axis=0)])

        def statistic(name: str, moduli: tuple[int, ...]) -> Statistic:
            classes = [(modulus, residue) for modulus in moduli for residue in range(modulus)]

            def describe(at: int) -> str:
                part, (modulus, residue) = at // len(classes), classes[at % len(classes)]
                where = sample.stretch(*parts[part]).replace("values", "values that") if part < len(parts) else "values"
                return f"{where} are {(residue + sample.law.origin) % modulus} modulo {modulus}"

            expected = _folded(chances, moduli)
            bounds = (expected - slack).clip(0, 1), (expected + slack).clip(0, 1)
            return worst_count(name, _folded(table, moduli), table.sum(axis=1)[:, None], bounds, describe)

        return [statistic(name, moduli) for name, moduli in MODULI.items()]
