"""Choosing seeds, deriving seeds and hashing. Stored results depend on these algorithms, so they must not change."""

import hashlib
import json
import secrets

from rngassay.core.errors import InputError
from rngassay.core.notation import parse_integer


def choose_seed(seed: int | str | None) -> int:
    """Return the given seed after checking its range, or a random seed if none is given."""
    value = secrets.randbits(32) if seed is None else parse_integer(seed)
    if not 0 <= value < 2**64:
        raise InputError(f"a seed is a whole number from 0 to 2^64-1, not {seed}")
    return value


def derive_seed(seed: int, label: str) -> int:
    """A 64-bit seed that depends only on `seed` and a label, such as the id of a row."""
    return int.from_bytes(hashlib.sha256(f"{seed}/{label}".encode(errors="replace")).digest()[:8], "little")


def digest(*parts: object) -> str:
    """The SHA-256 hash of some JSON values."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()
