"""Detecting whether bytes are text, and in which encoding. Used for data files, pipes and YAML."""

import codecs
import re

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f\x7f]")
_NOT_ASCII = re.compile(r"[^\t-\r -~]")
_EXAMINED = 4096


def _reads_as_text(head: bytes, encoding: str) -> bool:
    text = codecs.getincrementaldecoder(encoding)("replace").decode(head).removeprefix("\ufeff")
    strange = len(_NOT_ASCII.findall(text)) / max(len(text), 1)
    if _CONTROL.search(text):
        return strange < 0.1  # Treat it as text with a few damaged bytes, which the parser will report.
    # Random bytes give over 60% non-ASCII or control characters when decoded as UTF-8, and nearly 100% as UTF-16.
    is_table = len(text) >= 128 and "\n" in text and len(re.findall("[0-9]", text)) > len(text) / 20
    return strange < 0.3 or is_table or (strange < 0.9 and len(text) >= 16 and "\ufffd" not in text)


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark names."""
    return next((encoding for mark, encoding in _MARKS.items() if head.startswith(mark)), None)


def text_encoding(head: bytes) -> str | None:
    """The encoding of a file that starts with `head`, or None if it is not text. Any 8-bit code page counts as UTF-8.

    A byte-order mark alone is not proof of text, because one file of random bytes in 30,000 starts with one.
    """
    head = head[:_EXAMINED]
    candidates = filter(None, (marked_encoding(head), "utf-8", "utf-16-le", "utf-16-be"))
    return next((encoding for encoding in candidates if _reads_as_text(head, encoding)), None)


def is_text(head: bytes) -> bool:
    """Whether `head` is text, and not the constant bytes of a stuck device that happen to be printable."""
    head = head[:_EXAMINED]
    commonest = bytes([max(set(head), key=head.count, default=0)])
    is_stuck = head.count(commonest) > 0.9 * len(head) and not (commonest.isdigit() or commonest in b"\t\r\n ")
    return not is_stuck and text_encoding(head) is not None


def is_varied_text(head: bytes) -> bool:
    """Like `is_text`, for data declared to be raw words: any one repeated byte, even a digit, is not text."""
    return len(set(head[:_EXAMINED])) > 1 and is_text(head)
