"""Raw words, .npy files, and pipes given by their path."""

import gzip
import hashlib
import lzma
import os
import pickle
import threading
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from rngassay.core.decoding import text_encoding
from rngassay.core.errors import SourceError
from rngassay.sources import files
from rngassay.sources.files import open_file, store
from support.files import draws, note, npy_bytes, read, refusal, rows, values_of, words_of

RANDOM = np.random.default_rng(1).bytes(4096)
DICE = draws(400, 1, 6)
posix = pytest.mark.skipif(os.name != "posix", reason="needs named pipes and /dev/urandom")


@given(st.binary(min_size=8), st.sampled_from([8, 16, 32, 64]), st.sampled_from(["little", "big"]), st.integers(1, 9))
def test_raw_words(saved, content, width, order, block):
    size = width // 8
    expected = [int.from_bytes(content[at : at + size], order) for at in range(0, len(content) - size + 1, size)]
    source = open_file(saved(gzip.compress(content)), f"raw{width}:endian={order}")
    assert (source.range.size, words_of(source, block)) == (2**width, expected)
    assert ("not a whole word" in source.notes()[0]) == bool(len(content) % size)


@pytest.mark.parametrize("name", ["raw32be", "u32be", "UINT32-BE", "be32", "binary:bits=32,order=big"])
def test_spellings_of_a_word(saved, name):
    assert read(saved(b"\1\2\3\4"), name) == (2**32, [0x01020304])


@pytest.mark.parametrize("start", [b"", b"\xff\xfe", b"\xef\xbb\xbf", b"\x1f\x8b", b"BZh", b"12345\n"])
def test_random_bytes_are_raw_however_they_start(saved, start):
    assert read(saved(start + RANDOM)) == (256, list(start + RANDOM))


def test_few_random_bytes_are_not_taken_for_text():
    generator = np.random.default_rng(1)
    assert not any(text_encoding(generator.bytes(64)) for _ in range(3000))


def test_compressed_bytes_can_be_tested_as_they_are(saved):
    packed = lzma.compress(RANDOM, preset=0)
    assert read(saved(packed)) == (256, list(RANDOM))
    assert "compressed with xz" in note(saved(packed))
    assert read(saved(packed), "raw:compression=none,skip=2") == (256, list(packed[2:]))


def test_narrow_words_are_pointed_out_and_held_to_their_range(saved):
    words = draws(500, 0, 2**31 - 1)
    path = saved(np.array(words, "<u4").tobytes())
    assert "--input-format raw32:bits=31" in note(path)
    assert read(path, "raw32:bits=31") == (2**31, words)
    assert f"value 2: {words[1]} is outside the range" in refusal(path, "raw32:bits=30")


@pytest.mark.parametrize("dtype", ["<f8", ">f8"])
def test_raw_doubles_are_recognised(saved, dtype):
    words = draws(500, 0, 2**53 - 1)
    assert read(saved((np.array(words) / 2**53).astype(dtype).tobytes())) == (2**53, words)


@given(
    arrays.arrays(
        arrays.integer_dtypes() | arrays.unsigned_integer_dtypes() | arrays.floating_dtypes(sizes=(16, 32, 64)),
        arrays.array_shapes(min_dims=0, max_dims=3),
    ),
    st.sampled_from("CF"),
    st.booleans(),
)
@pytest.mark.filterwarnings("ignore:invalid value encountered in cast")
def test_npy_values_come_row_by_row(saved, array, order, packed):
    content = npy_bytes(np.asarray(array, order=order))
    np.testing.assert_array_equal(values_of(saved(gzip.compress(content) if packed else content)), array.ravel())


@pytest.mark.parametrize("dtype", ["u1", ">i2", "i8", "f4", "f8"])
def test_npy_type_says_nothing_of_the_range(saved, dtype):
    assert read(saved(npy_bytes(np.array(DICE, dtype)))) == (6, [face - 1 for face in DICE])


def test_npy_column_and_booleans(saved):
    assert read(saved(npy_bytes(np.reshape(DICE, (-1, 4)) > 3)), "npy:column=2") == (2, [f > 3 for f in DICE[1::4]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (npy_bytes(np.array([1, None])), "type object"),
        (npy_bytes(np.array([1j])), "type complex128"),
        (npy_bytes(np.arange(9))[:-9], "should hold 9 values and has 7"),
        (npy_bytes(np.arange(9))[:40], "not a valid .npy"),
        (npy_bytes(np.arange(9)).replace(b"(9,)", b"(9,("), "not a valid .npy"),
        (npy_bytes(np.zeros((0, 3))), "holds no values"),
        (npy_bytes(np.array([0.5, np.nan])), "value 2: nan is outside"),
    ],
    ids=range(7),
)
def test_bad_npy_is_refused(saved, content, message):
    assert message in refusal(saved(content))


def test_missing_file_and_folder(tmp_path):
    assert "No such file" in refusal(str(tmp_path / "absent.bin"))
    assert "cannot read" in refusal(str(tmp_path))


def test_a_worker_opens_the_file_again_and_notices_a_change(saved):
    path = saved(rows(DICE))
    source = open_file(path)
    assert source.facts()["sha256"] == hashlib.sha256(rows(DICE).encode()).hexdigest()
    assert words_of(pickle.loads(pickle.dumps(source))) == words_of(source)
    stale = pickle.dumps(open_file(path, "dice"))
    with open(path, "a") as file:
        file.write("6\n")
    with pytest.raises(SourceError, match="has changed"):
        pickle.loads(stale)


def test_file_cut_short_during_a_run_is_an_error(saved):
    source = open_file(path := saved(RANDOM * 100))
    os.truncate(path, 1000)
    with pytest.raises(SourceError, match="became shorter"):
        words_of(source)


@pytest.mark.parametrize("unit", [RANDOM, rows(draws(4096, 0, 9), 64, "").encode()], ids=["raw", "text"])
def test_large_file_is_never_held_whole(saved, monkeypatch, unit):
    monkeypatch.setattr(store, "_HELD_IN_MEMORY", 1 << 16)
    read(saved(unit))
    path = saved(unit * 8192)
    tracemalloc.start()
    try:
        assert sum(map(len, open_file(path).blocks(0))) == 4096 * 8192
        assert tracemalloc.get_traced_memory()[1] < 20 << 20
    finally:
        tracemalloc.stop()


@pytest.fixture
def piped(tmp_path):
    def pipe(content):
        os.mkfifo(path := tmp_path / "pipe")
        threading.Thread(target=path.write_bytes, args=(content,), daemon=True).start()
        return str(path)

    return pipe


@posix
def test_raw_words_flow_through_a_named_pipe(piped):
    source = open_file(piped(RANDOM + b"x"), "raw32be")
    assert (source.noun, words_of(source, 7)) == ("pipe", np.frombuffer(RANDOM, ">u4").tolist())
    assert "last 1 bytes" in source.notes()[-1]


@posix
def test_text_in_a_named_pipe_is_read_as_a_file(piped):
    assert read(piped(rows(DICE).encode())) == (6, [face - 1 for face in DICE])


@posix
def test_endless_text_in_a_pipe_is_refused(piped, monkeypatch):
    monkeypatch.setattr(files, "MAX_PIPED", 600)
    assert "the limit for a pipe" in refusal(piped(rows(DICE).encode()))


@posix
def test_a_device_is_a_pipe(cli):
    assert open_file("/dev/urandom").noun == "pipe"
    assert cli("run", "/dev/zero", "-b", "frequency:n=1000", "-j1").status == 1
