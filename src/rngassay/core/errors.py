"""What can go wrong. Each message names the cause and, where there is one, the mend."""

import difflib
from collections.abc import Iterable

from rngassay.core.text import listed


class RngassayError(Exception):
    """An error whose message is fit to show without a traceback."""


class InputError(RngassayError, ValueError):
    """Bad usage or bad input: a name, a number, a battery or a data file."""


class SourceError(RngassayError):
    """The source broke while it was read. This is no verdict on its numbers."""


class NotEnoughData(RngassayError):
    """A row needs more data than there is. The row is skipped and the run is incomplete."""


class NotApplicable(RngassayError):
    """A row has no meaning for this source. The row is skipped and the run is still complete."""


def unknown(what: str, name: object, choices: Iterable[str]) -> str:
    """Say that `name` is not a known `what`, and offer the nearest of `choices`."""
    valid = sorted(choices)
    by_folded = {choice.casefold(): choice for choice in valid}
    message = f"unknown {what} {str(name)!r}"
    if close := difflib.get_close_matches(str(name).casefold(), by_folded, n=1, cutoff=0.5):
        return f"{message}; did you mean {by_folded[close[0]]!r}?"
    if not valid:
        return f"{message}; there are none"
    return f"{message}; choose from {listed(valid)}"


def one_line(error: BaseException) -> str:
    """Someone else's exception as one line of a message."""
    if isinstance(error, RngassayError):
        return str(error)
    lines = [line.strip() for line in str(error).splitlines() if line.strip()]
    return ": ".join([type(error).__name__, *lines[:2]])
