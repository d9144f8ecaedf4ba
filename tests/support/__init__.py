"""What the tests share."""

import subprocess
import sys

import numpy as np
from scipy import stats

from rngassay.empirical.trial import Series


def sound_words(count, seed=1):
    return np.random.PCG64DXSM(seed).random_raw(count)


def digits_of(words, radix):
    return [word * radix >> 64 for word in words.tolist()]


def feed(test, words, block=1 << 16, repeat=1):
    """The findings of `test` on `words`, offered in blocks of this size."""
    series = Series(test, repeat)
    for start in range(0, len(words), block):
        series.push(words[start : start + block])
        if series.done:
            break
    return series.findings()


def same_for_any_block(test, words, blocks=(1, 7, 64, 1000)):
    """The findings of `test`, after checking that the block size changes nothing."""
    whole = feed(test, words, len(words))
    for block in blocks:
        cut = feed(test, words, block)
        assert cut.words == whole.words
        np.testing.assert_allclose([s.value for s in cut.statistics], [s.value for s in whole.statistics], rtol=1e-9)
    return whole


def groups(values, size):
    return [tuple(values[start : start + size]) for start in range(0, len(values) - size + 1, size)]


def assert_counts(test, words, cells):
    """The test's first statistic, after checking that for any block size it counted these cell numbers."""
    found = same_for_any_block(test, words).statistics[0]
    classes = np.searchsorted(found.table.edges[1:-1], list(cells), side="right")
    assert found.table.observed.tolist() == np.bincount(classes, minlength=len(found.table.observed)).tolist()
    return found


def null_statistics(test, replications, seed=1):
    """Each statistic of `test` in many independent samples of a sound generator, by name."""
    generator, series = np.random.PCG64DXSM(seed), Series(test, replications)
    while not series.done:
        series.push(generator.random_raw(1 << 16))
    return series.findings().blocks


def assert_uniform_p(test, replications=300, seed=1):
    """On a sound generator p-values are uniform, or for a discrete law no tail comes more often than it says."""
    for name, found in null_statistics(test, replications, seed).items():
        lower, upper = np.exp([(s.log_lower, s.log_upper) for s in found]).T
        if found[0].law.discrete:
            for tail in (lower, upper):
                assert stats.kstest(tail, "uniform", alternative="greater").pvalue > 1e-4, name
        else:
            assert stats.kstest(upper, "uniform").pvalue > 1e-4, name


def rngassay_process(*arguments, **options):
    """Run the command line in a process of its own. The `cli` fixture is much faster, where it will do."""
    return subprocess.run([sys.executable, "-m", "rngassay", *map(str, arguments)], capture_output=True, **options)
