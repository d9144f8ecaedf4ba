"""The spectral test of a recurrence, and the search for multipliers that do well in it."""

from collections.abc import Sequence

from rngassay.core.errors import InputError
from rngassay.core.notation import format_integer, parse_integer
from rngassay.records.spectral import Ranking, Spectrum
from rngassay.sources.generator import Congruence
from rngassay.theory.merit import check_modulus, parse_dims
from rngassay.theory.multipliers import best_multipliers
from rngassay.theory.overview import formula
from rngassay.theory.spectral import spectrum_of

Number = int | str
Numbers = Number | Sequence[Number]


def _integers(written: Numbers) -> list[int]:
    """Parse one number, a list of numbers, or a string of numbers separated by commas."""
    items = written.split(",") if isinstance(written, str) else written if isinstance(written, Sequence) else [written]
    return [parse_integer(item) for item in items]


def _from_parameters(a: Numbers, m: Numbers, c: Number, carry: bool) -> tuple[Congruence, int]:
    """The recurrence with these parameters, and the number of values that one of its outputs can take."""
    moduli, increment = _integers(m), parse_integer(c)
    components = list(a) if len(moduli) != 1 and isinstance(a, list | tuple) else [a]
    if len(components) != len(moduli) or not moduli:
        raise InputError("a combined generator needs one a for each m")
    if increment and (carry or len(moduli) > 1):
        raise InputError("c does not change the lattice of a combined generator or one with a carry; leave it out")
    parts = []
    for multipliers, modulus in zip(map(_integers, components), moduli, strict=True):
        check_modulus(modulus)
        if not any(multiplier % modulus for multiplier in multipliers):
            raise InputError(f"a must not be 0 mod {format_integer(modulus)}")
        if carry:
            check_modulus(1 << len(multipliers) * (modulus.bit_length() - 1))
            parts.append(Congruence.with_carry(multipliers, modulus))
        else:
            parts.append(Congruence(tuple(value % modulus for value in multipliers), modulus, increment % modulus))
    form = parts[0] if len(parts) == 1 else Congruence.combined(*parts)
    return form, max(moduli) if carry else form.modulus


def spectral(
    generator: object = None,
    *,
    a: Numbers | None = None,
    m: Numbers | None = None,
    c: Number | None = None,
    carry: bool = False,
    dims: Numbers | None = None,
    indices: Numbers | None = None,
) -> Spectrum:
    """Compute the exact spectral test of a generator's recurrence, or of x = (a x + c) mod m.

    Any number may be given as a string such as `"2^31-1"`.

    Parameters
    ----------
    generator : str or object, optional
        A generator that declares its recurrence, given as for `run`. Give either this, or `a` and `m`.
    a : int, str or sequence, optional
        The multiplier. Several make a multiple recursive generator, in which `a[0]` multiplies x[n-1].
    m : int, str or sequence, optional
        The modulus, up to 2^4096. Several make a combined generator, and `a` then has one item for each.
    c : int or str, optional
        The increment, 0 by default.
    carry : bool, default False
        Treat the generator as multiply-with-carry, with base `m`.
    dims : int, str or sequence, optional
        The dimensions, from 2 to 32, such as `"2-4,8"`. By default 2 to 8, plus the lags of a longer recurrence.
    indices : str or sequence, optional
        Test the outputs at these indices, such as `"0,31,55"`, in place of consecutive outputs.

    Returns
    -------
    Spectrum
        The shortest dual vector and the figures of merit in each dimension, and a judgement of the lattice.

    Raises
    ------
    InputError
        If an argument is invalid, or the generator declares no recurrence.

    Examples
    --------
    >>> spectral(a=65539, m=2**31, dims=3).dimensions[0].vector
    ['9', '-6', '1']
    """
    chosen = None if indices is None else _integers(indices)
    if generator is None and a is not None and m is not None:
        form, resolution = _from_parameters(a, m, c or 0, carry)
        return spectrum_of(form, formula(form), resolution, dims, chosen)
    if generator is None or (a, m, c, carry) != (None, None, None, False):
        raise InputError("give either a multiplier and a modulus (-a 16807 -m 2^31-1) or a generator's name")
    from rngassay.sources.opening import open_source

    source = open_source(generator)
    if source.congruence is None:
        raise InputError(f"{source.name} declares no recurrence; `rngassay run` looks for a lattice in its outputs")
    return spectrum_of(source.congruence, source.name, source.range.size, dims, chosen)


def rank_multipliers(
    m: int | str,
    *,
    c: int | str = 0,
    dims: str | int | Sequence[int] = "2-8",
    top: int | str = 10,
    tries: int | str = 100_000,
    below: int | str | None = None,
    seed: int | str = 0,
) -> Ranking:
    """Find the multipliers a of x = (a x + c) mod m that have the longest period and do best in the spectral test.

    Parameters
    ----------
    m : int or str
        The modulus, up to 2^4096.
    c : int or str, default 0
        The increment: 0, or a number coprime to `m`.
    dims : int, str or sequence, default "2-8"
        The dimensions, from 2 to 32. A multiplier is ranked by its lowest normalised merit in any of them.
    top : int or str, default 10
        How many multipliers to return.
    tries : int or str, default 100000
        The most candidates to try. If there are more, this many are drawn at random.
    below : int or str, optional
        Try only multipliers smaller than this.
    seed : int or str, default 0
        The seed with which the candidates are drawn.

    Returns
    -------
    Ranking
        The multipliers, best first, each with its merit in every dimension.

    Raises
    ------
    InputError
        If an argument is invalid, the period would take too long to compute, or no candidate has the longest period.

    Examples
    --------
    >>> rank_multipliers(251, top=1).multipliers[0].multiplier
    '33'
    """
    m, c, top, tries, seed = map(parse_integer, (m, c, top, tries, seed))
    check_modulus(m)
    if top < 1 or tries < 1:
        raise InputError("top and tries must be 1 or more")
    limit = m if below is None else min(m, parse_integer(below))
    return best_multipliers(m, c % m, parse_dims(dims), top, tries, limit, seed)
