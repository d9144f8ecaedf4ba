"""The figure for the `Plot` that a test gives with an extreme statistic."""

import numpy as np

from rngassay.render.chart import Axis, Chart, Layer
from rngassay.stats.plots import Plot

#: Coordinates are clipped to this size, so that the length of an axis is a finite float.
_LARGEST = 1e300
#: The shading of a fault is at least this share of the axis wide, so that a single point shows.
_NARROWEST_FAULT = 0.012


def _axis(label: str, values: np.ndarray) -> Axis:
    low, high = float(values.min()), float(values.max())
    margin = max(0.04 * (high - low), 1e-12 * abs(high), 1e-300) if high > low else max(0.1 * abs(high), 0.5)
    return Axis.spanning(label, low - margin, high + margin)


def _data_layer(plot: Plot, x: np.ndarray, y: np.ndarray) -> Layer:
    if plot.style == "stems":
        return Layer("trace", np.repeat(x, 3), np.column_stack([0 * y, y, np.nan * y]).ravel())
    return Layer("trace" if plot.style == "line" else "marks", x, y)


def plot_chart(name: str, plot: Plot) -> Chart:
    x, y = (np.nan_to_num(np.array(values, float)).clip(-_LARGEST, _LARGEST) for values in (plot.x, plot.y))
    across = _axis(plot.x_axis, np.r_[x, plot.marked or ()])
    ends, band = np.array([x.min(), x.max()]), plot.band or 0.0
    layers, notes = [], []
    heights = np.r_[y, 0.0] if plot.style == "stems" else y
    if plot.expected is not None:
        level = ends if plot.expected == "diagonal" else np.full(2, plot.expected)
        heights = np.r_[heights, level - band, level + band]
        layers.append(Layer("line", ends, level))
        if band:
            layers.insert(0, Layer("band", np.r_[ends, ends[::-1]], np.r_[level - band, level[::-1] + band]))
        where = "stays in the band around" if band else "is close to"
        notes.append(f"Sound data {where} the straight line{' at 99 points in 100' if band else ''}.")
    up = _axis(plot.y_axis, heights)
    if plot.marked:
        first, last = plot.marked
        spare = max(_NARROWEST_FAULT * (across.high - across.low) - (last - first), 0) / 2
        left, right = first - spare, last + spare
        layers.insert(0, Layer("fault", [left, right, right, left], [up.low, up.low, up.high, up.high]))
        notes.append("The upright strip marks the fault.")
    caption = " ".join([f"{name}: {plot.title.rstrip('.')}.", *notes])
    return Chart(f"{name}-plot", caption, across, up, [*layers, _data_layer(plot, x, y)])
