"""Text files: each layout gives the values that were written."""

import bz2
import gzip
import lzma
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rngassay.core.errors import InputError
from rngassay.sources.files import containers, lines, open_file
from support.files import draws, note, read, refusal, rows, values_of

DIGITS = draws(1003, 0, 9)
STRING = "".join(map(str, DIGITS))
GROUPS = re.findall(".{1,5}", STRING)
BITS = draws(2000, 0, 1)
BIT_STRING = "".join(map(str, BITS))
DICE = draws(300, 1, 6)
FACES = [face - 1 for face in DICE]
BYTES = draws(600, 0, 255)
SHORTS = draws(500, 0, 65535)
WORDS = draws(300, 0, 2**32 - 1)
MICROS = draws(300, 0, 10**6 - 1)
FLOATS = [f"0.{value:06}" for value in MICROS]


def numbered(text, form="{number:05}   {line}", step=1):
    return "".join(form.format(number=k * step, line=line) + "\n" for k, line in enumerate(text.splitlines()))


def table(header, form, values=DICE):
    return header + "".join(form.format(k=k + 1, v=value, other=SHORTS[k]) + "\n" for k, value in enumerate(values))


def dump(form, group):
    chunks = {at: bytes(BYTES[at : at + 16]) for at in range(0, len(BYTES), 16)}
    shown = {at: re.sub(rb"[^ -~]", b".", chunk).decode() for at, chunk in chunks.items()}
    return rows(form.format(at=at, hex=chunk.hex(" ", group), text=shown[at]) for at, chunk in chunks.items())


LAYOUTS = {
    "digits in one line": (STRING, 10, DIGITS),
    "digits wrapped": (rows(STRING, 70, ""), 10, DIGITS),
    "digits one a line": (rows(DIGITS), 10, DIGITS),
    "digits in groups": (rows(GROUPS, 10), 10, DIGITS),
    "digits in pairs": (rows(re.findall("..?", STRING), 25), 10, DIGITS),
    "digits in ragged lines": (f"{STRING[:400]}\n{STRING[400:550]}\n{STRING[550:570]}\n{STRING[570:]}", 10, DIGITS),
    "a table with line numbers": (numbered(rows(GROUPS, 10)), 10, DIGITS),
    "line numbers with a colon": (numbered(rows(GROUPS, 5), "{number}: {line}", 25), 10, DIGITS),
    "line numbers with a point": (numbered(rows(GROUPS, 5), "{number}. {line}"), 10, DIGITS),
    "line numbers before a tab": (numbered(rows(GROUPS, 5), "{number}\t{line}"), 10, DIGITS),
    "counts at the right": (numbered(rows(GROUPS, 10), "{line} : {number}", 50), 10, DIGITS),
    "numbered columns": ("1 2 3 4 5\n" + rows(GROUPS, 5), 10, DIGITS),
    "a title of as many words": ("Table of random sampling numbers\n\n" + rows(GROUPS, 5), 10, DIGITS),
    "an expansion": (f"2.{STRING}", 10, DIGITS),
    "an expansion with dots": (f"e = 2.{STRING}...\n", 10, DIGITS),
    "an expansion with a comma": (f"2,{STRING}…", 10, DIGITS),
    "an expansion in groups": ("Digits of e\n2." + rows(GROUPS, 10), 10, DIGITS),
    "an expansion below its point": ("2.\n" + numbered(rows(GROUPS, 10), "{line} : {number}", 50), 10, DIGITS),
    "an expansion from bc": ("\\\n".join(re.findall(".{1,68}", f"2.{STRING}")), 10, DIGITS),
    "an expansion after words": (f'Pi is "3.{STRING}"', 10, DIGITS),
    "an expansion in pairs": ("π ≈ 3." + rows(re.findall("..?", STRING), 25) + ". . .\n", 10, DIGITS),
    "an expansion above numbered lines": ("3.\n" + numbered(rows(GROUPS, 10), "{number}: {line}", 50), 10, DIGITS),
    "no count on the last line": (numbered(rows(GROUPS[:-1], 10), "{line} ({number})", 50) + GROUPS[-1], 10, DIGITS),
    "counts with a word": (numbered(rows(GROUPS, 10), "{line} ({number} digits)", 50), 10, DIGITS),
    "line numbers that start again": (rows(f"{k % 10:05} {g}" for k, g in enumerate(GROUPS)), 10, DIGITS),
    "columns headed Line 01 02": ("Line 01 02 03 04 05\n" + numbered(rows(GROUPS, 5)), 10, DIGITS),
    "bits in one line": (BIT_STRING, 2, BITS),
    "bits in eights": (rows(BITS, 8, ""), 2, BITS),
    "bits with commas": (rows(BITS, 2000, ","), 2, BITS),
    "NIST's layout": (f"   {BIT_STRING[:24]}\n" + numbered(rows(BITS[24:], 25, ""), "   {line}"), 2, BITS),
    "binary numerals of unequal length": (rows(f"{v:b}" for v in SHORTS), 2**16, SHORTS),
    "binary numerals with 0b": (rows(map(bin, BYTES)), 256, BYTES),
    "hex in one line": (bytes(BYTES).hex(), 256, BYTES),
    "hex in capitals": (rows(bytes(BYTES).hex().upper(), 60, ""), 256, BYTES),
    "hex bytes": (rows((f"{v:02x}" for v in BYTES), 16), 256, BYTES),
    "hex with colons": (bytes(BYTES).hex(":"), 256, BYTES),
    "hex with offsets": (numbered(rows((f"{v:02x}" for v in BYTES), 16), "{number:08x}: {line}", 16), 256, BYTES),
    "xxd": (dump("{at:08x}: {hex:39}  {text}", 2), 256, BYTES),
    "xxd -u": (re.sub(r"(?m): .{39}", lambda run: run[0].upper(), dump("{at:08x}: {hex:39}  {text}", 2)), 256, BYTES),
    "hexdump -C": (dump("{at:08x}  {hex:48}  |{text}|", 1) + "00000258\n", 256, BYTES),
    "hex words of unequal length": (rows(f"{v:x}" for v in WORDS), 2**32, WORDS),
    "hex words as in C": (rows((f"0x{v:08X}," for v in WORDS), 4), 2**32, WORDS),
    "dice": (rows(DICE), 6, FACES),
    "dice in one string": (rows(DICE, 300, ""), 6, FACES),
    "dice in groups": (rows(re.findall(".{5}", "".join(map(str, DICE))), 6), 6, FACES),
    "dice as a Python list": (str(DICE), 6, FACES),
    "dice in rows": (rows(DICE, 7, ", "), 6, FACES),
    "dice saved as floats": (rows(f"{v:.18e}" for v in DICE), 6, FACES),
    "dice under a title": ("300 throws of a die\nSeed: 12345\n\n" + rows(DICE), 6, FACES),
    "dice with comments": ("# thrown 2024\n" + rows(DICE).replace("\n", " # ok\n// so\n% far\n", 3), 6, FACES),
    "dice in a code fence": (f"```text\n{rows(DICE)}```\n", 6, FACES),
    "16-bit integers": (rows(SHORTS), 2**16, SHORTS),
    "zero-padded integers": (rows(f"{v:05}" for v in SHORTS), 2**16, SHORTS),
    "zero-padded bytes": (rows((f"{v:03}" for v in BYTES), 10), 256, BYTES),
    "commas in thousands": (rows(f"{v:,}" for v in SHORTS), 2**16, SHORTS),
    "quoted thousands": ("value\n" + rows(f'"{v:,}"' for v in WORDS), 2**32, WORDS),
    "spaces in thousands": (rows(f"{v:,}".replace(",", "\u202f") for v in SHORTS), 2**16, SHORTS),
    "signed integers": (rows(v - 2**31 for v in WORDS), 2**32, WORDS),
    "floats": (rows(FLOATS), 10**6, MICROS),
    "floats in rows": (rows(FLOATS, 6, "\t"), 10**6, MICROS),
    "floats with exponents": (rows(f"{float(v):.5E}" for v in FLOATS), 10**6, MICROS),
    "floats from Fortran": (rows(f"{float(v):.5E}" for v in FLOATS).replace("E", "D"), 10**6, MICROS),
    "floats as assignments": (table("", "x[{k}] = {v}", FLOATS), 10**6, MICROS),
    "floats with decimal commas": (rows(FLOATS).replace(".", ","), 10**6, MICROS),
    "rows with decimal commas": (rows(FLOATS, 4).replace(".", ","), 10**6, MICROS),
    "a column with a header": (table("roll\n", "{v}"), 6, FACES),
    "CSV with an index": (table("trial,roll\n", "{k},{v}"), 6, FACES),
    "CSV with its index last": (table("roll,trial\n", "{v},{k}"), 6, FACES),
    "CSV with units": (table("trial,roll\n-,pips\n", "{k},{v}"), 6, FACES),
    "a Markdown table": (table("| n | roll |\n|--:|---|\n", "| {k} | {v} |"), 6, FACES),
    "a date and a rule": ("2024-05-01\n----------\n" + rows(DICE), 6, FACES),
    "columns headed 00-04": ("00-04 05-09 10-14\n" + rows(GROUPS, 3), 10, DIGITS),
    "points in thousands": (rows(f"{v:,}".replace(",", ".") for v in WORDS), 2**32, WORDS),
    "CSV with no header": (table("", "{k},{v}"), 6, FACES),
    "CSV from pandas": (table(",0\n", "{k},{v}"), 6, FACES),
    "a Series from pandas": (table("0\n", "{v}", FLOATS), 10**6, MICROS),
    "a DataFrame with no index": ("0,1,2,3\n" + rows(SHORTS, 4, ","), 2**16, SHORTS),
    "an empty first column": (table("", ",{v}", [1, *DICE]), 6, [0, *FACES]),
    "labels with a number sign": (table("", '"Roll #{k}",{v}'), 6, FACES),
    "a log with clock times": (rows(f"[10:{k // 60:02}:{k % 60:02}] {v}" for k, v in enumerate(DICE)), 6, FACES),
    "a table from R": (table('"x"\n', '"{k}" {v}'), 6, FACES),
    "CSV with text": (table("when,who,roll\n", '2024-05-01 10:{k},"Smith, J ""x""",{v}'), 6, FACES),
    "CSV with details above": (table("Exported,2024-05-01\nCount,300\n\ntrial,roll\n", "{k},{v}"), 6, FACES),
    "CSV with empty rows": (table("trial,roll,\n,,\n", "{k},{v},") + ",,\n,,\n", 6, FACES),
    "CSV all quoted": (table('"n","u"\n', '"{k}", "{v}"', FLOATS).replace(".", ","), 10**6, MICROS),
    "semicolons": (table("sep=;\nn;u\n", "{k};{v}", FLOATS).replace(".", ","), 10**6, MICROS),
    "TSV": (table("n\tthe roll\n", "{k}\t{v}"), 6, FACES),
    "a log with times": (table("", "17000{k:05}.25 INFO {v}"), 6, FACES),
    "dieharder": ("#====\n# generator mt19937\n#====\ntype: d\ncount: 300\nnumbit: 32\n" + rows(WORDS), 2**32, WORDS),
    "dieharder in hex": ("type: x\ncount: 300\nnumbit: 32\n" + rows(f"{v:08x}" for v in WORDS), 2**32, WORDS),
}
SAVINGS = {
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "CR": lambda text: text.replace("\n", "\r"),
    "blank lines": lambda text: "\n" + text.replace("\n", " \n\n") + "\n\x1a",
    "a code page": lambda text: "# Würfel µ\n".encode("cp1252") + text.encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode(), preset=0),
    "bzip2": lambda text: bz2.compress(text.encode("utf-16")),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout_is_recognised_however_it_is_saved(saved, layout):
    text, size, words = LAYOUTS[layout]
    assert read(saved(text)) == (size, words)
    for saving, save in SAVINGS.items():
        assert read(saved(save(text))) == (size, words), saving


@pytest.mark.parametrize("layout", LAYOUTS)
def test_edges_of_chunks_change_nothing(saved, monkeypatch, layout):
    text, size, words = LAYOUTS[layout]
    monkeypatch.setattr(containers, "CHUNK", 201)
    assert read(saved(SAVINGS["UTF-16"](text))) == (size, words)


@pytest.mark.parametrize(
    ("text", "size", "words"),
    [
        (STRING * 90, 10, DIGITS * 90),
        (str(SHORTS * 40), 2**16, SHORTS * 40),
        (bytes(BYTES * 90).hex(), 256, BYTES * 90),
    ],
    ids=["digits", "list", "hex"],
)
def test_a_plain_list_may_be_one_line_of_any_length(saved, monkeypatch, text, size, words):
    monkeypatch.setattr(containers, "CHUNK", 1001)
    monkeypatch.setattr(lines, "MAX_LINE", 5000)
    assert read(saved(text)) == (size, words)


@pytest.mark.parametrize("long_line", ["# " + "7 " * 2**20, "301," + "7" * 2**21], ids=["comment", "row"])
def test_line_over_the_limit_is_refused(saved, long_line):
    text = table("", "{k},{v}", DICE) * 4 + long_line
    assert "line 1201: a row, title or comment is longer than the limit of 1 MiB" in refusal(saved(text))


def test_note_says_how_it_was_read(saved):
    assert note(saved(table("My die\ntrial,who,roll\n# ok\n", "{k},me,{v}"))) == (
        "Read 300 integers from 1 to 6 (range inferred) from text, column 3 ('roll'). Left out: lines 1 to 2 "
        "('My die', ...); column 1 ('trial'), which counts the rows; column 2 ('who'), which is not numeric; 1 comment."
    )
    assert "1,003 decimal digits" in (expansion := note(saved(f"2.{STRING}...")))
    assert "Left out: the '2.'" in expansion
    assert "half a byte" in note(saved(bytes(BYTES).hex() + "f"))
    assert "count: 500" in note(saved("type: d\ncount: 500\nnumbit: 32\n" + rows(WORDS)))


@pytest.mark.parametrize("line", [1, 2, 200])
@pytest.mark.parametrize(
    ("clean", "bad"),
    [
        (rows(GROUPS), "12O45"),
        (rows(BITS, 8, ""), "01021101"),
        (rows(SHORTS), "1234a"),
        (rows(SHORTS), "12.5"),
        (rows(SHORTS), "9" * 30),
        (rows(SHORTS), "NaN"),
        (rows(FLOATS), "0.51.2"),
        (rows(FLOATS), "1.25"),
        (rows(FLOATS), "-0.25"),
        (rows(FLOATS), "nan"),
        (rows(FLOATS), "0.1234\x00"),
        (rows(f"{v:08x}" for v in WORDS), "12ab34cg"),
        (table("", "{k},{v}"), "{line},n/a"),
        (table("", "{k},{v}"), "{line},"),
        (table("", "{k},{v}"), "{line},3,5"),
        (table("", "{k} {v}"), "{line}"),
    ],
    ids=lambda text: text[:12].partition("\n")[0],
)
def test_bad_value_is_reported_with_its_line(saved, clean, bad, line):
    text = clean.splitlines()
    text[line - 1] = bad.format(line=line)
    assert f"line {line + 1}:" in refusal(saved("\r\n".join(["", *text])))


@pytest.mark.parametrize("bad", ["#N/A", "#DIV/0!", "...", "３", "end"])
def test_lost_value_is_no_comment(saved, bad):
    assert "line 301:" in refusal(saved(rows([*DICE, bad, *DICE])))


@pytest.mark.parametrize("bad", ["n/a", "", "#DIV/0!", "about 3", "３"])
def test_bad_first_row_is_no_part_of_the_header(saved, bad):
    assert "line 2:" in refusal(saved(table(f"date,roll\n2024-05-01,{bad}\n", "2024-05-02,{v}")))


def test_table_full_of_another_code_page_is_text(saved):
    assert read(saved(table("", "{k},Бросок игральной кости,{v}").encode("cp1251"))) == (6, FACES)


def test_line_is_right_far_into_a_file(saved):
    assert "line 150001: 'x'" in refusal(saved(rows(DICE) * 500 + "x\n"))
    assert "line 150001: 7 is outside" in refusal(saved(rows(DICE) * 500 + "7\n"), "dice")
    assert "line 20001: '123456' is longer" in refusal(saved(rows(GROUPS[:200]) * 100 + "123456\n"))


def test_several_columns_are_not_guessed_at(saved):
    named, unlike = saved(table("a,Roll\n", "{other},{v}")), saved(table("", "{other} {v}"))
    assert "--input-format csv:column=2 for column 2 ('Roll')" in refusal(named)
    assert "csv:column=all" in refusal(unlike)
    for path, chosen in [(named, "csv:column=roll"), (named, "column=2,range=1..6"), (unlike, "CSV:col=2")]:
        assert read(path, chosen) == (6, FACES)
    assert "did you mean 'Roll'" in refusal(named, "csv:column=rol")
    assert "numbered from 1 to 2" in refusal(named, "csv:column=3")


@pytest.mark.parametrize(
    ("text", "chosen", "size", "words"),
    [
        ("101\n11\n0\n", "bits", 2, [1, 0, 1, 1, 1, 0]),
        ("101\n11\n0\n", "integers:base=2,bits=4", 16, [5, 3, 0]),
        ("101\n11\n0\n", "ints:range=0-200", 201, [101, 11, 0]),
        ("101\n11\n0\n", "digits", 10, [1, 0, 1, 1, 1, 0]),
        ("101\n11\n0\n", "hex:bits=12", 4096, [0x101, 0x11, 0]),
        ("1011\n1100\n", "hex", 256, [0x10, 0x11, 0x11, 0]),
        ("101\n", "raw", 256, list(b"101\n")),
        ("2024\n3\n1\n", "dice:skip=1", 6, [2, 0]),
        ("1 4\n2 6\n3 1\n", "dice:column=all", 6, [0, 3, 1, 5, 2, 0]),
        ("a 1 2 x\nb 3 4 y\nc 5 6 z\n", "dice:column=2-3,skip=0", 6, [0, 1, 2, 3, 4, 5]),
        ("1.234\n17\n", "integers:thousands=point,range=0..2^11-1", 2048, [1234, 17]),
        ("-1\n1\n0\n", "range=-1-1", 3, [0, 2, 1]),
        ("0.5\n0.25\n", "floats:decimals=3", 1000, [500, 250]),
        ("0.5\n0.25\n", "floats:bits=4", 16, [8, 4]),
        ("3\n5\n".encode("cp500"), "dice:encoding=cp500", 6, [2, 4]),
    ],
)
def test_flag_overrides_the_guess(saved, text, chosen, size, words):
    assert read(saved(text), chosen) == (size, words)


@pytest.mark.parametrize(
    ("chosen", "message"),
    [
        ("hexx", "did you mean 'hex'"),
        ("csv:colum=2", "did you mean 'column'"),
        ("csv:2", "expected option=value"),
        ("range=6-1", "then a higher one"),
        ("range=6", "as in range=1-6"),
        ("bits=65", "from 1 to 64"),
        ("bits=3,range=1-6", "only one of"),
        ("raw:column=2", "no meaning for raw"),
        ("encoding=rot13", "not a known text encoding"),
        ("dieharder", "does not start with"),
        ("npy", "not a valid .npy"),
    ],
)
def test_bad_flag_is_explained(saved, chosen, message):
    assert message in refusal(saved(rows(DICE)), chosen)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("\n \n# nothing\n", "holds no values"),
        ("trial,roll\n", "text but not numbers"),
        ("Dear reader,\nthere is nothing here.\n", "--input-format raw"),
        (rows(a * 2**64 + b for a, b in zip(draws(200, 0, 2**64 - 1), draws(200, 0, 9), strict=True)), "64 bits"),
        (gzip.compress(STRING.encode())[:-20], "gzip data is damaged or cut short"),
        (b"PK\x03\x04" + bytes(100), "zip archive"),
    ],
    ids=range(7),
)
def test_file_with_no_usable_values_is_refused(saved, content, message):
    assert message in refusal(saved(content))


def test_variates_come_as_written(saved):
    normal = np.random.default_rng(1).normal(size=200)
    for text in (rows(normal.tolist()), rows(normal.tolist()).replace(".", ","), table("i;z\n", "{k};{v}", normal)):
        assert values_of(saved(text)).tolist() == normal.tolist()
    assert values_of(saved("10\n11\n10\n")).tolist() == [10, 11, 10]
    np.testing.assert_array_equal(values_of(saved("0.5\nNaN\n-inf\n2\n")), [0.5, np.nan, -np.inf, 2])
    with pytest.raises(InputError, match="a thousands mark or a decimal mark"):
        open_file(saved("1,250\n12,500\n3,125\n"), as_values=True)


@given(
    st.lists(st.floats(allow_nan=False), min_size=1),
    st.sampled_from(["{!r}", "{:.18e}", "{:.25g}", "{:.6G}", "{:+.3f}"]),
)
def test_floats_are_rounded_as_python_rounds_them(saved, values, form):
    fields = [form.format(value) for value in values]
    assert values_of(saved(rows(fields)), "floats:skip=0").tolist() == [float(field) for field in fields]


def test_floats_near_a_tie_are_rounded_correctly(saved):
    ties = [f"{(2 * k + 1) * 5**54:054}" for k in draws(3000, 2**52, 2**53 - 1)]
    fields = [f"0.{tie[:cut]}" for tie in ties for cut in (17, 19, 20, 54)]
    assert values_of(saved(rows(fields))).tolist() == [float(field) for field in fields]


@given(
    st.lists(st.integers(0, 2**64 - 1), min_size=1) | st.lists(st.integers(-(2**63), 2**63 - 1), min_size=1),
    st.sampled_from([("d", 10), ("+d", 10), ("x", 16), ("#X", 16), ("o", 8), ("#b", 2)]),
    st.sampled_from([" ", ", ", "\t", ";", "\n"]),
)
def test_integers_are_exact(saved, values, form, between):
    text = rows((format(value, form[0]) for value in values), 10**6, between)
    assert values_of(saved(text), f"integers:base={form[1]},skip=0,separator=space").tolist() == values


@given(st.sampled_from([2, 10, 16]), st.integers(2, 70), st.integers(1, 12), st.booleans(), st.integers(0, 1000))
def test_digits_in_any_grouping(saved, base, group, width, with_numbers, seed):
    digits = draws(group * width * 24, 0, base - 1, seed)
    text = rows(re.findall(f".{{{group}}}", "".join(f"{digit:x}" for digit in digits)), width)
    expected = (256, list(bytes.fromhex(text))) if base == 16 and group % 2 == 0 else (base, digits)
    if base != 16 or group % 2 == 0:
        assert read(saved(numbered(text) if with_numbers else text)) == expected
    else:
        assert read(saved(text)) == (256, list(bytes.fromhex("".join(text.split()))))


@settings(max_examples=400)
@given(
    st.text('0011239.,;e-+ \t\n\n\r"#xab:', max_size=60).map(str.encode) | st.binary(max_size=80),
    st.sampled_from([None, None, None, "csv:column=2", "floats", "hex", "digits", "bits=8", "tsv", "f32"]),
)
def test_any_file_is_read_or_refused(saved, content, chosen):
    try:
        source = open_file(saved(content), chosen)
    except InputError as error:
        assert len(str(error)) < 1000
    else:
        words = np.concatenate([block.copy() for block in source.blocks(0)])
        assert len(words) == source.words > 0
        assert int(words.max()) < source.range.size
