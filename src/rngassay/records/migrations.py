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
