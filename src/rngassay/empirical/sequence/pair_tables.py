import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy import special

from rngassay.core.text import came_up
from rngassay.empirical import Counts, Floats, NotApplicable, Statistic, kernel, u64
from rngassay.empirical.held_sample import HeldSample, SampleCheck
from rngassay.empirical.sequence._search import Candidate, Explanation, worst_of
from rngassay.stats.tails import gamma_tails

#: The number of lags is this many steps divided by the cost of one table, within the next two limits.
_STEPS = 1 << 25
_FEWEST_LAGS, _MOST_LAGS = 16, 1024
#: The smallest expected count in a cell of a table.
_LEAST_EXPECTED = 10
#: The chi-square tail is multiplied by this, because the true tail of small counts falls in steps around it.
_MARGIN = 4
#: The largest number of groups: the first limit is for small integers, and the second for any other values.
_MOST_VALUES, _MOST_QUANTILES = 256, 12

Groups = NDArray[np.uint8]


@kernel
def _merge_symbols(counts: Counts, least: float, group_of: Groups) -> None:
    """Join neighbouring symbols into groups that each occur at least `least` times, and number the groups."""
    group, held, left = 0, 0, counts.sum()
    for symbol in range(len(counts)):
        if held >= least and left >= least and group < _MOST_VALUES - 1:
            group, held = group + 1, 0
        group_of[symbol] = group
        held += counts[symbol]
        left -= counts[symbol]


@kernel
def _count_pairs(groups: Groups, lag: int, table: Counts) -> None:
    later = groups[lag:]
    for i in range(len(later)):
        table[groups[u64(i)], later[u64(i)]] += 1


def _tables(groups: Groups, size: int, lag: int) -> tuple[Counts, Floats]:
    """The counts of the pairs at one lag, and the counts that independence predicts from their margins."""
    table = np.zeros((size, size), np.int64)
    _count_pairs(groups, lag, table)
    return table, np.outer(table.sum(axis=1), table.sum(axis=0) / (len(groups) - lag))


class PairTables(SampleCheck):
    """Is a value independent of the one a fixed distance before it, whatever form a relation might take?

    The values are put in groups: one for each integer where there is enough data, up to 256, and otherwise up to 12
    by quantile. `pairs` is the likelihood-ratio statistic G of the table of pairs at the worst of the first 16 to 1,024
    lags; a smaller sample gets more lags. Its p-value is the chi-square tail with Bonferroni's allowance for the lags.
    G is first divided by Williams's correction for small counts, taken twice, and the tail is multiplied by 4, so
    that the p-value is on the safe side.
    """

    name = "pair_tables"
    specificity = -1
    examples = ({"n": 500}, {"n": 5000})

    def measure(self, sample: HeldSample) -> list[Statistic]:
        most = 2 * _MOST_VALUES if sample.symbols_are_values else _MOST_QUANTILES
        group_of = np.empty(len(sample.symbol_counts), np.uint8)
        _merge_symbols(
            sample.symbol_counts, max(math.sqrt(_LEAST_EXPECTED * sample.size), sample.size / most), group_of
        )
        size = int(group_of[-1]) + 1
        if size < 2:
            raise NotApplicable("too few of the values differ from the commonest one")
        groups = sample.by_symbol(group_of)
        lags = min(max(_STEPS // (sample.size + 20 * size**2 + 20_000), _FEWEST_LAGS), _MOST_LAGS, sample.size // 8)
        inverse_shares = float((sample.size / np.bincount(group_of, sample.symbol_counts)).sum())
        df = (size - 1) ** 2

        def candidates() -> Iterator[Candidate[int]]:
            harmonic_sum = float(np.sum(1 / np.arange(1, lags + 1)))
            for lag in range(1, lags + 1):
                g = 2 * float(special.rel_entr(*_tables(groups, size, lag)).sum())
                correction = 1 + 2 * (inverse_shares - 1) ** 2 / (6 * (sample.size - lag) * df)
                log_tail = gamma_tails(df / 2, max(g, 0) / correction / 2)[1]
                yield Candidate(log_tail + math.log(_MARGIN * lag * harmonic_sum), g, lag)

        def explain(worst: Candidate[int]) -> Explanation:
            lag, (table, expected) = worst.place, _tables(groups, size, worst.place)
            first, second = divmod(int(special.kl_div(table, expected).argmax()), size)
            earlier, later = (sample.values_in_words(groups == group) for group in (first, second))
            pair = f"{earlier}, then {later}" + ("" if lag == 1 else f" at a distance of {lag:,}")
            counts = int(table[first, second]), sample.size - lag, expected[first, second]
            return {"finding": came_up(f"the pair ({pair})", *counts), "lag": lag}, None

        return worst_of("pairs", candidates(), explain)
