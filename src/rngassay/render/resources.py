"""Reading the resource files that ship in `reports/`."""

from importlib import resources


def read_resource(name: str) -> str:
    """Return the text of a template, style sheet, script or bibliography in `reports/`."""
    return resources.files("rngassay.reports").joinpath(name).read_text(encoding="utf-8")
