"""The layers of a chart as SVG paths."""

import math

import numpy as np

from rngassay.render.chart import Chart, Layer


def svg_path(chart: Chart, layer: Layer, width: int, height: int) -> str:
    """The `d` attribute of the layer, in a box of this size. Whole numbers and relative moves keep it short."""
    x, y = chart.x.position(layer.x) * width, (1 - chart.y.position(layer.y)) * height
    if layer.style in ("dots", "marks", "crosses"):
        points = np.unique(np.rint([x, y]).astype(int).T, axis=0)
        moves = np.diff(points, axis=0, prepend=[[0, 0]]).tolist()
        shape = "m-7-7l14 14m0-14l-14 14m7-7" if layer.style == "crosses" else "h0"
        return "M0 0" + "".join(f"m{right} {down}{shape}" for right, down in moves).replace(" -", "-")
    parts, last = [], None
    for across, down in zip(x.tolist(), y.tolist(), strict=True):
        point = None if math.isnan(across + down) else (round(across), round(down))
        if point and not last:
            parts.append(f"M{point[0]} {point[1]}")
        elif point and last and point != last:
            dx, dy = point[0] - last[0], point[1] - last[1]
            parts.append(f"v{dy}" if not dx else f"h{dx}" if not dy else f"l{dx} {dy}")
        last = point
    return "".join(parts)
