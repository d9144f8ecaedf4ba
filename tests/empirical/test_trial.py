import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rngassay.core.errors import NotEnoughData
from rngassay.empirical.base import Appetite, Test
from rngassay.empirical.trial import Series, Trial
from rngassay.plugin import Normal


class Recorder(Test):
    """Which windows did it see?"""

    unit: int = 1
    overlap: int = 0
    cyclic: bool = False
    stop_at: int = -1

    def appetite(self):
        return Appetite(self.n, self.unit, self.overlap, self.cyclic)

    def start(self):
        return []

    def update(self, seen, words):
        assert not words.flags.writeable
        assert len(words) > self.overlap
        assert (len(words) - self.overlap) % self.unit == 0
        for end in range(self.overlap + self.unit, len(words) + 1, self.unit):
            seen.append(words[end - self.unit - self.overlap : end].tolist())
            if self.stop_at in words[end - self.unit : end].tolist():
                return end
        return None

    def finish(self, seen, words_used):
        return [Normal().statistic("z", 0.1, details={"seen": list(seen)})]


def push_in_pieces(taker, count, cuts):
    taken = 0
    for piece in np.split(np.arange(count, dtype=np.uint64), sorted(cuts)):
        if not taker.done:
            taken += taker.push(piece)
            piece[:] = 0  # A source reuses its buffer.
    return taken


CUTS = st.lists(st.integers(0, 100), max_size=40)


@given(st.integers(1, 9), st.integers(0, 12), CUTS, st.integers(20, 120))
def test_windows_do_not_depend_on_block_edges(unit, overlap, cuts, stop_at):
    windows = [list(range(end - unit - overlap, end)) for end in range(unit + overlap, 101, unit)]
    windows = [window for window in windows if window[-unit] <= stop_at]
    trial = Trial(Recorder(unit=unit, overlap=overlap, stop_at=stop_at))
    taken = push_in_pieces(trial, 100, cuts)
    assert trial.state == windows
    assert trial.words_used == windows[-1][-1] + 1
    assert taken == (trial.words_used if trial.done else 100)


@given(st.integers(1, 12), CUTS)
def test_a_cyclic_test_sees_the_seam_once_however_often_it_is_asked(overlap, cuts):
    trial = Trial(Recorder(overlap=overlap, cyclic=True))
    push_in_pieces(trial, 100, cuts)
    circle = [[(start + i) % 100 for i in range(overlap + 1)] for start in range(100)]
    assert [trial.statistics()[0].details["seen"] for _ in range(2)] == [circle, circle]


@given(CUTS)
def test_blocks_of_a_series_are_consecutive(cuts):
    series = Series(Recorder(n=12, unit=12), repeat=None)
    push_in_pieces(series, 100, cuts)
    found = series.findings()
    assert [block.details["seen"] for block in found.blocks["z"]] == [
        [list(range(12 * k, 12 * k + 12))] for k in range(8)
    ]
    assert found.words == 96


def test_data_that_runs_out_is_named():
    series = Series(Recorder(n=60), repeat=2)
    push_in_pieces(series, 100, [])
    with pytest.raises(NotEnoughData, match="needs 120 words, and the data ran out after 100"):
        series.findings()
