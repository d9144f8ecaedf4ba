"""A battery fitted to a source: every size and parameter is worked out and checked before a word is read."""

import hashlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from pydantic import ValidationError

from rngassay.core.errors import InputError, NotApplicable, NotEnoughData, unknown
from rngassay.core.notation import Length, parse_integer
from rngassay.core.parameters import Location, explain
from rngassay.core.plugins import name_of
from rngassay.empirical.base import Check, Test
from rngassay.empirical.registry import find_test
from rngassay.engine.battery import Battery, Row
from rngassay.sources.base import Range, Source
from rngassay.sources.views import Chain

#: The data of a row that takes all there is, when nothing says how much that is.
DEFAULT_LENGTH = Length(1 << 24, "words")
#: The four usual ways to hand a 64-bit generator to a 32-bit battery.
USUAL_VIEWS = ("high32", "low32", "high32,reversed", "low32,reversed")


@dataclass(frozen=True)
class Step:
    """One row, ready to run. It is small and picklable."""

    id: str
    test: str
    params: dict[str, Any]
    variant: str | None = None
    views: tuple[str, ...] = ()
    drop: int = 0
    noisy: bool = True
    repeat: int | None = 1
    percentiles: tuple[float, ...] | None = None
    report: tuple[str, ...] | None = None
    #: The most words that it may read, after its views.
    limit: int | None = None
    omit_if_short: bool = False
    #: Why it cannot run, if that is known already.
    obstacle: NotApplicable | NotEnoughData | None = field(default=None, compare=False)
    #: Estimates, for scheduling.
    words: int = 0
    memory: int = 0
    #: How many of its views are the whole battery's. Rows that see the same words share the work of those.
    common_views: int = 0
    #: In an open-ended battery, what fits it anew to each doubling.
    fitter: "Fitter | None" = field(default=None, compare=False)

    def build(self) -> Check:
        return find_test(self.test).model_validate(self.params)

    def chain(self, source: Range, key: int, first_view: int = 0) -> Chain:
        """Its views from `first_view` on, ending in the fractions that the test reads. `key` seeds any noise."""
        views = self.views[first_view:]
        if self.drop:
            views += (f"low{Chain(source, views).range.width - self.drop}",)
        return Chain(source, views, key).align(key if self.noisy else None)


def row_seed(seed: int, row_id: str) -> int:
    """The seed of a row's own generator. It depends on nothing else, so neither -j nor --only changes a result."""
    return int.from_bytes(hashlib.sha256(f"{seed}/{row_id}".encode(errors="replace")).digest()[:8], "little")


def _least(*counts: int | None) -> int | None:
    return min((count for count in counts if count is not None), default=None)


class Fitter:
    """Works out one row for one source."""

    def __init__(self, battery: Battery, index: int, row: Row, outline: Step) -> None:
        self.battery, self.index, self.row, self.outline = battery, index, row, outline

    def __repr__(self) -> str:
        return f"Fitter({self.row!r})"

    def error(self, location: Location, message: str) -> InputError:
        return self.battery.document.error(("rows", self.index, *location), message)

    def number(self, key: str, names: Mapping[str, int]) -> int:
        try:
            return parse_integer(getattr(self.row, key), names)
        except InputError as error:
            raise self.error((key,), f"{key}: {error}") from None

    def chain(self, source: Source, views: Sequence[str]) -> Chain:
        try:
            return Chain(source.range, views)
        except InputError as error:
            raise self.error(("view",), str(error)) from None

    def test(self, names: Mapping[str, int]) -> Check:
        """Raises `NotEnoughData` or `NotApplicable` where it is the source, not the row, that makes it invalid."""
        family = find_test(self.row.test)
        try:
            return family.model_validate(self.row.params or {}, context=names)
        except ValidationError as error:
            location, message = explain(error)
        ample = {"words": 2**25, "bits": 2**25 * names["width"]}
        other_sources: list[tuple[type[Exception], str, dict[str, int]]] = [
            (NotEnoughData, f"{names['words']:,} words are too few", ample),
            (NotApplicable, "it does not suit this range", ample | {"width": 32, "radix": 2**32}),
            (NotApplicable, "it does not suit this range", ample | {"width": 3, "radix": 10}),
        ]
        for obstacle, cause, other in other_sources:
            try:
                family.model_validate(self.row.params or {}, context={**names, **other})
            except ValidationError:
                continue
            raise obstacle(f"{cause} ({message})")
        raise self.error(("params", *location), f"{name_of(family)}: {message}")

    def plan(self, source: Source, length: Length | None) -> Step | None:
        """The row for a whole run."""
        settings, row = self.battery.settings, self.row
        whole, chain = self.chain(source, self.outline.views), self.chain(source, self.outline.views + row.view)

        def source_words(amount: Length | None) -> int | None:
            return None if amount is None else math.ceil(whole.range.words_in(amount) * whole.ratio)

        there = _least(source.words, source_words(length))
        if settings.mode == "open-ended":
            step = self.fit(source, there, there) or self.fit(source, None, None)
            end = None if there is None else int(there / chain.ratio)
            return step and replace(step, fitter=self, words=end or 0, limit=end)
        usual = source_words(settings.length or row.length or DEFAULT_LENGTH)
        return self.fit(source, usual if there is None else there, there)

    def fit(self, source: Source, amount: int | None, there: int | None) -> Step | None:
        """The row sized to this `amount` of the source's words, reading no more than are `there`; or None."""
        row, views = self.row, self.outline.views + self.row.view
        whole, chain = self.chain(source, self.outline.views), self.chain(source, views)
        size, limit = (None if count is None else int(count / chain.ratio) for count in (amount, there))
        most = None if row.length is None else int(whole.range.words_in(row.length) * whole.ratio / chain.ratio)
        size = _least(size, most)
        drop = self.number("drop", _names(chain.range, size))
        kept = Range.of_bits(max(chain.range.width - drop, 1)) if drop > 0 else chain.range
        names = _names(kept, size) | _law_names(source) | {"source_width": whole.range.width}
        step = replace(self.outline, views=views, drop=max(drop, 0))
        if not self.number("when", names):
            return None
        if row.take is not None:
            size = most = _least(size, max(self.number("take", names), 0))
            names |= _names(kept, size)
        try:
            test = self.test(names)
            step = replace(step, params=test.model_dump(mode="json"))
            if drop >= chain.range.width:
                raise NotApplicable(f"it drops {drop} bits, and the source has {chain.range.width}")
            if isinstance(test, Test):
                step = self.size(step, test, None if row.repeat == "auto" else self.number("repeat", names), size)
                step = replace(step, limit=_least(step.limit, limit, most))
                _require_data(step, test)
        except (NotEnoughData, NotApplicable) as obstacle:
            return replace(step, obstacle=obstacle, words=0, memory=0)
        return step

    def size(self, step: Step, test: Test[Any], repeat: int | None, size: int | None) -> Step:
        appetite = test.appetite()
        if repeat is not None and repeat < 1:
            if str(self.row.repeat).lstrip("-").isdigit():
                raise self.error(("repeat",), f"repeat: must be 1 or more, or auto, not {repeat}")
            raise NotEnoughData(f"{size:,} words are too few for one block")
        if appetite.words is None and repeat != 1:
            raise self.error(("repeat",), "a repeated row needs the size of its blocks: give `n`")
        if appetite.words is None or repeat is None:
            return replace(step, repeat=repeat, limit=size, words=size or 0, memory=appetite.memory)
        return replace(step, repeat=repeat, words=(appetite.typical or appetite.words) * repeat, memory=appetite.memory)


def _names(words: Range, count: int | None) -> dict[str, int]:
    count = 2**62 if count is None else count
    return {"words": count, "bits": count * words.width, "width": words.width, "radix": words.size}


def _law_names(source: Source) -> dict[str, int]:
    law = source.variates.law if source.variates else None
    family = law.family if law else None
    return {
        "variates": int(law is not None),
        "discrete": int(bool(law and law.discrete)),
        "uniform": int(bool(law and law.is_unit_uniform)),
        "normal": int(family == "norm"),
        "exponential": int(family == "expon"),
        "poisson": int(family == "poisson"),
        "dimension": law.dimension if law else 0,
    }


def _require_data(step: Step, test: Test[Any]) -> None:
    appetite = test.appetite()
    needed = (appetite.typical or appetite.words or 0) * (step.repeat or 1)
    # A test that stops by itself may need fewer words than is typical, so it gets its chance.
    if step.limit is not None and needed > step.limit * (2 if appetite.typical else 1):
        raise NotEnoughData(f"needs {'about ' * bool(appetite.typical)}{needed:,} words and has {step.limit:,}")


def plan_steps(
    battery: Battery,
    source: Source,
    *,
    only: Sequence[str] | None = None,
    length: Length | None = None,
    all_views: bool = False,
) -> list[Step]:
    """The rows to run, in the battery's order. Raises `InputError` for any row that is wrong, chosen or not."""
    for row_id in only or ():
        if row_id not in battery.rows:
            raise InputError(f"{battery.name}: {unknown('row', row_id, battery.rows)}")
    settings = battery.settings
    variants: Sequence[str | None] = [None]
    if all_views:
        variants = USUAL_VIEWS if source.range.width > 32 else (f"high{source.range.width}", "reversed")
    steps = []
    for variant in variants:
        for index, (row_id, row) in enumerate(battery.rows.items()):
            views = (*(variant.split(",") if variant else ()), *settings.view)
            outline = Step(
                id=f"{row_id}/{variant.replace(',', '-')}" if variant else row_id,
                test=row.test,
                params=row.params or {},
                variant=variant,
                views=views,
                common_views=0 if variant else len(views),
                noisy=settings.pad == "noise",
                percentiles=row.percentiles,
                report=row.report,
                omit_if_short=(row.if_short or settings.if_short) == "omit" and not only,
            )
            step = Fitter(battery, index, row, outline).plan(source, length)
            if step is None and only and row_id in only:
                step = replace(outline, obstacle=NotApplicable(f"it only runs when {row.when}"))
            if step and (not only or row_id in only):
                steps.append(step)
    if not steps:
        raise InputError(f"no row of {battery.name} suits {source.name}. {settings.description}".strip())
    return steps
