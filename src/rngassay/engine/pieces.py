"""The work of a run, cut into pieces.

Each function is the body of a task. It emits a key and a `Piece`, and then False if that piece is not to be stored.
"""

from collections.abc import Sequence
from contextlib import closing
from datetime import UTC, datetime

from rngassay.core.errors import InputError, SourceError
from rngassay.engine.executors import Channel
from rngassay.engine.one_stream import run_in_turn
from rngassay.engine.rows import Job, Stopped, block_size, run_job
from rngassay.engine.shared import run_shared
from rngassay.engine.store import Piece
from rngassay.records.result import Doubling
from rngassay.sources.base import BLOCK, Source
from rngassay.sources.cursor import Cursor
from rngassay.sources.plugged import known_answer_fault
from rngassay.sources.views import Chain

SAMPLE_WORDS = 4096


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def _look(key: str, source: Source, cursor: Cursor, channel: Channel) -> None:
    piece, final = Piece(started=now()), True
    try:
        if fault := known_answer_fault(source):
            piece.notes.append(f"The plugin is not the generator that it claims to be: {fault}.")
    except (SourceError, InputError) as error:
        piece.notes.append(f"Its known answer could not be checked: {error}.")
    try:
        words = Chain(source.range, ()).align(None)(cursor.peek()[:SAMPLE_WORDS])
        piece.sample = [word >> 48 for word in words.tolist()]
    except SourceError:  # The rows meet the same error, and report it.
        final = False
    channel.emit(key, piece, final)


def survey(key: str, source: Source, seed: int, channel: Channel) -> None:
    """The known answer, and a sample for the scatter plots."""
    with closing(source.blocks(seed, SAMPLE_WORDS)) as blocks:
        _look(key, source, Cursor(blocks), channel)


def separate_row(key: str, job: Job, channel: Channel) -> None:
    channel.emit(key, Piece(rows=[run_job(job, channel)]))


def rows_in_turn(survey_key: str, keys: Sequence[str], jobs: Sequence[Job], position: int, channel: Channel) -> None:
    """Rows that take consecutive stretches of one stream, from word `position` on."""
    source = jobs[0].source
    size = max(BLOCK, block_size(source, sum(job.step.words for job in jobs))) if source.fresh_streams else BLOCK
    with closing(source.blocks(jobs[0].seed, size)) as blocks:
        cursor = Cursor(blocks)
        _look(survey_key, source, cursor, channel)
        while cursor.position < position and len(words := cursor.peek()):
            cursor.advance(min(len(words), position - cursor.position))
            channel.report(0)
        for key, (_, row) in zip(keys, run_in_turn(jobs, cursor, channel.report), strict=True):
            channel.emit(key, Piece(rows=[row], position=cursor.position))
            channel.report(0)


def shared_rows(
    survey_key: str, key: str, jobs: Sequence[Job], open_ended: bool, threads: int, channel: Channel
) -> None:
    """Rows that see the same words, and so end together. Each doubling is also emitted at once, with no key."""
    piece = Piece()

    def on_doubling(doubling: Doubling) -> None:
        piece.doublings.append(doubling)
        channel.emit(None, Piece(doublings=[doubling]))

    def heartbeat(words: int) -> None:
        try:
            channel.report(words)
        except Stopped:
            raise KeyboardInterrupt from None  # In a worker too, the rows are then given as they stand.

    with closing(jobs[0].source.blocks(jobs[0].seed, BLOCK)) as blocks:
        cursor = Cursor(blocks)
        _look(survey_key, jobs[0].source, cursor, channel)
        try:
            for _, row in run_shared(jobs, cursor, heartbeat, on_doubling if open_ended else None, threads):
                piece.rows.append(row)
        except KeyboardInterrupt:
            channel.emit(key, piece, False)
            raise
    channel.emit(key, piece)
