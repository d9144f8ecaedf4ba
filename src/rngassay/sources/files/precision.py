"""Finding the grid on which a file's floats in [0, 1) lie, so that tests read only the digits that the floats have."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from rngassay.core.errors import InputError
from rngassay.core.jit import Floats, Words
from rngassay.sources.files.formats import InputFormat
from rngassay.sources.files.store import Contents, Values

_SAMPLE = 4096
#: A grid is accepted if the log of the probability that the sample fits it by accident is below this.
_LOG_ACCIDENT = math.log(1e-9)
#: The smallest RAND_MAX that C allows. A coarser grid may itself be a flaw, so the user has to confirm it.
_COARSEST = 2**15 - 1
#: Leading bits tested if no grid is found. They are close to uniform for any modulus of about 2^31 or more.
_SAFE_BITS = 30
_DENOMINATORS = sorted([*(2**bits for bits in range(1, 33)), *(2**bits - 1 for bits in (8, 15, 16, 31, 32))])


@dataclass(frozen=True)
class Grid:
    """The conversion of floats to words.

    A float x becomes floor(x * scale + shift) // merged, modulo `size`, so that 1.0 becomes 0.
    """

    size: int
    description: str
    scale: int
    shift: float = 0.0
    merged: int = 1
    #: The float type that the values had before they were printed. They are first rounded back to it.
    float_type: type[np.floating[Any]] = np.float64

    def words(self, values: Values) -> Words:
        scaled = values.astype(self.float_type, copy=False).astype(np.float64, copy=False) * float(self.scale)
        words = (scaled + self.shift).astype(np.uint64)
        if self.merged > 1:
            words //= np.uint64(self.merged)
        words[words == self.size] = 0
        return words


def _leading_bits(bits: int, why: str, float_type: type[np.floating[Any]] = np.float64) -> Grid:
    return Grid(2**bits, f"by their first {bits} bits{why}", 2**bits, float_type=float_type)


def _decimal_grid(decimals: int, kept: int) -> Grid:
    used = f", of which the first {kept} are tested" if kept < decimals else ""
    # Small values may be printed with extra decimals. A shift just over 1/2 rounds all of their ties up.
    return Grid(10**kept, f"with {decimals} decimals{used}", 10**decimals, 0.500001, 10 ** (decimals - kept))


def _decimals(sample: Values) -> Values:
    """The number of decimal places needed to print each value exactly, or 16 if it needs more than 15."""
    needed, exact = np.full(len(sample), 16), sample.astype(np.float64)
    for decimals in range(15, 0, -1):
        needed[np.round(exact, decimals).astype(sample.dtype) == sample] = decimals
    return needed


def _fits(errors: Floats, tolerances: Floats, spacing: Floats | float) -> bool:
    """Whether every value is within its printing error of a grid point, and that is too improbable for an accident."""
    log_probability = np.log(np.minimum(2 * tolerances / spacing, 1)).sum()
    return bool((np.abs(errors) <= tolerances).all() and log_probability < _LOG_ACCIDENT)


def _binary_grid(values: Floats, tolerances: Floats) -> Grid | None:
    for scale in _DENOMINATORS:
        if _fits(values - np.rint(values * scale) / scale, tolerances, 1 / scale):
            bits = (scale - 1).bit_length()
            return Grid(2**bits, f"on a grid of 2^{bits} points", scale, 0.5)
    for float_type in (np.float16, np.float32):
        nearest: Values = values.astype(float_type)
        if _fits(values - nearest, tolerances, np.spacing(nearest).astype(np.float64)):
            return _leading_bits(
                np.finfo(float_type).nmant + 1, f", all that {float_type.__name__} has near 1", float_type
            )
    # A fully printed double below 1/2 lies on any of these finer grids by accident with probability at most 1/2.
    has_evidence = ((values < 0.5) & (tolerances < 1e-15)).sum() * math.log(0.5) < _LOG_ACCIDENT
    for bits in range(33, 54):
        if has_evidence and (values * 2.0**bits % 1 == 0).all():
            return Grid(2**bits, f"on a grid of 2^{bits} points", 2**bits)
    return None


def _printed_grid(decimals: int) -> Grid:
    if decimals > 11:
        return _leading_bits(_SAFE_BITS, "")
    # Drop up to three decimals beyond the sixth: an undetected binary grid could make them non-uniform.
    return _decimal_grid(decimals, max(decimals - 3, min(decimals, 6)))


def _grids(contents: Contents) -> tuple[Grid | None, Grid]:
    """Return two candidate grids for the file's first values: the binary grid that they lie on, and the grid of their
    printed decimals.

    The first is None unless enough digits are printed to recover it.
    """
    sample = np.unique(contents.store.head(_SAMPLE))
    values, decimals = sample.astype(np.float64), _decimals(sample)
    # With a fixed number of significant digits, values below 0.1 get more decimals than the rest.
    printed = int((decimals[values >= 0.1] if values[-1] >= 0.1 else decimals).max())
    grid = _binary_grid(values, 0.5 * 10.0 ** -np.minimum(decimals, 15) + 2.0**-52)
    return grid if grid and grid.scale < 10**printed else None, _printed_grid(printed)


def _infer_grid(contents: Contents, chosen: InputFormat, name: str) -> Grid:
    grid, printed = _grids(contents)
    if grid and grid.scale < _COARSEST and grid.shift:
        bits = grid.size.bit_length() - 1
        raise InputError(
            f"{name}: these floats take only {grid.size:,} values. Give {chosen.flag(contents.format, bits=bits)} "
            f"if they claim just {bits} bits, or {chosen.flag(contents.format, bits=24)} if they should be finer"
        )
    return grid or printed


def _stated_grid(contents: Contents, bits: int) -> Grid:
    """The grid for `bits=`. Values printed from that grid are rounded back to it, and any others are truncated."""
    found = _grids(contents)[0]
    return found if found and found.size == 2**bits else _leading_bits(bits, ", as given")


def settle_grid(contents: Contents, chosen: InputFormat, name: str) -> tuple[Grid, list[str]]:
    """The grid of a file's floats, and any notes for the report. Raises `InputError` for a value outside [0, 1)."""
    store = contents.store

    def outside(index: int, value: float) -> InputError:
        return InputError(
            f"{name}: {contents.place(index)}: {value} is outside [0, 1); correct it, "
            "or name the distribution of the values, as in --dist norm or --dist 'uniform(0, 100)'"
        )

    if chosen.range not in (None, (0, 1)) or (chosen.bits or 0) > 53:
        raise InputError(f"{name}: floats lie in [0, 1) and have at most 53 bits; for another interval give --dist")
    if stray := store.find(lambda values: ~((values >= 0) & (values <= 1))):
        raise outside(*stray)
    if chosen.decimals:
        grid = _decimal_grid(chosen.decimals, chosen.decimals)
    else:
        grid = _stated_grid(contents, chosen.bits) if chosen.bits else _infer_grid(contents, chosen, name)
    one = store.find(lambda values: values == 1)
    if one is None or grid.scale == grid.size - 1:
        return grid, []
    if store.count / grid.scale < 1e-4:  # With so few values on so fine a grid, rounding up to 1 is too improbable.
        raise outside(*one)
    return grid, [f"A value of 1, as at {contents.place(one[0])}, is taken to be rounded up and counts as 0."]
