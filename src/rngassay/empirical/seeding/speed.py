import time
from contextlib import closing

from rngassay.core.notation import format_bytes
from rngassay.empirical import NotApplicable, NotEnoughData
from rngassay.empirical.base import Findings, SourceCheck
from rngassay.sources.base import Source

_TIMINGS = 10
_SECONDS_PER_TIMING = 0.02


class Speed(SourceCheck):
    """How fast does the generator give its words?

    The best of ten short timings on one core, after a first block so that compiling is left out. It includes the
    check of the words' range. It is only reported, and never fails.
    """

    name = "speed"

    def examine(self, source: Source, seed: int) -> Findings:
        if not source.fresh_streams:
            raise NotApplicable("it needs a generator")
        # CPU time is not affected by other programs, but it would miss the work of a child process.
        clock = time.thread_time if source.plugin else time.perf_counter
        rate = 0.0
        with closing(source.blocks(seed)) as blocks:
            next(blocks, None)
            for _ in range(_TIMINGS):
                words, started, deadline = 0, clock(), time.perf_counter() + _SECONDS_PER_TIMING
                for block in blocks:
                    words += len(block)
                    if time.perf_counter() > deadline and (seconds := clock() - started):
                        rate = max(rate, words / seconds)
                        break
        if not rate:
            raise NotEnoughData("the stream ended before it could be timed")
        octets = rate * source.range.width / 8
        return Findings(
            details={"words_per_second": round(rate), "bytes_per_second": round(octets)},
            notes=[f"{format_bytes(octets)} a second on one core, or {1e9 / rate:,.2f} ns a word"],
        )
