"""Properties of the readers of tables, dieharder's text, ASCII bits and compressed data: what is written is read."""

import bz2
import csv
import gzip
import io
import itertools
import lzma
import textwrap
from unittest import mock

from hypothesis import example, given, settings
from hypothesis import strategies as st

from rngassay.sources.files import containers
from support.files import draws, read, rows

SEEDS = st.integers(0, 2**32)
ENCODINGS = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
LINE_ENDS = st.sampled_from(["\n", "\r\n", "\r"])
#: A range's size, and how its words are spelt.
SPELLINGS = [(6, lambda v: str(v + 1)), (2**32, str), (10**6, "0.{:06}".format), (10**6, lambda v: f"{v / 1e6:.5E}")]
OTHER_COLUMNS = {
    "n": str,
    "when": lambda k: f"2024-05-01 10:{k // 60:02}:{k % 60:02}",
    "epoch": lambda k: f"{1_700_000_000 + k * k}",
    "who": lambda k: ['Smith, J "x"', "Müller; K", "Li", ""][k % 4],
}
PACKERS = [gzip.compress, lambda data: bz2.compress(data, 1), lambda data: lzma.compress(data, preset=0)]


@settings(max_examples=60)
@given(
    spelling=st.sampled_from(SPELLINGS),
    others=st.lists(st.sampled_from(list(OTHER_COLUMNS)), min_size=1, unique=True),
    place=st.integers(0, 4),
    delimiter=st.sampled_from(",;\t|"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    decimal=st.sampled_from(".,"),
    above=st.sampled_from([[], [["Results of run 7"], []]]),
    padding=st.integers(0, 2),
    line_end=LINE_ENDS,
    encoding=ENCODINGS,
    seed=SEEDS,
)
def test_a_column_of_a_table(
    saved, spelling, others, place, delimiter, quoting, decimal, above, padding, line_end, encoding, seed
):
    size, spell = spelling
    words, names = draws(120, 0, size - 1, seed), [*others[:place], "value", *others[place:]]
    table = [
        [spell(word).replace(".", decimal) if name == "value" else OTHER_COLUMNS[name](k) for name in names]
        for k, word in enumerate(words)
    ]
    writer = csv.writer(text := io.StringIO(), delimiter=delimiter, quoting=quoting, lineterminator=line_end)
    writer.writerows(row + [""] * padding for row in (*above, names, *table))
    path = saved(text.getvalue().encode(encoding))
    assert read(path) == read(path, "csv:column=value") == (size, words)


@settings(max_examples=40)
@given(
    st.sampled_from([("d", "d"), ("d", "10d"), ("u", "d"), ("x", "x"), ("x", "08X"), ("o", "o"), ("b", "032b")]),
    st.integers(1, 32),
    st.integers(1, 4),
    st.sampled_from(["", "#====\n# generator mt19937  seed = 1\n#====\n", "My generator\n"]),
    LINE_ENDS,
    SEEDS,
)
def test_dieharders_text(saved, spelling, bits, width, above, line_end, seed):
    words = draws(200, 0, 2**bits - 1, seed)
    text = f"{above}type: {spelling[0]}\ncount: 200\nnumbit: {bits}\n"
    text += rows((format(word, spelling[1]) for word in words), width)
    assert read(saved(text.replace("\n", line_end))) == (2**bits, words)


@settings(max_examples=60)
@given(
    st.integers(1, 80), st.integers(1, 9), st.sampled_from(" ,\t"), st.integers(900, 999), LINE_ENDS, ENCODINGS, SEEDS
)
def test_ascii_bits(saved, group, width, between, count, line_end, encoding, seed):
    bits = draws(count, 0, 1, seed)
    text = rows(textwrap.wrap("".join(map(str, bits)), group), width, between)
    path = saved(textwrap.indent(text, " " * (seed % 4)).replace("\n", line_end).encode(encoding))
    assert read(path) == read(path, "bits") == (2, bits)


@settings(max_examples=40)
@given(
    st.sampled_from(PACKERS),
    st.lists(st.integers(0, 1500), max_size=4).map(sorted),
    st.sampled_from([0, 4, 1000]),
    st.sampled_from([300, 512, 1 << 18]),
    st.booleans(),
    SEEDS,
)
def test_compressed_streams_one_after_another(saved, pack, cuts, zeros, chunk, as_text, seed):
    words = draws(1500, 0, 255, seed)
    content = rows(words).encode() if as_text else bytes(words)
    packed = b"".join(pack(content[start:end]) + bytes(zeros) for start, end in itertools.pairwise([0, *cuts, None]))
    with mock.patch.object(containers, "CHUNK", chunk):
        assert read(saved(packed)) == (256, words)


@settings(max_examples=40)
@given(st.sampled_from([255, 10**6 - 1, 2**32 - 1]), st.integers(60, 120), st.sampled_from([" ", ", "]), SEEDS)
@example(255, 60, ", ", 340)  # Its first lines are not as wide as most.
def test_a_list_wrapped_at_any_column(saved, highest, columns, between, seed):
    words = draws(1000, 0, highest, seed)
    assert read(saved(textwrap.fill(between.join(map(str, words)), columns))) == (highest + 1, words)
