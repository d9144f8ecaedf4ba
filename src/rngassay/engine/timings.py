"""How long rows took on this machine, kept beside the compiled kernels. It decides their order and nothing else.

A word costs a hundred times more in one test than in another, so the count of words alone may start a long row last.
"""

import json
from contextlib import suppress

from rngassay.core.errors import InputError
from rngassay.core.files import write_file
from rngassay.core.jit import cache_root
from rngassay.engine.identity import digest
from rngassay.engine.planning import Step

_SECONDS_A_WORD = 2e-9
_SHORTEST_KEPT = 0.005
_MOST_KEPT = 2000


def _key(step: Step) -> str:
    return digest(step.test, step.params, step.repeat, step.limit, step.views)[:12]


class Timings:
    def __init__(self) -> None:
        self._path = cache_root() / "timings-1.json"
        self._seconds: dict[str, float] = {}
        self._changed = False
        with suppress(OSError, ValueError, TypeError, AttributeError):
            self._seconds = {key: float(seconds) for key, seconds in json.loads(self._path.read_bytes()).items()}

    def estimate(self, step: Step) -> float:
        return self._seconds.get(_key(step), step.words * _SECONDS_A_WORD)

    def record(self, step: Step, seconds: float) -> None:
        known = self.estimate(step)
        if max(seconds, known) >= _SHORTEST_KEPT and not 0.9 * known < seconds < 1.1 * known:
            self._seconds.pop(_key(step), None)  # The newest stand last.
            self._seconds[_key(step)], self._changed = round(seconds, 4), True

    def save(self) -> None:
        if self._changed:
            with suppress(InputError):  # There may be no folder to write in.
                write_file(self._path, json.dumps(dict([*self._seconds.items()][-_MOST_KEPT:])))
