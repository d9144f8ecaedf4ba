"""The range of a file's integers.

The observed minimum and maximum are never used as the range, because a die that never shows 6 would then pass.
The range is the narrowest customary one that holds all the values: if they are uniform on a wider range, they are
also uniform on this one. It is accepted only if the values come as close to its ends as a sample of their size should.
"""

from collections.abc import Sequence

from scipy import special

from rngassay.core.errors import InputError
from rngassay.sources.files.formats import InputFormat, Span, format_span
from rngassay.sources.files.store import Contents

#: The significance level of the checks that a sample fits a guessed range.
SIGNIFICANCE = 1e-5
#: This many values must lie near each end of a range, so that one typo cannot turn a die into the range 1 to 10.
_VALUES_PER_END = 3

# The ranges that may be inferred, narrowest first. 1-4, 1-8, 0-5 and 0-7 are left out, because such values could
# equally be die rolls or decimal digits from a faulty source that never gives some values.
_CUSTOMARY = sorted(
    [
        *((0, 2**bits - 1) for bits in (1, *range(4, 65))),
        *((-(2 ** (bits - 1)), 2 ** (bits - 1) - 1) for bits in (8, 16, 24, 32, 64)),
        *((0, 10**digits - 1) for digits in range(1, 20)),
        *((low, 10**digits) for digits in range(1, 20) for low in (1, 0)),
        *((10 ** (digits - 1), 10**digits - 1) for digits in range(4, 10)),
        *((1, faces) for faces in (6, 12, 20)),
    ],
    key=lambda span: span[1] - span[0],
)


def customary_span(low: int, high: int) -> Span | None:
    return next((span for span in _CUSTOMARY if span[0] <= low and high <= span[1]), None)


def _reaches_ends(span: Span, lowest: list[int], highest: list[int], count: int) -> bool:
    """Whether these extremes, each listed from the outside in, are plausible for `count` uniform values in `span`."""
    size = span[1] - span[0] + 1
    gaps = [*enumerate(value - span[0] for value in lowest), *enumerate(span[1] - value for value in highest)]
    return all(special.betaincc(beyond + 1, count - beyond, gap / size) >= SIGNIFICANCE for beyond, gap in gaps)


def fits_span(span: Span, sample: Sequence[int]) -> bool:
    """Whether the sample comes plausibly close to both ends of `span`.

    If the sample repeats a short cycle, each distinct value is counted once.
    """
    distinct = set(sample)
    is_cycle = 16 <= len(distinct) < min(len(sample) / 2, (max(distinct) - min(distinct)) / 10)
    ordered = sorted(distinct if is_cycle else sample)
    return _reaches_ends(span, ordered[:_VALUES_PER_END], ordered[::-1][:_VALUES_PER_END], len(ordered))


def _repeats_itself(lowest: list[int], highest: list[int], count: int) -> bool:
    """Whether the outermost values recur far too often even for the narrowest range, as in a short cycle."""
    mean = count / (highest[0] - lowest[0] + 1)
    return all(
        ends[1] == ends[0] and special.gammainc(ends.count(ends[0]) - 1, mean) < SIGNIFICANCE
        for ends in (lowest, highest)
    )


def _require_within(span: Span, contents: Contents, name: str) -> None:
    if stray := contents.store.find(lambda values: (values < span[0]) | (values > span[1])):
        raise InputError(
            f"{name}: {contents.place(stray[0])}: {stray[1]} is outside the range {span[0]} to {span[1]}; "
            "correct the value, or give the true range with --input-format"
        )


def _ambiguous_range(contents: Contents, chosen: InputFormat, name: str, seen: Span, wider: Span | None) -> InputError:
    def place(value: int) -> str:
        found = contents.store.find(lambda values: values == value)
        return f"{value} ({contents.place(found[0])})" if found else str(value)

    narrow = customary_span(*seen)
    if narrow is None or narrow == wider or not _reaches_ends(narrow, [seen[0]], [seen[1]], contents.store.count):
        narrow = seen
    first, *second = (chosen.flag(contents.format, range=format_span(span)) for span in filter(None, (narrow, wider)))
    return InputError(
        f"{name}: the values run from {place(seen[0])} to {place(seen[1])}, which leaves their range in doubt.\n"
        f"Give {first} if that is all of it, "
        + "".join(f"{flag} if the rest should occur too, " for flag in second)
        + "or --dist if they are not uniform."
    )


def settle_span(contents: Contents, chosen: InputFormat, name: str) -> tuple[Span, str]:
    """The range of a file's integers, and its origin: "as given", "inferred", or "" if the format fixes it."""
    if span := chosen.span:
        if span != contents.certain:
            _require_within(span, contents, name)
        return span, "as given"
    if contents.certain:
        return contents.certain, ""
    lowest, highest = contents.store.extremes(32)
    seen = lowest[0], highest[0]
    if contents.suggested:
        _require_within(contents.suggested, contents, name)
    span = contents.suggested or customary_span(*seen)
    if seen[0] == seen[1]:  # Constant data fails the tests whichever range is chosen.
        return span or (seen[0], seen[0] + 1), "inferred"
    count = contents.store.count
    needs_no_check = span == (0, 1) or _repeats_itself(lowest, highest, count)
    if span and (needs_no_check or _reaches_ends(span, lowest[:_VALUES_PER_END], highest[:_VALUES_PER_END], count)):
        return span, "inferred"
    raise _ambiguous_range(contents, chosen, name, seen, span)
