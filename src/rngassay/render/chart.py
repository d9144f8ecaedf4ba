"""The figures of a document. The HTML writer draws them inline, and matplotlib exports them for a paper."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

#: `area` is a filled outline and `band` a faint one; `line` is what theory expects and `guide` a fainter line;
#: `trace` is a line through the data, and `fault` shades the place of a fault; `dots` are many points, `marks` a few,
#: and `crosses` the few that stand out. A NaN breaks a line.
Style = Literal["area", "band", "line", "guide", "trace", "fault", "dots", "marks", "crosses"]


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    ticks: Sequence[tuple[float, str]] = ()

    @classmethod
    def spanning(cls, label: str, low: float, high: float) -> "Axis":
        """An axis with ticks at round numbers."""
        high = high if high > low else low + 1
        power = 10.0 ** math.floor(math.log10((high - low) / 4))
        step = next(step * power for step in (1, 2, 5, 10) if (high - low) / (step * power) <= 5)
        places = [index * step for index in range(math.ceil(low / step), math.floor(high / step + 1e-9) + 1)]
        reach = max(abs(low), abs(high))
        if reach < (20 if reach >= 1000 else 1000) * step:
            return cls(label, low, high, [(place, _tick_label(place)) for place in places])
        # The axis is short and far from zero, so its ticks need all their digits, and there is room for fewer.
        decimals = max(-math.floor(math.log10(step)), 0)
        form = f",.{decimals}f" if reach < 1e15 else ".12g"
        return cls(label, low, high, [(place, format(place, form).replace("-", "−")) for place in places[::2]])

    def position(self, values: ArrayLike) -> np.ndarray:
        """How far along the axis each value lies, from 0 to 1."""
        return np.asarray(np.interp(np.asarray(values, float), (self.low, self.high), (0, 1)))


def _tick_label(value: float) -> str:
    thousands = int(math.log10(max(abs(value), 1)) // 3)
    text = f"{value / 1000**thousands:.4g}{' kMGT'[thousands]}" if thousands < 5 else f"{value:.2g}"
    return text.strip().replace("-", "−")


@dataclass(frozen=True)
class Layer:
    style: Style
    x: ArrayLike
    y: ArrayLike


@dataclass(frozen=True)
class Chart:
    #: A short name, which is also the name of its exported file.
    name: str
    #: The caption, which says what the chart shows and how to read it.
    caption: str
    x: Axis
    y: Axis
    layers: Sequence[Layer]
    square: bool = False

    @property
    def framed(self) -> bool:
        return bool(self.x.ticks or self.y.ticks)


@dataclass(frozen=True)
class Heat:
    """A cell of a heat map: the worst result of one test in one run."""

    status: str
    text: str
    #: The key by which a column is sorted. A worse result has a larger one.
    order: float
    description: str
    anchor: str


@dataclass(frozen=True)
class HeatLine:
    label: str
    anchor: str
    failures: int
    #: The cells, by the name of the test.
    cells: dict[str, Heat]


@dataclass(frozen=True)
class HeatMap:
    """The runs of one battery, with a line for each run and a column for each test."""

    battery: str
    tests: list[str]
    lines: list[HeatLine]
