"""What the spectral test and the search for multipliers return. Integers that may exceed 2^53 are stored as text."""

from typing import Literal

from rngassay.records.base import Record
from rngassay.stats.verdicts import Judgement


class Dimension(Record):
    """The spectral test in dimension t: the most widely spaced parallel hyperplanes that hold every
    t-tuple of outputs.
    """

    t: int
    #: The indices of the outputs that form a tuple: 0 to t - 1, unless lagged outputs were asked for.
    indices: list[int]
    #: The squared length of `vector`, exactly.
    nu_squared: str
    #: The length of `vector`, or None if it is too large for a float.
    nu: float | None
    log2_nu: float
    #: The distance between neighbouring planes, 1/nu.
    spacing: float
    #: The number of planes that cross the unit cube.
    planes: str
    #: The normal vector of the planes: a shortest vector of the dual lattice.
    vector: list[str]
    #: Knuth's figure of merit. None where t is not above the order of the recurrence.
    mu: float | None
    #: `nu` divided by the largest value that any lattice of this density can have.
    merit: float
    judgement: Judgement


class Spectrum(Record):
    """The spectral test of one recurrence, in each dimension."""

    format: Literal[1] = 1
    kind: Literal["spectral"] = "spectral"
    name: str
    multipliers: list[str]
    increment: str
    modulus: str
    #: The modulus of the lattice that was measured. It is less than `modulus` if the generator reaches only some
    #: residues.
    lattice_modulus: str
    judgement: Judgement
    #: The judgement and its reason, in a sentence.
    verdict: str
    notes: list[str] = []
    dimensions: list[Dimension]


class RankedMultiplier(Record):
    multiplier: str
    #: The least of `merits`.
    merit: float
    #: The multiplier's figure of merit in each dimension of the ranking.
    merits: list[float]


class Ranking(Record):
    """Multipliers for one modulus, the best first."""

    format: Literal[1] = 1
    kind: Literal["multipliers"] = "multipliers"
    modulus: str
    increment: str
    lattice_modulus: str
    #: The period that each of these multipliers gives.
    period: str
    dims: list[int]
    tried: int
    #: The seed with which the candidates were drawn; None if every one was tried.
    seed: int | None
    multipliers: list[RankedMultiplier]
