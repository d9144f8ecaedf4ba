"""YAML as people save it, and the limits on it."""

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from rngassay.core.errors import InputError
from rngassay.core.parameters import Integer, Parameters
from rngassay.core.yamlfile import parse_yaml, read_yaml

_WORDS = st.text("ab1^ é統:#-", min_size=1, max_size=6)
_DATA = st.recursive(_WORDS, lambda inner: st.lists(inner) | st.dictionaries(_WORDS, inner), max_leaves=8)


@given(
    _DATA,
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_encodings_and_line_ends_change_nothing(saved, data, encoding, line_end):
    text = "# a battery\n" + yaml.safe_dump({"rows": data}, allow_unicode=True)
    document = read_yaml(saved(text.replace("\n", line_end).encode(encoding)))
    assert document.data == {"rows": data}
    assert document.place(("rows",)).endswith(":2")


def test_a_code_page_passes_in_a_comment_and_is_named_in_a_value(saved):
    assert read_yaml(saved("# Würfel\nname: a\n".encode("cp1252"))).data == {"name": "a"}
    with pytest.raises(InputError, match=r":2: .* save the file as UTF-8"):
        read_yaml(saved("a: 1\nname: Würfel\n".encode("cp1252")))


def test_scalars_stay_as_written_and_merges_follow_yaml():
    text = "a: &a {x: no, y: 010}\nb: &b {y: 1e3, z: ~}\nc: {<<: [*a, *b], x: 1}"
    assert parse_yaml(text, "f").data["c"] == {"x": "1", "y": "010", "z": None}


_LAUGHS = "a0: &a0 [x]\n" + "".join(f"a{k + 1}: &a{k + 1} [{f'*a{k},' * 10}]\n" for k in range(12))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (_LAUGHS, "limit of 500,000 values"),
        (f"a: &a {'x' * 10**6}\nb: [{'*a,' * 100}]", "64 MiB in all"),
        ("a: &a [*a, *a]", "limit"),
        ("[" * 10**6, "32 deep|nesting depth"),
        ("[" * 40 + "]" * 40, "32 deep"),
        ("#" * (5 << 20), "limit of 4 MiB"),
        ("a: 1\na: 2", ":2: 'a' is given twice"),
        ("a:\n\tb: 1", ":2: .* not tabs"),
        ("a: 1\n---\nb: 2", "second document"),
        ("```yaml\na: 1\n```", "code fence"),
        ("a: *b", "not valid YAML"),
        ("# nothing", "empty"),
    ],
    ids=range(12),
)
def test_refusals(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_yaml(saved(text))


@settings(max_examples=300)
@given(st.text("a1 :-[]{}&*!<,\n\"'?|%", max_size=25).map(str.encode) | st.binary(max_size=25))
def test_any_file_is_read_or_refused_in_one_line(saved, content):
    try:
        assert isinstance(read_yaml(saved(content)).data, str | list | dict | None)
    except InputError as error:
        assert "\n" not in str(error)


@pytest.mark.parametrize("written", ["[1]", "{a: 1}"])
def test_a_collection_in_place_of_an_integer_is_refused_with_its_line(written):
    class Seeded(Parameters):
        seed: Integer

    with pytest.raises(InputError, match=r"f:1: seed: .* is not a number"):
        parse_yaml(f"seed: {written}", "f").validate(Seeded)
