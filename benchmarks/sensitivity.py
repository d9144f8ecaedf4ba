"""Plant faults of the sizes that a pass claims to exclude, and print a Markdown table of the shares that are caught.

python benchmarks/sensitivity.py [--trials 40] [--only REGEX] [--seed 1]

For each case, the figures come from a run on sound data. Each fault is then planted in fresh data, at the stated size
and at half of it, and the whole battery is run. The faults are drawn with numpy and scipy alone.
"""

import argparse
import functools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import optimize, signal, special, stats

import rngassay
from rngassay.sources.adapters.sampler import ArraySource
from rngassay.stats.sensitivity import Detectable


def autoregression(rng: np.random.Generator, size: int, lag: int, correlation: float) -> np.ndarray:
    """Standard normal values, each of which has this correlation with the one `lag` before it."""
    noise = rng.standard_normal((-(-size // lag), lag))
    noise[1:] *= math.sqrt(1 - correlation**2)
    return signal.lfilter([1], [1, -correlation], noise, axis=0).ravel()[:size]


def latent_correlation(scores: np.ndarray, masses: np.ndarray, wanted: float) -> float:
    """The correlation of two normal values that gives the `wanted` one to the scores of the classes they fall in."""
    z = np.linspace(-6, 6, 2401)
    weights, edges = stats.norm.pdf(z) / stats.norm.pdf(z).sum(), special.ndtri(np.cumsum(masses)[:-1].clip(0, 1))
    scores = (scores - scores @ masses) / math.sqrt((scores - scores @ masses) ** 2 @ masses)

    def excess(latent: float) -> float:
        above = special.ndtr((latent * z[:, None] - edges) / math.sqrt(1 - latent**2))
        return (scores[np.searchsorted(edges, z)] * (above @ np.diff(scores) + scores[0])) @ weights - wanted

    end = math.copysign(0.99999, wanted)
    return optimize.brentq(excess, -end / 2, end) if excess(end) * wanted > 0 else end


@dataclass(frozen=True)
class Variates:
    """Values of a scipy.stats law, which may be rounded to a `step`."""

    family: str
    parameters: tuple[float, ...]
    size: int
    step: float | None = None

    @functools.cached_property
    def law(self) -> Any:
        return getattr(stats, self.family)(*self.parameters)

    @property
    def name(self) -> str:
        return (
            f"{self.family}({', '.join([*map(str, self.parameters), *([f'step={self.step}'] if self.step else [])])})"
        )

    def run(self, values: np.ndarray) -> rngassay.Result:
        recorded = np.rint(values / self.step) * self.step if self.step else values
        return rngassay.run(recorded, dist=self.name, seed=1, jobs=1)

    def sound(self, rng: np.random.Generator) -> np.ndarray:
        return self.law.rvs(self.size, random_state=rng)

    def _tilted(self, values: np.ndarray, masses: np.ndarray, fault: Detectable) -> np.ndarray:
        z = (values - self.law.mean()) / self.law.std()
        squares = np.minimum(z**2, 16)
        scores = z if fault.kind == "shift" else squares - z * ((squares * z) @ masses)

        def tilted(tilt: float) -> np.ndarray:
            return special.softmax(np.log(masses) + tilt * scores)

        def excess(tilt: float) -> float:
            mean = values @ tilted(tilt)
            if fault.kind == "shift":
                return mean - self.law.mean() - fault.faulty
            return math.sqrt((values - mean) ** 2 @ tilted(tilt)) / self.law.std() - fault.faulty

        tilts = fault.direction * np.r_[0, np.geomspace(1e-3, 50, 60)]
        at = next((at for at, tilt in enumerate(tilts) if fault.direction * excess(tilt) > 0), None)
        return tilted(tilts[-1] if at is None else optimize.brentq(excess, tilts[at - 1], tilts[at]))

    def halved(self, fault: Detectable) -> Detectable:
        """A fault of half the size. A missing tail is moved out to where it has half the probability."""
        if fault.kind != "tail":
            return halved(fault)
        if fault.direction > 0:
            beyond = self.law.isf(self.law.sf(fault.faulty + (self.step or 0) / 2) / 2)
        else:
            beyond = self.law.ppf(self.law.cdf(fault.faulty - (self.step or 1e-12) / 2) / 2)
        return replace(fault, faulty=beyond)

    def faulty(self, rng: np.random.Generator, fault: Detectable) -> np.ndarray:
        law, size, discrete = self.law, self.size, hasattr(self.law, "pmf")
        if fault.kind == "tail":
            places = 1 - rng.random(size)
            if fault.direction > 0:
                return self._quantiles(places * law.cdf(fault.faulty))
            return self._quantiles(1 - places * law.sf(fault.faulty - discrete))
        if "correlation" in fault.kind:
            latent = fault.faulty
            if discrete:
                masses = self._support[1]
                latent = latent_correlation(special.ndtri(np.cumsum(masses) - masses / 2), masses, latent)
            return self._quantiles(special.ndtr(autoregression(rng, size, fault.lag, latent)))
        if fault.kind in ("face", "bit"):
            return Faces(len(self._support[0]), size).faulty(rng, fault) + int(law.support()[0])
        if discrete:
            return rng.choice(self._support[0], size, p=self._tilted(*self._support, fault))
        if fault.kind == "shift":
            return self.sound(rng) + fault.faulty
        return fault.about + (self.sound(rng) - fault.about) * fault.faulty

    @functools.cached_property
    def _support(self) -> tuple[np.ndarray, np.ndarray]:
        values = np.arange(int(self.law.ppf(1e-11)), int(self.law.isf(1e-11)) + 1)
        return values, self.law.pmf(values) / self.law.pmf(values).sum()

    def _quantiles(self, places: np.ndarray) -> np.ndarray:
        if not hasattr(self.law, "pmf"):
            return self.law.ppf(places)
        values, masses = self._support
        return values[np.searchsorted(np.cumsum(masses)[:-1], places)]


def halved(fault: Detectable) -> Detectable:
    return replace(fault, faulty=(fault.sound + fault.faulty) / 2)


@dataclass(frozen=True)
class Faces:
    """Equally likely values from 0, such as the throws of a die."""

    radix: int
    size: int
    battery: str = "file"
    halved = staticmethod(halved)

    @property
    def name(self) -> str:
        return f"{self.radix} faces, {self.battery}"

    def run(self, values: np.ndarray) -> rngassay.Result:
        return rngassay.run(
            ArraySource(values.astype(np.int64), options={"modulus": self.radix}), self.battery, seed=1, jobs=1
        )

    def sound(self, rng: np.random.Generator) -> np.ndarray:
        return rng.integers(0, self.radix, self.size)

    def faulty(self, rng: np.random.Generator, fault: Detectable) -> np.ndarray:
        radix = self.radix
        if fault.kind == "face" or (fault.kind == "bit" and radix == 2):
            masses = np.full(radix, (1 - fault.faulty) / (radix - 1))
            masses[rng.integers(radix)] = fault.faulty
            return rng.choice(radix, self.size, p=masses)
        if fault.kind not in ("correlation", "distant correlation"):
            return plant_in_bits(rng, self.sound(rng).astype(np.uint64), radix.bit_length() - 1, fault)
        latent = latent_correlation(
            np.arange(min(radix, 64.0)), np.full(min(radix, 64), 1 / min(radix, 64)), fault.faulty
        )
        return (special.ndtr(autoregression(rng, self.size, fault.lag, latent)) * radix).astype(int).clip(0, radix - 1)


def plant_in_bits(rng: np.random.Generator, words: np.ndarray, width: int, fault: Detectable) -> np.ndarray:
    """Bias one bit, or make one bit or every bit follow its own earlier value."""
    size = len(words)
    if fault.kind == "weight correlation":
        changes = np.zeros(-(-size // fault.lag) * fault.lag, np.uint64)
        for place in range(width):
            changes |= (rng.random(len(changes)) < (1 - fault.faulty) / 2).astype(np.uint64) << np.uint64(place)
        changes[: fault.lag] = words[: fault.lag]
        return np.bitwise_xor.accumulate(changes.reshape(-1, fault.lag)).ravel()[:size]
    if fault.kind == "bit":
        bits = rng.random(size) < fault.faulty
    else:
        bits = np.logical_xor.accumulate(rng.random(size) < (1 - fault.faulty) / 2)
    place = np.uint64(rng.integers(width))
    return words & ~(np.uint64(1) << place) | bits.astype(np.uint64) << place


@dataclass(frozen=True)
class Words:
    """The words of a generator, under `quick` or `stream`."""

    width: int
    battery: str
    size: int
    halved = staticmethod(halved)

    @property
    def name(self) -> str:
        return f"{self.width}-bit words, {self.battery}"

    def run(self, words: np.ndarray) -> rngassay.Result:
        return rngassay.run(ArraySource(words, options={"bits": self.width}), self.battery, seed=1, jobs=1)

    def sound(self, rng: np.random.Generator) -> np.ndarray:
        return rng.integers(0, 1 << self.width, self.size, np.uint64)

    def faulty(self, rng: np.random.Generator, fault: Detectable) -> np.ndarray:
        if fault.kind in ("correlation", "distant correlation"):
            places = special.ndtr(autoregression(rng, self.size, fault.lag, 2 * math.sin(math.pi * fault.faulty / 6)))
            return (places * 2.0**32).astype(np.uint64) << np.uint64(self.width - 32) | self.sound(rng) >> np.uint64(32)
        return plant_in_bits(rng, self.sound(rng), self.width, fault)


Case = Variates | Faces | Words
CASES: list[Case] = [
    Variates("logistic", (5, 2), 100),
    Variates("weibull_min", (1.5,), 400),
    Variates("t", (3,), 2000),
    Variates("beta", (2, 5), 5000),
    Variates("pareto", (2.5,), 700),
    Variates("gumbel_r", (), 20_000),
    Variates("norm", (170, 8), 300, step=5),
    Variates("laplace", (), 10**6),
    Variates("binom", (20, 0.1), 150),
    Variates("geom", (0.2,), 3000),
    Variates("bernoulli", (0.05,), 2000),
    Faces(4, 100),
    Faces(6, 200),
    Faces(10, 5000),
    Faces(37, 1000),
    Faces(2, 300),
    Faces(2, 10**5),
    Faces(256, 20_000),
    Faces(2, 2**20, "stream"),
    Faces(256, 2**17, "stream"),
    Words(32, "quick", 2**16),
    Words(64, "stream", 2**16),
]


def share_caught(case: Case, fault: Detectable, trials: int, rng: np.random.Generator) -> float:
    return sum(case.run(case.faulty(rng, fault)).verdict == "fail" for _ in range(trials)) / trials


def figures(case: Case, rng: np.random.Generator) -> Iterator[Detectable]:
    return (figure for figure in case.run(case.sound(rng)).sensitivity if figure.faulty is not None)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=40, help="for each fault; a quarter as many at half the size")
    parser.add_argument("--only", default="", help="a regular expression for the cases, such as '^6 faces'")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    print("| data | fault | stated size | row | caught | caught at half |\n|---|---|--:|---|--:|--:|")
    shares: dict[str, list[tuple[float, float]]] = {}
    for number, case in enumerate(CASES):
        if not re.search(arguments.only, name := f"{case.name}, {case.size:,}"):
            continue
        rng = np.random.default_rng([arguments.seed, number])
        for fault in figures(case, rng):
            whole = share_caught(case, fault, arguments.trials, rng)
            half = share_caught(case, case.halved(fault), max(arguments.trials // 4, 1), rng)
            what = f"{fault.kind} {'up' if fault.direction > 0 else 'down'}"
            print(f"| {name} | {what} | {fault.faulty:.8g} | {fault.row} | {whole:.0%} | {half:.0%} |", flush=True)
            shares.setdefault(fault.kind, []).append((whole, half))
    print("\n| fault | figures | caught | least caught | caught at half |\n|---|--:|--:|--:|--:|")
    for kind, pairs in shares.items():
        whole, half = np.transpose(pairs)
        print(f"| {kind} | {len(pairs)} | {whole.mean():.0%} | {whole.min():.0%} | {half.mean():.0%} |")


if __name__ == "__main__":
    main()
