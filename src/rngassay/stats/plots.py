"""The points of a picture that shows why a statistic is extreme."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Plot:
    """A few hundred points, with what is needed to draw them. It is stored in results as it stands."""

    title: str
    x_axis: str
    y_axis: str
    x: list[float]
    y: list[float]
    #: Draw each point alone, join the points with a line, or draw a stem from y = 0 to each.
    style: Literal["points", "line", "stems"] = "points"
    #: What sound data would be close to: a level of y, or the line y = x.
    expected: float | Literal["diagonal"] | None = None
    #: Sound data stays within this distance of `expected` at about 99 points in 100.
    band: float | None = None
    #: The range of x in which the fault lies.
    marked: tuple[float, float] | None = None
