"""docs/test-reference.md: every test that ships, with its parameters, statistics, laws and references."""

import re
import unicodedata
from collections.abc import Iterator
from importlib import import_module
from typing import Literal, get_args, get_origin

import rngassay
from reference.docstrings import as_markdown
from reference.markdown import inline, joined, link, table
from rngassay.empirical.base import Check
from rngassay.empirical.registry import find_test
from rngassay.render.bibliography import ACCENTS, bibliography

#: Each family of laws in words, by the name of its class.
_LAWS = {
    "AndersonDarling": "Anderson-Darling",
    "Binomial": "binomial",
    "ChiSquare": "chi-square",
    "Collisions": "binomial or Pólya-Aeppli, with the mean and variance of the collision count",
    "Computed": "a discrete law that the test computes",
    "LargestShare": "Fisher's law of the largest share of a periodogram",
    "Normal": "standard normal",
    "NormalRange": "the range of a normal sample",
    "OneSided": "NIST's approximation, judged on one side only",
    "Poisson": "Poisson",
    "Smirnov": "one-sided Kolmogorov-Smirnov",
    "Uniform": "uniform, as the statistic is itself a p-value",
    "UpperBound": "a one-sided bound on the upper tail",
}
#: The fewest that `calibrate` accepts.
_REPLICATIONS = 10

_INTRODUCTION = """\
# Test reference

This page lists every test that ships, grouped by its folder in `src/rngassay/empirical/`. The [glossary](glossary.md)
defines the terms. To run one test, name it as the battery: `rngassay run pcg64 -b gap:n=1e5,high=1/16`.

- A default of `width` or `radix` is taken from the source: the number of bits in a word, or of values that it can take.
- The statistics and their [laws](p-values.md) are those that the test gives on its own small examples, from a sound
  source. Other parameters, or a stream that fails outright, can give others, as the test's description says.
- With `repeat`, the statistics are those of the [second level](p-values.md#the-second-level).
- With `as_testu01`, a test uses [TestU01's law](testu01.md#where-testu01s-law-is-not-the-true-one), and may add the
  statistic `exact`.
- On more than one sequence, a `nist_` test gives [`proportion`, `uniformity` and `worst`](nist.md#reading-the-result)
  in place of each of its statistics."""


def _shipped_tests() -> dict[str, dict[str, type[Check]]]:
    """Return the tests by folder and name, without those of installed plugins."""
    folders: dict[str, dict[str, type[Check]]] = {}
    for name in sorted(rngassay.catalogue("tests")):
        test = find_test(name)
        match test.__module__.split("."):
            case ["rngassay", "empirical", folder, _]:
                folders.setdefault(folder, {})[name] = test
    return dict(sorted(folders.items()))


def _parameters(name: str, test: type[Check]) -> str:
    rows = []
    for (key, field), (_, meaning) in zip(test.model_fields.items(), rngassay.describe(name).facts, strict=True):
        if field.is_required():
            default = "required"
        elif field.default is None:
            default = ""
        else:
            default = f"`{str(field.default).lower() if isinstance(field.default, bool) else field.default}`"
        if get_origin(field.annotation) is Literal:
            meaning += f" Choices: {', '.join(f'`{choice}`' for choice in get_args(field.annotation))}."
        rows.append([f"`{key}`", default, inline(meaning)])
    return table(["parameter", "default", "meaning"], rows)


def _statistics(name: str) -> str:
    """Run the test's examples, and list its statistics by the family of their law."""
    found = []
    for row in rngassay.calibrate(name, replications=_REPLICATIONS, seed=1).rows:
        if row.reason and row.applicable:
            raise RuntimeError(f"the example {row.id} did not run: {row.reason}")
        found += row.statistics
    counted = {statistic.name for statistic in found if statistic.judged}
    names_by_law: dict[str, dict[str, None]] = {}  # Each inner dictionary is an ordered set.
    for statistic in found:
        family = statistic.law.partition("(")[0]
        law = _LAWS.get(family, f"`{family}`")
        if statistic.name not in counted:
            law += "; with the examples' parameters it is shown, but not counted in the verdict"
        names_by_law.setdefault(law, {})[f"`{statistic.name}`"] = None
    rows = [[", ".join(names), law] for law, names in names_by_law.items()]
    return table(["statistic", "law"], rows) or "This test has no statistic and no p-value."


def _from_latex(text: str) -> str:
    for mark, command in ACCENTS.items():
        text = re.sub(rf"\{{\\{re.escape(command)} ?(\w)\}}", rf"\1{mark}", text)
    for latex, plain in {"``": "“", "''": "”", "--": "–", r"\pm": "±"}.items():
        text = text.replace(latex, plain)
    return inline(unicodedata.normalize("NFC", re.sub(r"\\emph|[{}$]", "", text)))


def _test(name: str, test: type[Check]) -> Iterator[str]:
    yield f"### `{name}`"
    yield as_markdown(test.__doc__)
    yield _parameters(name, test)
    yield _statistics(name)
    if test.references:
        yield "References:"
        yield "\n".join(f"- {_from_latex(bibliography()[key].latex)}" for key in test.references)
    else:
        yield "It cites no publication: the description above is its definition."


def empirical_reference() -> str:
    index, blocks = [], []
    for folder, tests in _shipped_tests().items():
        title = f"Folder `{folder}`"
        blocks += [f"## {title}", as_markdown(import_module(f"rngassay.empirical.{folder}").__doc__)]
        for name, test in tests.items():
            index.append([link(f"`{name}`", name), link(folder, title), inline(test.summary())])
            blocks += _test(name, test)
    return joined([_INTRODUCTION, "## Index", table(["test", "folder", "question"], index), *blocks])
