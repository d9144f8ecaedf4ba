"""Rows that share one pass, and the open-ended run."""

import numpy as np
import pytest

import rngassay
from rngassay.core.errors import SourceError
from rngassay.engine.preparing import prepare
from rngassay.engine.shared import run_shared
from rngassay.sources.cursor import Cursor
from support import sound_words

FREQUENCY = {"id": "all", "test": "frequency", "params": {"radix": 4}}
ROWS = [
    FREQUENCY,
    {"id": "part", "test": "frequency", "params": {"radix": 4}, "take": "words//4"},
    {"id": "once", "test": "frequency", "params": {"n": 300, "radix": 4}},
    {"id": "growing", "test": "frequency", "params": {"n": "words//2", "radix": 4}},
    {"id": "summed", "test": "frequency", "params": {"n": 2**12, "radix": 4}, "repeat": "auto", "take": "words//2"},
    {"id": "noise", "test": "frequency", "params": {"radix": 16}, "drop": "width-1"},
    {"id": "late", "test": "frequency", "when": "words >= 2^14"},
]


def battery(mode, rows=ROWS):
    return {"mode": mode, "if_short": "omit", "rows": rows}


def values(rows):
    return {row.id: (row.words, [statistic.value for statistic in row.statistics]) for row in rows}


def run_on(blocks, mode, workers=1, rows=ROWS, length=None):
    """What `run_shared` yields for these blocks of 64-bit words, its doublings, and whether it was interrupted."""
    jobs = prepare("splitmix64", battery(mode, rows), seed=1, length=length).jobs()
    doublings, found = [], []
    on_doubling = doublings.append if mode == "open-ended" else None
    try:
        for _, row in run_shared(jobs, Cursor(iter(blocks)), lambda words: None, on_doubling, workers):
            found.append(row)
    except KeyboardInterrupt:
        return found, doublings, True
    return found, doublings, False


def test_each_kind_of_row_reads_its_part_of_the_doublings():
    words = sound_words(2**16)
    rows, doublings, _ = run_on([words], "open-ended")
    assert [doubling.bytes for doubling in doublings] == [2**k for k in range(10, 20)]
    read = {"all": 2**16, "part": 2**14, "once": 300, "growing": 2**14, "noise": 2**16, "late": 3 * 2**14}
    assert {row.id: row.words for row in rows} == read | {"summed": 7 * 2**12}
    last_half = np.bincount((words[2**15 : 3 * 2**14] >> np.uint64(62)).astype(int))
    assert rows[3].statistics[0].counts.observed == last_half.tolist()


@pytest.mark.parametrize("mode", ["shared", "open-ended"])
def test_neither_threads_nor_blocks_nor_other_rows_change_a_result(mode):
    words = sound_words(2**21 + 5000)
    length = f"{len(words)}words"
    whole = values(run_on([words], mode, length=length)[0])
    assert values(run_on(np.array_split(words, 77), mode, workers=3, length=length)[0]) == whole
    assert values(run_on([words], mode, rows=ROWS[5:6], length=length)[0]) == {"noise": whole["noise"]}


def test_the_first_failing_length_is_named_and_ends_the_run():
    words = sound_words(2**16)
    words[2**12 :] = 0
    rows, doublings, _ = run_on([words], "open-ended", rows=[FREQUENCY])
    assert [(doubling.bytes, doubling.failed) for doubling in doublings[-2:]] == [(2**15, []), (2**16, ["all"])]
    assert rows[0].words == 2**13


def test_a_failure_in_the_last_part_of_a_doubling_is_named_too():
    words = sound_words(5000)
    words[4096:] = 0
    _, doublings, _ = run_on([words], "open-ended", rows=[FREQUENCY])
    assert (doublings[-1].bytes, doublings[-1].failed) == (40_000, ["all"])


def breaking(error):
    yield sound_words(5000)
    raise error


def test_ctrl_c_keeps_the_rows_of_the_last_doubling():
    rows, doublings, interrupted = run_on(breaking(KeyboardInterrupt()), "open-ended")
    assert interrupted
    assert doublings[-1].bytes == 8 * rows[0].words == 8 * 4096


@pytest.mark.parametrize("workers", [1, 2])
def test_a_source_that_breaks_costs_the_rows_that_had_not_finished(workers):
    rows, _, _ = run_on(breaking(SourceError("it broke")), "shared", workers, ROWS[:3])
    assert [(row.status, row.reason) for row in rows] == [("error", "it broke")] * 2 + [("pass", None)]


def test_stream_stops_at_its_first_report_on_a_congruential_generator():
    result = rngassay.run("mmix32", "stream", seed=1, jobs=1)
    assert [(doubling.bytes, doubling.failed) for doubling in result.doublings] == [(1024, ["lattice-8"])]


def test_stream_reads_a_sound_generator_up_to_the_length():
    result = rngassay.run("numpy:SFC64", "stream", length=300_000, seed=1, jobs=1)
    assert (result.verdict, result.doublings[-1].bytes) == ("pass", 300_000)
