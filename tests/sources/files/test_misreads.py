"""What only looks like values is not read as values, and values are not left out as a title."""

import bz2
import gzip
import lzma
import re

import numpy as np
import pytest

from rngassay.sources.files import containers
from support.files import draws, npy_bytes, read, refusal, rows

DIGITS = draws(2000, 0, 9)
STRING = "".join(map(str, DIGITS))
LINES = rows(re.findall(".{5}", STRING), 10).splitlines()
NUMBERED = [f"{k:05} {line}" for k, line in enumerate(LINES)]
DICE = draws(1500, 1, 6)
SHORTS = draws(1500, 0, 65535)
FLOATS = [f"0.{value:06}" for value in draws(300, 0, 10**6 - 1)]


@pytest.mark.parametrize("chunk", [1 << 18, 201])
@pytest.mark.parametrize(
    ("lines", "line", "intruder"),
    [
        (DICE, 1201, "3,5"),
        (DICE, 20, "3 5"),
        (SHORTS, 1201, "12,345"),
        (rows(SHORTS, 2, ",").splitlines(), 700, "1,2,3"),
        (list(map(hex, SHORTS)), 1201, "1234"),
        (LINES, 1, "2000"),
        (LINES, 20, "12"),
        (LINES, 20, "1234 12345"),
        (LINES, 20, LINES[0] + " (10000)"),
        (re.findall(".{50}", STRING), 20, "[1000]"),
        (NUMBERED, 20, "Page 2"),
        (NUMBERED, 20, LINES[0]),
        (NUMBERED, 41, "Table 12345"),
        ([f"{k},{value}" for k, value in enumerate(FLOATS)], 301, "mean,0.4987"),
        ([f"{k},{value}" for k, value in enumerate(FLOATS)], 301, ",0.4987"),
        ([f"{k} {value}" for k, value in enumerate(FLOATS)], 301, "mean 0.4987"),
    ],
    ids=lambda value: "" if isinstance(value, list) else str(value)[-12:],
)
def test_line_unlike_the_others_is_reported(saved, monkeypatch, chunk, lines, line, intruder):
    monkeypatch.setattr(containers, "CHUNK", chunk)
    assert f"line {line}:" in refusal(saved(rows([*lines[: line - 1], intruder, *lines[line - 1 :]])))


def test_short_group_is_reported_wherever_a_piece_ends(saved, monkeypatch):
    path = saved(rows([*LINES[:10], "12", *LINES[10:12]]))
    for chunk in range(590, 620):
        monkeypatch.setattr(containers, "CHUNK", chunk)
        assert "line 11: '12' is shorter" in refusal(path)


def test_numbers_on_some_lines_only_are_not_digits(saved):
    assert "line 1:" in refusal(saved(rows((LINES if k % 5 else NUMBERED)[k] for k in range(40))))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (rows([*DICE, "3,5"]), [face - 1 for face in (*DICE, 3, 5)]),
        (rows([*LINES, "12", *LINES]), [*DIGITS, 1, 2, *DIGITS]),
        (rows([*NUMBERED, "00040 12345", "00041 67890"]), [*DIGITS, 1, 2, 3, 4, 5, 6, 7, 8, 9, 0]),
    ],
    ids=range(3),
)
def test_the_flag_that_is_offered_reads_the_odd_line(saved, text, words):
    path = saved(text)
    assert read(path, re.findall(r"--input-format (\S+) if it holds values", refusal(path))[0])[1] == words


@pytest.mark.parametrize("header", ["", "value\n"])
@pytest.mark.parametrize(
    ("first", "values"),
    [
        *((first, FLOATS) for first in ("about 0.5", "0.5 V", "O.5", "~0.5", "?")),
        *((first, DICE) for first in ("1O", "l2", "O", "about 3", "3 (maybe)", "3?")),
    ],
    ids=lambda value: "" if isinstance(value, list) else value,
)
def test_first_line_that_is_nearly_a_value_is_no_title(saved, header, first, values):
    assert f"line {1 + bool(header)}:" in refusal(saved(header + rows([first, *values[:300]])))


@pytest.mark.parametrize(
    "title",
    ["d6", "Run 3", "300 throws", "mt19937", "16-bit", "U(0,1)", "2024-05-01 12:00:00", "p = 0.500", "1. Results"],
)
def test_title_with_a_number_is_still_a_title(saved, title):
    assert read(saved(rows([title, *SHORTS[:300]]))) == (2**16, SHORTS[:300])


def test_a_stated_width_is_not_lost(saved):
    narrow = draws(300, 0, 2**31 - 1)
    assert "range=0-4294967295" in refusal(saved("My generator\ntype: d\ncount: 300\nnumbit: 32\n" + rows(narrow)))
    assert "range=0-255" in refusal(saved(npy_bytes(np.uint8(draws(300, 0, 127)))))
    assert read(saved(npy_bytes(np.uint8(draws(3000, 0, 99)))))[0] == 100


def test_digits_that_lack_one_are_read_as_digits_when_so_named(saved):
    path = saved(STRING.replace("9", "1"))
    assert "range=0-9 if the rest should occur too" in refusal(path)
    assert read(path, "digits") == (10, [1 if digit == 9 else digit for digit in DIGITS])


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lambda data: lzma.compress(data, preset=0)])
def test_nothing_after_the_first_stream_is_lost_in_silence(saved, pack):
    stream = pack(rows(DICE).encode())
    damaged = stream[:20] + bytes(20) + stream[40:]
    for rest in (damaged, stream[:5], stream[:-9], rows(DICE).encode()):
        assert "damaged or cut short" in refusal(saved(stream + rest))
