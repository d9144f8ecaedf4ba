"""pytest's options and fixture for `rngassay.testing`. Every pytest run loads this, so it imports nothing heavy."""

import re
import zlib
from collections.abc import Callable
from typing import Any

import pytest


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("rngassay")
    group.addoption("--rngassay-seed", metavar="N", help="seed for rngassay assertions that give none (default 0)")
    group.addoption("--rngassay-update", action="store_true", help="record streams instead of comparing them")


def pytest_configure(config: pytest.Config) -> None:
    environment = pytest.MonkeyPatch()
    config.add_cleanup(environment.undo)
    if seed := config.getoption("rngassay_seed"):
        environment.setenv("RNGASSAY_SEED", seed)
    if config.getoption("rngassay_update"):
        environment.setenv("RNGASSAY_UPDATE", "1")


@pytest.fixture
def assert_unchanged(request: pytest.FixtureRequest) -> Callable[..., None]:
    """`rngassay.testing.assert_stream_unchanged`, with a file named after the test, in `streams/` beside it."""
    from rngassay.testing import assert_stream_unchanged

    test = request.node.nodeid.partition("::")[2]
    stem = test
    if not re.fullmatch(r"\w{1,80}", test):
        # Add a checksum, as test ids may differ only in case or in characters that a file name cannot hold.
        stem = re.sub(r"\W+", "-", test)[:80] + f"{zlib.crc32(test.encode()):08x}"
    calls = 0

    def compare(source: Any, **options: int) -> None:
        __tracebackhide__ = True
        nonlocal calls
        calls += 1
        name = f"{stem}-{calls}.yaml" if calls > 1 else f"{stem}.yaml"
        assert_stream_unchanged(source, request.path.parent / "streams" / request.path.stem / name, **options)

    return compare
