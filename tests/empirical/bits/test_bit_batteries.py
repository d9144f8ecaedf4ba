"""Rabbit and Alphabit on files, at other sizes than the 2^25 bits of tests/testu01."""

from contextlib import closing

import numpy as np
import pytest

import rngassay
from rngassay.core.notation import Length
from rngassay.engine.battery import load_battery
from rngassay.engine.fitting import fit_battery
from rngassay.sources.opening import open_source

# The p-values of TestU01 1.2.3's file batteries, on the high halves of SplitMix64 from the state 7.
RABBIT = """
    0.0743 0.1175 0.1175 0.2213 0.6831 0.1657 0.1359 0.7641 0.3222 0.0888 0.4488 0.4790 0.5950 0.6109 0.3015
    0.8302 0.3437 0.2330 0.9354 0.7554 0.6295 0.1578 0.1940 0.4006 0.7292 0.6900 0.6281 0.3232 0.9260 0.5851
    0.2601 0.0303 0.0492 0.1043 0.0801 0.4195 0.9655 0.8859
"""
ALPHABIT = """
    0.3914 0.7174 0.2429 0.2674 0.9252 0.3164 0.8181 0.5305 0.8646 0.0175 0.8653 0.2134 0.2411 0.8221 0.3884
    0.0112
"""


@pytest.mark.parametrize(
    ("battery", "bits", "figures"),
    [("rabbit", 2**20, RABBIT), ("alphabit", 50_000, ALPHABIT)],
    ids=["rabbit", "alphabit"],
)
def test_a_file_gets_testu01s_p_values(tmp_path, battery, bits, figures):
    with closing(open_source("splitmix64", state=[7]).blocks(0)) as blocks:
        (next(blocks)[: bits // 32] >> np.uint64(32)).astype(">u4").tofile(tmp_path / "bits.bin")
    result = rngassay.run(str(tmp_path / "bits.bin"), battery, input_format="raw32be")
    ours = [statistic.p for row in result.results for statistic in row.statistics]
    assert sorted(ours) == pytest.approx(sorted(map(float, figures.split())), abs=2e-4)


@pytest.mark.parametrize("battery", ["rabbit", "alphabit"])
def test_every_size_can_be_planned_within_its_data(battery):
    loaded, source = load_battery(battery), open_source("splitmix64")
    for words in (16, 100, 3001, 327_681, 10**7, 10**9 // 32, 10**9, 2**33 + 5):
        steps = fit_battery(loaded, source, length=Length(words, "words"))
        assert all(step.words <= words for step in steps)
        assert words < 10**5 or not any(step.obstacle for step in steps)
