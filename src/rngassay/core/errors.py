"""The exceptions that rngassay raises. Each message names the cause and, where there is one, the fix."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from rngassay.core.text import listed


class RngassayError(Exception):
    """An error whose message can be shown to the user without a traceback."""


class InputError(RngassayError, ValueError):
    """An argument, a battery, a plugin or a data file is invalid. The command line exits with status 2.

    The message names the cause and, where there is one, the fix. This is a subclass of `ValueError`.
    """


class SourceError(RngassayError):
    """A source could not be read: for example, a generator raised an exception or a program crashed.

    This says nothing about the quality of the source's numbers.
    """


class NotEnoughData(RngassayError):
    """Raised when a test has too little data for a result. The row is skipped, and the run counts as incomplete."""


class NotApplicable(RngassayError):
    """A row has no meaning for this source. The row is skipped and the run is still complete."""


def unknown(what: str, name: object, choices: Iterable[str]) -> str:
    """Build an error message saying that `name` is not a known `what`, and suggesting the nearest of `choices`."""
    valid = sorted(choices)
    by_folded = {choice.casefold(): choice for choice in valid}
    message = f"unknown {what} {str(name)!r}"
    if close := difflib.get_close_matches(str(name).casefold(), by_folded, n=1, cutoff=0.5):
        return f"{message}; did you mean {by_folded[close[0]]!r}?"
    if not valid:
        return f"{message}; there are none"
    return f"{message}; choose from {listed(valid)}"


def one_line(error: BaseException) -> str:
    """Summarise any exception in one line, for use in a message."""
    if isinstance(error, RngassayError):
        return str(error)
    lines = [line.strip() for line in str(error).splitlines() if line.strip()]
    return ": ".join([type(error).__name__, *lines[:2]])


@contextmanager
def reworded(
    context: str, catching: type[Exception] = InputError, raising: type[RngassayError] = InputError
) -> Iterator[None]:
    """Catch an error raised in the `with` block, and raise it again with the message `context: cause`.

    For an `OSError`, the cause is the operating system's message.
    """
    try:
        yield
    except catching as error:
        cause = error.strerror if catching is OSError and isinstance(error, OSError) else one_line(error)
        raise raising(f"{context}: {cause}") from error
