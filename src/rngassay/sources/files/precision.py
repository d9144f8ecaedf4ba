"""How finely floats in [0, 1) are drawn, so that no test blames them for digits that they do not have."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from rngassay.core.errors import InputError
from rngassay.core.jit import Floats, Words
from rngassay.sources.files.formats import InputFormat
from rngassay.sources.files.store import Contents, Values

_SAMPLE = 4096
#: A grid is believed when the chance that the sample fits it by luck is below this.
_LOG_LUCK = math.log(1e-9)
#: A grid coarser than C's least RAND_MAX may be the flaw that the user is after.
_COARSEST = 2**15 - 1
#: The bits taken from floats on no known grid. Any modulus near 2^31 or above fills them evenly.
_SAFE_BITS = 30
_DENOMINATORS = sorted([*(2**bits for bits in range(1, 33)), *(2**bits - 1 for bits in (8, 15, 16, 31, 32))])


@dataclass(frozen=True)
class Grid:
    """The word of x is floor(x * scale + shift) // merged, modulo `size`: a value rounded up to 1 counts as 0."""

    size: int
    description: str
    scale: int
    shift: float = 0.0
    merged: int = 1
    #: The values are first rounded to this type, from which they were printed.
    snap: type[np.floating[Any]] = np.float64

    def words(self, values: Values) -> Words:
        scaled = values.astype(self.snap, copy=False).astype(np.float64, copy=False) * float(self.scale)
        words = (scaled + self.shift).astype(np.uint64)
        if self.merged > 1:
            words //= np.uint64(self.merged)
        words[words == self.size] = 0
        return words


def _leading_bits(bits: int, why: str, snap: type[np.floating[Any]] = np.float64) -> Grid:
    return Grid(2**bits, f"by their first {bits} bits{why}", 2**bits, snap=snap)


def _decimal_grid(decimals: int, kept: int) -> Grid:
    used = f", of which the first {kept} are tested" if kept < decimals else ""
    # A shift a hair over one half sends every tie of a more finely printed small value the same way.
    return Grid(10**kept, f"with {decimals} decimals{used}", 10**decimals, 0.500001, 10 ** (decimals - kept))


def _decimals(sample: Values) -> Values:
    """The decimals that each value needs; 16 stands for more than 15."""
    needed, exact = np.full(len(sample), 16), sample.astype(np.float64)
    for decimals in range(15, 0, -1):
        needed[np.round(exact, decimals).astype(sample.dtype) == sample] = decimals
    return needed


def _fits(errors: Floats, tolerances: Floats, spacing: Floats | float) -> bool:
    """Whether each value is within its printing error of a grid, and that is too much for luck."""
    luck = np.log(np.minimum(2 * tolerances / spacing, 1)).sum()
    return bool((np.abs(errors) <= tolerances).all() and luck < _LOG_LUCK)


def _binary_grid(values: Floats, tolerances: Floats) -> Grid | None:
    for scale in _DENOMINATORS:
        if _fits(values - np.rint(values * scale) / scale, tolerances, 1 / scale):
            bits = (scale - 1).bit_length()
            return Grid(2**bits, f"on a grid of 2^{bits} points", scale, 0.5)
    for snap in (np.float16, np.float32):
        nearest: Values = values.astype(snap)
        if _fits(values - nearest, tolerances, np.spacing(nearest).astype(np.float64)):
            return _leading_bits(np.finfo(snap).nmant + 1, f", all that {snap.__name__} has near 1", snap)
    # Of the doubles below 1/2 that are printed in full, at most every other one is on a finer grid by luck.
    is_telling = ((values < 0.5) & (tolerances < 1e-15)).sum() * math.log(0.5) < _LOG_LUCK
    for bits in range(33, 54):
        if is_telling and (values * 2.0**bits % 1 == 0).all():
            return Grid(2**bits, f"on a grid of 2^{bits} points", 2**bits)
    return None


def _printed_grid(decimals: int) -> Grid:
    if decimals > 11:
        return _leading_bits(_SAFE_BITS, "")
    # The last of many decimals may show the rounding of a binary grid too fine to be found.
    return _decimal_grid(decimals, max(decimals - 3, min(decimals, 6)))


def _grids(contents: Contents) -> tuple[Grid | None, Grid]:
    """The binary grid of the first values, if they are printed finely enough to recover it, and that of the print."""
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
    """Values that were rounded in print are put back on their grid; finer ones are cut off."""
    found = _grids(contents)[0]
    return found if found and found.size == 2**bits else _leading_bits(bits, ", as given")


def settle_grid(contents: Contents, chosen: InputFormat, name: str) -> tuple[Grid, list[str]]:
    """The grid of a file's floats, and any remark on them. Raises `InputError` for one outside [0, 1)."""
    store = contents.store

    def outside(index: int, value: float) -> InputError:
        return InputError(
            f"{name}: {contents.place(index)}: {value} is outside [0, 1); mend it, "
            "or name the law of the values, as in --dist norm or --dist 'uniform(0, 100)'"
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
    if store.count / grid.scale < 1e-4:  # Rounding cannot explain it.
        raise outside(*one)
    return grid, [f"A value of 1, as at {contents.place(one[0])}, is taken to be rounded up and counts as 0."]
