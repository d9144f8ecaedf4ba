from pydantic import field_validator

from rngassay.empirical import NotApplicable
from rngassay.empirical.base import Findings, SourceCheck
from rngassay.sources.base import Source
from rngassay.theory.merit import MOST_MODULUS_BITS, parse_dims
from rngassay.theory.spectral import spectrum_of


class Spectral(SourceCheck):
    """Do the points of the generator's recurrence lie on a few planes that are far apart?

    The exact spectral test, computed from the parameters that the generator declares. It reads no output and has no
    statistic or p-value. The merit of a dimension is the smallest possible spacing of the planes divided by the actual
    spacing. A merit below 0.1 fails if the planes are more than 2^-20 apart, and is suspect if they are closer. Two
    cases are reported but not judged: planes that are closer together than two neighbouring output values, and the
    lattice of a generator that scrambles the output of its recurrence.
    """

    name = "spectral"
    flaw = "lattice"
    references = ("coveyou1967", "knuth1997")

    dims: str | None = None
    """The dimensions to test, such as 2-8, up to 32. By default 2 to 8, plus the lags of a longer recurrence."""

    @field_validator("dims", mode="before")
    @classmethod
    def _readable(cls, given: str | int | list[int] | None) -> str | None:
        if given is None:
            return None
        written = ",".join(map(str, given)) if isinstance(given, list) else str(given)
        parse_dims(written)
        return written

    def examine(self, source: Source, seed: int) -> Findings:
        if source.congruence is None:
            raise NotApplicable("the source declares no congruential form")
        if source.congruence.modulus > 2**MOST_MODULUS_BITS:
            raise NotApplicable(f"its modulus is above 2^{MOST_MODULUS_BITS}")
        spectrum = spectrum_of(source.congruence, source.name, source.range.size, self.dims)
        return Findings(
            details=spectrum.model_dump(mode="json", include={"lattice_modulus", "dimensions"}),
            judgement=spectrum.judgement,
            notes=[spectrum.verdict, *spectrum.notes],
        )
