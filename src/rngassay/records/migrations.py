"""Fill in the fields that records from earlier releases lack."""

from typing import Any


def _nist_name(test: str) -> str | None:
    if not test.startswith("nist_"):
        return None
    return "FFT" if test == "nist_dft" else test.removeprefix("nist_").title().replace("_", "")


def _with_corrected_name(statistic: dict[str, Any], counted: list[str]) -> dict[str, Any]:
    """Set the `corrects` field of an old statistic from its name.

    In release 0.1.0, `exact` corrected the row's only statistic, and `exact.sum` corrected the second-level statistic
    `sum`.
    """
    first, _, second_level = statistic["name"].partition(".")
    if first != "exact":
        return statistic
    return statistic | {"corrects": second_level or next(iter(counted), None)}


def add_roles(row: Any) -> Any:
    """Add the fields `nist_name` and `corrects` to a row from release 0.1.0, inferring them from the names of its test
    and statistics.
    """
    if not isinstance(row, dict) or "nist_name" in row:
        return row
    try:
        counted = [statistic["name"] for statistic in row.get("statistics", [])]
        others = [_with_corrected_name(statistic, counted) for statistic in row.get("other_statistics", [])]
        return row | {"nist_name": _nist_name(row["test"]), "other_statistics": others}
    except (KeyError, TypeError, AttributeError):
        return row  # The row is malformed. Validation reports that with a clearer message.


def _has_law(record: dict[str, Any], *families: str) -> bool:
    return str(record.get("law")).partition("(")[0] in families


def add_bound(statistic: Any) -> Any:
    """Add the field `bound` to a statistic from release 0.1.0, inferring it from the name of its law."""
    if not isinstance(statistic, dict):
        return statistic
    # NIST's p-values were not bounds, except for that of the worst of many sequences.
    is_worst_sequence = _has_law(statistic, "OneSided") and str(statistic.get("name")).endswith("worst")
    return {"bound": _has_law(statistic, "UpperBound") or is_worst_sequence} | statistic


def add_block_roles(blocks: Any) -> Any:
    """Add the fields `bound` and `sides` to the blocks of a row from release 0.1.0."""
    if not isinstance(blocks, dict):
        return blocks
    return {"sides": 1 if _has_law(blocks, "UpperBound", "OneSided") else 2} | add_bound(blocks)


#: The tests of release 0.1.0 that opened a generator for themselves, even when the other rows shared one pass.
_OPENED_THE_SOURCE = (
    *("support", "fit", "tail_counts", "variate_moments", "repeated_values", "residues", "dispersion"),
    *("float_precision", "end_points", "first_outputs", "duplicate_streams", "interleaved_streams"),
    "interleaved_battery",
)


def add_own_streams(result: Any) -> Any:
    """Add the field `own_stream` to the rows of a result from release 0.1.0.

    That release gave the sum of the rows' bytes as the run's if each had its own stream, and otherwise the largest.
    """
    try:
        rows = result["results"]
        if not all(isinstance(row, dict) and "own_stream" not in row for row in rows):
            return result
        sizes = [row.get("bytes", 0) for row in rows]
        are_separate = result["summary"]["bytes"] > max(sizes, default=0)
        is_file = result["source"]["kind"] == "file"
        own = [are_separate or (not is_file and row["test"] in _OPENED_THE_SOURCE) for row in rows]
        return result | {"results": [row | {"own_stream": each} for row, each in zip(rows, own, strict=True)]}
    except (KeyError, TypeError, AttributeError):
        return result  # The result is malformed. Validation reports that with a clearer message.
