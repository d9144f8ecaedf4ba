import numpy as np
import pytest

import rngassay
from rngassay.core.errors import InputError
from rngassay.sources.base import Range
from rngassay.sources.views import Chain, split_views
from support import groups, sound_words

WORDS = sound_words(840)


def viewed(views, words, size=2**64, block=97):
    chain = Chain(Range(size), split_views(views))
    return [word for start in range(0, len(words), block) for word in chain(words[start : start + block]).tolist()]


def backwards(word, width):
    return int(f"{word:0{width}b}"[::-1], 2)


@pytest.mark.parametrize(
    ("views", "twin"),
    [
        ("high32", lambda w: w >> 32),
        ("low32", lambda w: w % 2**32),
        ("reversed", lambda w: backwards(w, 64)),
        ("low32,reversed", lambda w: backwards(w % 2**32, 32)),
        ("bits:8-15", lambda w: w >> 8 & 255),
        ("bits:63", lambda w: w >> 63),
        ("high40,low20,high3", lambda w: w >> 41 & 7),
        ("high31,floor32", lambda w: w >> 33 << 1),
        ("radix:10", lambda w: w * 10 >> 64),
    ],
)
def test_views_of_single_words(views, twin):
    assert viewed(views, WORDS) == [twin(word) for word in WORDS.tolist()]


@pytest.mark.parametrize("width", [1, 10, 35, 64])
def test_recut(width):
    string = "".join(f"{word >> 29:035b}" for word in WORDS.tolist())
    assert viewed(f"high35,recut:{width}", WORDS) == [int("".join(bits), 2) for bits in groups(string, width)]


@pytest.mark.parametrize(("old", "new"), [(1, 4), (1, 8), (4, 8), (8, 4), (8, 1), (4, 4)])
def test_words_are_regrouped_as_a_pipe_would_read_them(old, new):
    narrow = WORDS.view(f"<u{old}").astype(np.uint64)
    assert viewed(f"words:{8 * new}", narrow, 256**old) == WORDS.view(f"<u{new}").tolist()


def test_digits_are_joined():
    digits = WORDS % np.uint64(10)
    assert viewed("join:4", digits, 10) == [int("".join(map(str, four))) for four in groups(digits.tolist(), 4)]
    assert viewed("widen:32", digits, 10) == viewed("join:9", digits, 10)


@pytest.mark.parametrize("size", [6, 1000, 2**31 - 1, 4294967088, 2**35 + 1, 2**61 - 1])
def test_floor32_is_exact_for_any_modulus(size):
    words = np.append(WORDS % np.uint64(size), np.array([0, size // 2, size - 1], np.uint64))
    assert viewed("floor32", words, size) == [(word << 32) // size for word in words.tolist()]


@pytest.mark.parametrize("size", [2, 6, 10, 2**16, 2**31 - 1, 2**32])
def test_noise_keeps_each_word_in_its_cell_and_fills_every_bit(size):
    words = sound_words(20_000) % np.uint64(size)
    fractions = Chain(Range(size), ()).align(key=5)(words).copy()
    assert [fraction * size >> 64 for fraction in fractions.tolist()] == words.tolist()
    ones = np.unpackbits(fractions.view(np.uint8)).reshape(-1, 64).sum(axis=0)
    assert np.abs(ones - 10_000.0).max() < 4.5 * np.sqrt(5000)
    in_pieces = Chain(Range(size), ()).align(key=5)
    assert [w for piece in np.array_split(words, 7) for w in in_pieces(piece).tolist()] == fractions.tolist()


@pytest.mark.parametrize("key", [None, 0])
@pytest.mark.parametrize("radix", [3, 6, 10, 1000])
def test_every_digit_is_recovered_even_as_the_first_of_a_file(radix, key):
    firsts = [Chain(Range(radix), ()).align(key)(np.array([digit], np.uint64))[0] for digit in range(radix)]
    assert [int(fraction) * radix >> 64 for fraction in firsts] == list(range(radix))


@pytest.mark.parametrize("view", ["radix:6", "radix:1000", "high15", "high31", "radix:4294967088"])
def test_a_sound_source_is_not_blamed_for_its_range(view):
    rows = [
        {"test": "frequency", "params": {"n": 10**6, "radix": 4096}},
        {"test": "runs", "params": {"n": 10**6}},
        {"test": "serial", "params": {"n": 10**6, "radix": 64}, "drop": "width - 1"},
    ]
    assert rngassay.run("splitmix64", {"rows": rows}, view=view, seed=1).verdict == "pass"


@pytest.mark.parametrize(
    ("view", "message"),
    [
        ("hihg32", "did you mean 'high32'"),
        ("high40", "from 1 to 32"),
        ("bits:3-99", "from 0 to 31"),
        ("reversed:2", "no arg"),
    ],
)
def test_a_bad_view_is_named(view, message):
    with pytest.raises(InputError, match=message):
        Chain(Range(2**32), [view])
