"""The distribution that variates are meant to follow: a scipy.stats distribution behind a small interface."""

import copy
import dataclasses
import functools
import math
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rngassay.core.errors import InputError, SourceError, one_line, reworded, unknown
from rngassay.core.jit import Floats
from rngassay.sources.adapters.calls import parse_call
from rngassay.sources.adapters.circular import CIRCULAR, Turn

#: Families whose distribution function scipy computes by quadrature or a series: slowly, and to only a few digits.
_LABORIOUS = (
    "genhyperbolic",
    "geninvgauss",
    "irwinhall",
    "ksone",
    "kstwo",
    "levy_stable",
    "norminvgauss",
    "studentized_range",
)
#: Families whose density is as slow or as rough as their distribution function.
_LABORIOUS_DENSITY = ("ksone", "kstwo", "levy_stable", "studentized_range")
_ALIASES = {"normal": "norm", "exponential": "expon", "binomial": "binom", "geometric": "geom"}
#: For a discrete law that defines no CDF, the CDF is computed by summing the probabilities of this many values. All
#: larger values are counted in a single cell.
_SUMMED_VALUES = 1 << 16
_QUARTERS: Floats = np.arange(1, 4) / 4


def _quietly(function: Callable[[Any], Any], argument: ArrayLike) -> Floats:
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        try:
            return np.asarray(function(argument), np.float64)
        except Exception as error:
            raise SourceError(f"the distribution could not be evaluated: {one_line(error)}") from error


def _overrides(family: Any, method: str) -> bool:
    owner = next(kind for kind in type(family).__mro__ if method in vars(kind))
    return owner.__name__ not in ("rv_generic", "rv_continuous", "rv_discrete")


class _Classic:
    """Gives one of scipy's newer random variables, such as `Normal(mu=1)`, the methods of a frozen distribution."""

    def __init__(self, variable: Any) -> None:
        self.cdf, self.ppf, self.support = variable.cdf, variable.icdf, variable.support
        self.pdf, self.pmf = variable.pdf, getattr(variable, "pmf", None)
        self.logcdf, self.logsf = variable.logcdf, variable.logccdf
        self.logpdf, self.logpmf = variable.logpdf, getattr(variable, "logpmf", None)
        self.rvs = lambda size, random_state: variable.sample(size, rng=random_state)


class Distribution:
    """A univariate distribution to test values against.

    Multivariate normal vectors are whitened into standard normal values, and `randint` is shifted to start at 0.

    The methods take values that have been through `standardise`.
    """

    def __init__(
        self, law: Any, text: str, bits: int | None = None, closed: bool = False, step: float | None = None
    ) -> None:
        from scipy import stats

        #: The distribution as the user would type it, such as `gamma(2.5)`.
        self.text = text
        #: The random bits that the sampler claims for a value, if fewer than its type holds.
        self.bits = bits
        #: Whether a uniform sampler is allowed to return its upper end, 1.
        self.closed = closed
        #: The unit to which values of a continuous law were rounded, if the user gave one.
        self.step = step
        self.dimension = 1
        #: What `standardise` subtracts from integers, so that they stay exact as floats.
        self.origin = 0
        self._whitening: tuple[Floats, Floats] | None = None
        family = getattr(law, "dist", None)
        self.discrete = isinstance(family, stats.rv_discrete) or "DiscreteDistribution" in str(type(law).__mro__)
        self._sampler: Any = _Classic(law) if hasattr(law, "icdf") else law
        self._law: Any = self._sampler
        if hasattr(law, "cov_object"):
            self.dimension, self._law = len(law.mean), stats.norm()
            self._whitening = law.mean, np.linalg.inv(np.linalg.cholesky(law.cov)).T
        #: scipy's name for the family, such as `norm`.
        self.family: str = getattr(getattr(self._law, "dist", None), "name", "")
        if self.family == "randint":
            given = dict(zip(("low", "high", "loc"), law.args, strict=False)) | law.kwds
            if given["low"] % 1 or given["high"] % 1:
                raise ValueError("low and high must be whole numbers")
            self.origin = int(given["low"]) + int(given.get("loc", 0))
            self._size = int(given["high"]) - int(given["low"])
            self._law = stats.randint(0.0, float(self._size))
        ends = _quietly(lambda _: self._law.support(), 0)
        if ends.shape != (2,) or np.isnan(ends).any():
            raise ValueError("its parameters are not valid, or are not single numbers")
        #: For a law of angles, the turn of the circle in which the values are compared with it.
        self.turn = Turn.of(law) if self.family in CIRCULAR else None
        if self.turn:
            self._law, ends = self.turn, np.array(self.turn.support())
        self.low, self.high = float(ends[0]), float(ends[1])
        generic = family is not None and not _overrides(family, "_cdf")
        #: Whether the distribution function is too slow to call for every value.
        self.laborious = not self.discrete and (generic or self.family in _LABORIOUS)
        #: A bound on the absolute error of scipy's CDF. It is larger for `levy_stable`, whose CDF in scipy is constant
        #: over an interval where it should increase.
        self.error = 1e-4 if self.laborious else 0.0
        if self.family == "levy_stable":
            self.error = 0.01
        if self.family.startswith("vonmises") and law.kwds.get("kappa", law.args[0] if law.args else 0) >= 50:
            self.error = 4e-6  # From a concentration of 50, scipy uses a normal approximation.
        #: Whether this is one of scipy's own families, in which neighbouring values have similar probabilities.
        self.smooth = type(getattr(stats, self.family, None)) is type(family)
        self._summed = self.discrete and generic and math.isfinite(self.low)
        if self.discrete and any(value % 1 for value in (*self.quartiles, *getattr(family, "xk", ()))):
            raise ValueError("a discrete law must be on the integers")

    def in_turn_of(self, sample: NDArray[Any]) -> "Distribution":
        """For a law of angles, the same law on the usual turn of the circle that these values overstep least."""
        if self.turn is None:
            return self
        values, period = sample[np.isfinite(sample)].astype(np.float64), self.turn.period

        def overstep(start: float) -> float:
            return float((np.abs(values - start - period / 2) - period / 2).clip(0, period).sum())

        return self.in_turn_from(min(self.turn.usual_starts, key=overstep))

    def in_turn_from(self, start: float) -> "Distribution":
        assert self.turn is not None
        turned = copy.copy(self)
        turned.turn = turned._law = dataclasses.replace(self.turn, start=start)
        turned.low, turned.high = turned.turn.support()
        vars(turned).pop("quartiles", None)
        return turned

    @property
    def mean_and_covariance(self) -> tuple[Floats, Floats]:
        """The parameters of a law of vectors."""
        return self._sampler.mean, self._sampler.cov

    @property
    def is_unit_uniform(self) -> bool:
        return self.family == "uniform" and (self.low, self.high) == (0, 1)

    @property
    def exact_ends(self) -> tuple[float, float]:
        """The ends of the support, for values before `standardise`. Those of `randint` are exact integers."""
        if self.turn:
            return min(self.turn.usual_starts), max(self.turn.usual_starts) + self.turn.period
        return (self.origin, self.origin + self._size - 1) if self.family == "randint" else (self.low, self.high)

    @functools.cached_property
    def _sums(self) -> Floats:
        count = min(self.high - self.low + 1, _SUMMED_VALUES)
        return np.concatenate([[0], np.cumsum(self.density(self.low + np.arange(count)))])

    @property
    def last_known(self) -> float:
        """The largest value at which `cdf` is known.

        If the CDF is computed by summing probabilities, this may be below the end of the support.
        """
        return min(self.high, self.low + _SUMMED_VALUES - 1) if self._summed else self.high

    @functools.cached_property
    def quartiles(self) -> Floats:
        if self._summed:
            return np.asarray((self.low + np.searchsorted(self._sums, _QUARTERS) - 1).clip(max=self.last_known))
        if self.family == "randint":
            return np.floor(_QUARTERS * self.high)
        found = _quietly(self._law.ppf, _QUARTERS)
        if np.isnan(found).any():  # scipy's search fails for some large parameters; bisect on a logarithmic scale.
            found = np.zeros(3)
            for step in 690 / 2.0 ** np.arange(1, 64):
                found += np.where(self.cdf(np.sinh(found)) < _QUARTERS, step, -step)
            found = np.sinh(found).round(0) if self.discrete else np.sinh(found)
        return found.clip(-1e300, 1e300)

    def cdf(self, values: ArrayLike) -> Floats:
        if self._summed:
            places = np.clip(np.floor(values) - self.low + 1, 0, len(self._sums) - 1).astype(np.intp)
            return np.asarray(self._sums[places].clip(0, 1))
        return _quietly(self._law.cdf, values).clip(0, 1)

    def density(self, values: ArrayLike) -> Floats:
        """The density at each value or, for a discrete law, the probability of each value."""
        return _quietly(self._law.pmf if self.discrete else self._law.pdf, values)

    def log_tail(self, point: float, side: int) -> float | None:
        """The log probability of a value above a far `point` if `side` is 1, or at most `point` if it is -1.

        scipy's far tails may underflow or be too small, so they are checked against the integral of the density, and
        the larger is used if the two disagree. Returns None if neither can be computed.
        """
        own = summed = math.nan
        if not (self.laborious or self._summed or self.turn):
            function = getattr(self._law, "logsf" if side > 0 else "logcdf", None)
            own = float(_quietly(function, point)) if function else math.nan
        if self.smooth and self.family not in _LABORIOUS_DENSITY and not self.turn:
            # The trapezoid rule over the logarithm of the distance from the point.
            spread = max(float(self.quartiles[2] - self.quartiles[0]), abs(point) * 1e-6, 1e-280)
            with np.errstate(all="ignore"):
                distances = spread * 2.0 ** np.arange(-40, 100, 0.25)
                points = point + side * distances
                inside = (points >= self.low - 1) & (points <= self.high) & np.isfinite(points)
                function = self._law.logpmf if self.discrete else self._law.logpdf
                logs = _quietly(function, np.ceil(points[inside]) if self.discrete else points[inside])
                terms = logs + np.log(distances[inside] * math.log(2) / 4)
            summed = float(np.logaddexp.reduce(terms[terms < np.inf], initial=-np.inf))
        found = own if own > summed - 0.25 else float(np.fmax(own, summed))
        return None if math.isnan(found) else found

    def mean(self) -> float:
        return float(self._law.mean())

    def sample(self, size: int, rng: np.random.Generator) -> Any:
        """Draw about `size` values with scipy's own sampler."""
        return self._sampler.rvs(size=max(size // self.dimension, 1), random_state=rng)

    def standardise(self, values: NDArray[Any]) -> NDArray[Any]:
        """Whiten vectors, or subtract `origin` from integers. `values` must not end in the middle of a vector."""
        if self._whitening:
            mean, matrix = self._whitening
            with np.errstate(all="ignore"):
                return np.asarray(np.einsum("ij,jk->ik", values.reshape(-1, self.dimension) - mean, matrix)).ravel()
        if not self.origin:
            return values
        if values.dtype.kind == "f":
            return values.astype(np.float64) - self.origin
        moved = values.astype(np.uint64) - np.uint64(self.origin % 2**64)
        return moved.view(np.int64) if self._size <= 2**62 else moved


def _families() -> Mapping[str, Any]:
    from scipy import stats

    known = {name: law for name, law in vars(stats).items() if isinstance(law, stats.rv_continuous | stats.rv_discrete)}
    return known | {"multivariate_normal": stats.multivariate_normal}


def _written(law: Any) -> str:
    def plain(value: Any) -> str:
        return repr(np.asarray(value).tolist())

    if hasattr(law, "cov_object"):
        return f"multivariate_normal({plain(law.mean)}, {plain(law.cov)})"
    if not hasattr(law, "dist"):
        return str(law)
    arguments = [*map(plain, law.args), *(f"{key}={plain(value)}" for key, value in law.kwds.items())]
    return f"{law.dist.name}({', '.join(arguments)})" if arguments else str(law.dist.name)


def is_distribution(given: Any) -> bool:
    return (hasattr(given, "rvs") or hasattr(given, "icdf")) and hasattr(given, "cdf")


def _parse(text: str) -> Distribution:
    from scipy import stats

    call, families = parse_call(text), _families()
    name = call.name.removeprefix("scipy.").removeprefix("stats.")
    if name not in families:
        hint = f"scipy.stats calls it {_ALIASES[name]!r}" if name in _ALIASES else None
        raise InputError(f"unknown distribution {name!r}; {hint}" if hint else unknown("distribution", name, families))
    keywords = dict(call.keywords)
    bits, closed = keywords.pop("bits", None), keywords.pop("closed", False)
    if bits is not None and (type(bits) is not int or not 8 <= bits <= 64):
        raise InputError(f"{text}: bits must be a whole number from 8 to 64")
    step = keywords.pop("step", None)
    if step is not None and (type(step) not in (int, float) or not 1e-290 < step < math.inf):
        raise InputError(f"{text}: step must be a positive number, the unit to which the values were rounded")
    if step is not None and isinstance(families[name], stats.rv_discrete):
        raise InputError(f"{text}: step is for continuous distributions, and {name} is discrete")
    try:
        return Distribution(families[name](*call.args, **keywords), text, bits, bool(closed), step and float(step))
    except Exception as error:
        family = families[name]
        parameters = [family.shapes, "loc=0"] if hasattr(family, "shapes") else ["mean, cov"]
        if hasattr(family, "fit_loc_scale"):
            parameters.append("scale=1")
        cause = "these arguments do not fit" if isinstance(error, TypeError) else str(error).partition("\n")[0]
        raise InputError(f"{text}: {cause}; the form is {name}({', '.join(filter(None, parameters))})") from None


def read_distribution(given: Any) -> Distribution:
    """A `Distribution` from text such as `gamma(2.5)`, or from any scipy.stats distribution object."""
    if isinstance(given, Distribution):
        return given
    if isinstance(given, str):
        return _parse(given.strip())
    if not is_distribution(given):
        raise InputError(f"a distribution must be text like 'gamma(2.5)' or a scipy.stats object, not {given!r:.40}")
    with reworded("cannot test against that distribution", catching=Exception):
        law = given.freeze() if hasattr(given, "freeze") else given
        return Distribution(law, _written(law))
