"""Each shared kernel against a slow, obvious twin."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rngassay.empirical.bits._complexity import complexity_jumps, linear_complexities
from rngassay.empirical.bits._longest import LongestRuns
from rngassay.empirical.bits._maurer import log_spacings
from rngassay.empirical.bits._rank import Matrix, narrow_ranks
from rngassay.empirical.bits._spectrum import PowerSums
from rngassay.empirical.bits._strings import pack, pack_rows, unpack
from support import sound_words
from support.bit_strings import rows_of, streaky_words, text_of

BITS = st.integers(1, 64)


@given(BITS, st.integers(1, 700))
def test_a_packed_string_is_the_top_bits_and_then_zeros(bits, count):
    words = sound_words(count)
    packed = text_of(pack(words, bits))
    assert len(packed) >= count * bits + 64
    assert packed == text_of(words, bits).ljust(len(packed), "0")


@given(BITS, st.integers(1, 200), st.integers(1, 20))
def test_packed_rows_start_on_fresh_words(bits, length, count):
    words = sound_words(count * -(-length // bits))
    rows, made = pack_rows(words, bits, length)
    assert made == count
    assert [text_of(row) for row in rows[:count]] == [
        row.ljust(64 * rows.shape[1], "0") for row in rows_of(words, bits, length)
    ]
    assert not rows[count:].any()


def slow_rank(rows):
    basis = {}
    for row in (int(text_of(row), 2) for row in rows):
        while row.bit_length() in basis:
            row ^= basis[row.bit_length()]
        if row:
            basis[row.bit_length()] = row
    return len(basis)


@pytest.mark.parametrize(("height", "columns"), [(2, 2), (6, 8), (32, 32), (64, 64), (70, 61)])
def test_ranks_of_narrow_matrices(height, columns):
    rows = sound_words(19 * height) << np.uint64(64 - columns)
    rows[:height] = 0
    assert narrow_ranks(rows, height).tolist() == [slow_rank(matrix) for matrix in rows.reshape(19, height, 1)]


@pytest.mark.parametrize(("height", "width"), [(5, 3), (128, 2), (200, 2), (300, 5), (600, 9), (1100, 17)])
def test_ranks_of_wide_matrices(height, width):
    sound = sound_words(height * width).reshape(height, width)
    repeating, sparse = sound.copy(), sound & sound[::-1, ::-1] & np.uint64(0x0100_00F0_8001_0003)
    repeating[height // 2 :] = sound[: height - height // 2] ^ sound[0]
    for rows in (sound, repeating, sparse, 0 * sound):
        matrix = Matrix(height, 64 * width)
        matrix.rows[:, :width] = rows
        assert matrix.rank() == slow_rank(rows)


def slow_jumps(text):
    """Massey's algorithm."""
    current = saved = 1
    complexity, last, history, jumps = 0, -1, 0, []
    for position, bit in enumerate(text):
        history = history << 1 | int(bit)
        if (current & history).bit_count() % 2:
            current, before = current ^ saved << position - last, current
            if 2 * complexity <= position:
                jumps.append(position + 1 - 2 * complexity)
                complexity, saved, last = position + 1 - complexity, before, position
    return jumps


@given(st.integers(1, 2500), st.integers(0, 40), st.integers(0, 20))
def test_complexity_profile(length, start, zeros):
    string = sound_words(40, length)
    string[start : start + zeros] = 0
    assert complexity_jumps(string, length).tolist() == slow_jumps(text_of(string)[:length])


def test_complexities_of_many_rows():
    rows = streaky_words(400).reshape(50, 8)
    assert linear_complexities(rows, 500).tolist() == [sum(slow_jumps(text_of(row)[:500])) for row in rows]


def test_a_bit_of_the_mersenne_twister_has_complexity_19937():
    words = np.random.MT19937(1).random_raw(41_000) << np.uint64(63)
    assert complexity_jumps(pack(words, 1), 41_000).sum() == 19937


@pytest.mark.parametrize(("bits", "length"), [(64, 64), (30, 100), (3, 1000), (64, 40_000), (1, 8)])
def test_longest_runs_in_pieces(bits, length):
    words, scan = streaky_words(3000), LongestRuns(length)
    text = text_of(words, bits)
    found = [run for part in np.array_split(words, 23) for run in scan(pack(part, bits), len(part) * bits)]
    blocks = [text[start : start + length] for start in range(0, len(text) - length + 1, length)]
    assert found == [max(map(len, block.split("0"))) for block in blocks]
    assert scan.overall == max(map(len, text.split("0")))


@pytest.mark.parametrize("position", [1, 2**62])
def test_log_spacings(position):
    values, seen, total = sound_words(1001) >> np.uint64(54), {}, 0.0
    for index, value in enumerate(values.tolist(), start=position):
        total += math.log2(index - seen.get(value, 0))
        seen[value] = index
    assert log_spacings(values, position, np.zeros(1024, np.int64)) == pytest.approx(total, rel=1e-12)


@pytest.mark.parametrize(("length", "count"), [(32, 5), (64, 16), (256, 17), (512, 40), (4096, 20), (8192, 3)])
def test_power_sums_are_numpys(length, count):
    rows, sums = sound_words(count * -(-length // 64)).reshape(count, -1), PowerSums(length)
    for part in np.array_split(rows, 3):
        sums.add(part)
        sums.sums()
    power = np.abs(np.fft.rfft([2.0 * unpack(row, length) - 1 for row in rows])) ** 2 / length
    np.testing.assert_allclose(sums.sums(), power.sum(axis=0)[1:-1], rtol=1e-9)
