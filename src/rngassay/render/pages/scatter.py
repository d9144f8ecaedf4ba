"""Scatter plots of pairs and triples of successive outputs. If the triples lie on planes, these are shown edge on."""

import itertools
import math

import numpy as np

from rngassay.records.result import Result
from rngassay.render.chart import Axis, Chart, Layer

_FEWEST_POINTS = 16
#: The cells along each side of the grid whose Fourier transform finds the planes. Coefficients up to half of this
#: are tried.
_GRID = 64
#: The least Fourier power (n times the squared magnitude of a coefficient) that counts as evidence of planes. A sound
#: sample exceeds it at some frequency with a probability of about 1e-8.
_LEAST_POWER = 30
_OBLIQUE = (-0.2, -0.35, 1.0)


def uniforms(result: Result) -> np.ndarray:
    """Scale the run's sample to [0, 1). Each value is jittered within its step, or a small range would
    plot as a grid.
    """
    cell = max(1 / int(result.source.size), 2.0**-16)
    spread = cell * np.random.default_rng(0).random(len(result.sample))
    return np.asarray((np.array(result.sample) / 2**16 + spread) % 1)


def find_planes(triples: np.ndarray) -> tuple[int, ...] | None:
    """Find parallel planes on which the triples lie.

    Returns the shortest integer vector c whose dot product with the triples is nearly constant modulo 1, or None if
    there is none.
    """
    counts = np.histogramdd(triples, bins=_GRID, range=[(0, 1)] * 3)[0]
    strength = np.abs(np.fft.rfftn(counts)) / len(triples)
    strength[0, 0, 0] = 0
    if len(triples) * strength.max() ** 2 < _LEAST_POWER or strength.max() < 0.25:
        return None
    vectors = (np.argwhere(strength > 0.7 * strength.max()) + _GRID // 2) % _GRID - _GRID // 2
    shortest = vectors[np.argmin((vectors**2).sum(axis=1))]
    return tuple((shortest * np.sign(shortest[np.flatnonzero(shortest)[0]])).tolist())


def _pairs(values: np.ndarray, spread: bool) -> Chart:
    caption = (
        f"Each of {len(values):,} outputs against the next. A sound source fills the square evenly, with no lines."
    )
    return Chart(
        "pairs",
        f"{caption} Each value is spread at random over its cell." if spread else caption,
        Axis.spanning("u[i]", 0, 1),
        Axis.spanning("u[i+1]", 0, 1),
        [Layer("dots", values[:-1], values[1:])],
        square=True,
    )


def _equation(vector: tuple[int, ...]) -> str:
    names = ("u[i]", "u[i+1]", "u[i+2]")
    terms = [
        f"{'−' if c < 0 else '+'} {name if abs(c) == 1 else f'{abs(c)} {name}'}"
        for c, name in zip(vector, names, strict=True)
        if c
    ]
    return " ".join(terms).removeprefix("+ ").replace(" ", "\N{NO-BREAK SPACE}")


def _triples(values: np.ndarray) -> Chart:
    triples = np.lib.stride_tricks.sliding_window_view(values, 3)
    planes = find_planes(triples)
    # Project so that the planes' normal lies in the plane of the picture. The planes are then seen edge on.
    normal = np.array(planes or _OBLIQUE, float)
    normal /= np.linalg.norm(normal)
    other = np.cross(normal, (0.45, 0.85, 0.3))
    other /= np.linalg.norm(other)
    view = np.array([normal, other] if planes else [other, normal]).T
    corners = itertools.combinations(itertools.product((0, 1), repeat=3), 2)
    edges = np.array([point for a, b in corners if math.dist(a, b) == 1 for point in (a, b, (math.nan,) * 3)])
    outline = (edges - 0.5) @ view
    reach = float(np.nanmax(np.abs(outline))) * 1.02
    if planes:
        caption = f"Triples in the unit cube, seen along the planes that they keep to: {_equation(planes)} is nearly "
        caption += "constant modulo 1. A sound source looks like an even fog from every side."
    else:
        caption = "Triples in the unit cube. A sound source looks like a fog from every side. "
        caption += f"These {len(triples):,} keep to no planes with coefficients under {_GRID // 2}."
    axis = Axis("", -reach, reach)
    layers = [Layer("guide", *outline.T), Layer("dots", *((triples - 0.5) @ view).T)]
    return Chart("triples", caption, axis, axis, layers, square=True)


def scatter_charts(result: Result) -> list[Chart]:
    if len(result.sample) < _FEWEST_POINTS:
        return []
    values = uniforms(result)
    return [_pairs(values, spread=int(result.source.size) < 1024), _triples(values)]
