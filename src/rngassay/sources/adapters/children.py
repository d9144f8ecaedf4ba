"""Reading a child process's output. However the reading ends, the child and its descendants are killed."""

import os
import selectors
import signal
import subprocess
import time
from collections.abc import Generator, Sequence
from contextlib import ExitStack, suppress

from rngassay.core.errors import InputError, SourceError
from rngassay.core.notation import parse_number
from rngassay.sources.pipes import widen_pipe

#: The environment variable that sets how many seconds a child may go without output before it is killed.
TIMEOUT_VARIABLE = "RNGASSAY_TIMEOUT"
DEFAULT_TIMEOUT = 30
_STDERR_BYTES = 600

# This script runs in our process group, and kills the child's group if we are interrupted or die, even by SIGKILL.
_WATCHDOG = "trap 'kill -s KILL -- \"-$0\"' EXIT INT TERM HUP; read -r _"


class Hung(SourceError):
    """Raised when the child process gives no output before the timeout."""


def child_timeout() -> float:
    """The timeout in seconds. Raises `InputError` if it is invalid, or if this system cannot run child sources."""
    if os.name != "posix":
        raise InputError("commands and C libraries need a POSIX system; pipe the words into stdin32 or stdin64")
    seconds = parse_number(os.environ.get(TIMEOUT_VARIABLE) or DEFAULT_TIMEOUT)
    if not 0 < seconds <= 10**6:
        raise InputError(f"{TIMEOUT_VARIABLE} must be a number of seconds, above 0 and at most 1e6")
    return float(seconds)


def _kill_group(child: subprocess.Popen[bytes]) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(child.pid, signal.SIGKILL)


def _ending(status: int) -> str:
    if status > 0:
        return f"exited with status {status}"
    return f"was killed by signal {-status} ({signal.strsignal(-status)})"


def _quoted(stderr: bytes) -> str:
    lines = [line.strip() for line in stderr.decode(errors="replace").splitlines() if line.strip()]
    return f"; its stderr: {' | '.join(lines)}" if lines else "; its stderr is empty"


def read_child(name: str, arguments: Sequence[str], chunk: int, folder: str) -> Generator[bytes, None, None]:
    """Yield a program's output, at most `chunk` bytes at a time. Raises `SourceError` if it fails or hangs."""
    timeout = child_timeout()
    stderr = b""
    pipe, nothing = subprocess.PIPE, subprocess.DEVNULL
    with ExitStack() as cleanup:
        try:
            child = cleanup.enter_context(
                subprocess.Popen(arguments, stdin=nothing, stdout=pipe, stderr=pipe, cwd=folder, start_new_session=True)
            )
            cleanup.callback(_kill_group, child)
            watchdog = subprocess.Popen(["/bin/sh", "-c", _WATCHDOG, str(child.pid)], stdin=pipe, stderr=nothing)
            cleanup.enter_context(watchdog)
            cleanup.callback(watchdog.kill)
        except (OSError, ValueError) as error:
            raise SourceError(f"{name} could not be started: {error}") from None
        assert child.stdout and child.stderr
        widen_pipe(child.stdout)
        selector = cleanup.enter_context(selectors.DefaultSelector())
        for stream in (child.stdout, child.stderr):
            selector.register(stream, selectors.EVENT_READ)
        deadline = time.monotonic() + timeout
        while True:
            ready = selector.select(0.05)
            for key, _ in ready:
                if not (data := os.read(key.fd, chunk if key.fileobj is child.stdout else 1 << 16)):
                    selector.unregister(key.fileobj)
                elif key.fileobj is child.stderr:
                    stderr = (stderr + data)[-_STDERR_BYTES:]
                else:
                    yield data
                    deadline = time.monotonic() + timeout
            if not ready and (status := child.poll()) is not None:
                if status:
                    raise SourceError(f"{name} {_ending(status)}{_quoted(stderr)}")
                if child.stdout not in selector.get_map():
                    return
            if time.monotonic() > deadline:
                raise Hung(
                    f"{name} gave no output for {timeout:g} s ({TIMEOUT_VARIABLE}) and was killed{_quoted(stderr)}"
                )
