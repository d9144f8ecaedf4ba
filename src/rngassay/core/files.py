"""Writing files atomically, and without overwriting files that rngassay did not write."""

import os
import re
import threading
from pathlib import Path

from rngassay.core.errors import InputError, reworded


def check_writable(path: str | Path) -> None:
    """Raise `InputError` if `write_file` would fail, so that the user finds out before a long run and not after."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {target.parent}")
    if not os.access(target if target.exists() else target.parent, os.W_OK):
        raise InputError(f"cannot write {path}: permission denied")


def check_outputs(outputs: list[Path], inputs: list[str]) -> None:
    """Refuse, before any work, an output that cannot be written or would replace an input."""
    taken = {
        os.path.realpath(re.sub(r"\.py:.*", ".py", name))
        for name in inputs
        if os.path.splitext(name)[1] or os.path.exists(name)
    }
    for path in outputs:
        check_writable(path)
        if os.path.realpath(path) in taken:
            raise InputError(f"{path} is already an input or an output of this run; choose another name")
        taken.add(os.path.realpath(path))


def write_file(path: str | Path, content: str | bytes) -> None:
    """Replace the file atomically: a failure leaves the old contents. A device or a pipe is appended to."""
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{os.getpid()}-{threading.get_ident()}.tmp")
    with reworded(f"cannot write {path}", catching=OSError):
        if str(path).startswith("/dev/") or (target.exists() and not target.is_file()):
            with open(path, "ab") as device:
                device.write(data)
            return
        try:
            draft.write_bytes(data)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


#: Matches the mark that identifies a JSON, HTML, SVG or PDF file as written by rngassay.
_SIGNATURE = re.compile(
    rb'\A\{\s*"format": \d+,\s*"kind": "|<meta name="generator" content="rngassay |'
    rb"<dc:title>rngassay</dc:title>|/Creator \(rngassay\)"
)


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "a file is in the way" if isinstance(error, FileExistsError | NotADirectoryError) else error.strerror
        raise InputError(f"cannot make the folder {folder}: {cause}") from None


def claim_files(folder: Path, *names: str) -> None:
    """Make the folder. Raise `InputError` if one of `names` in it is a file that rngassay did not write."""
    make_folder(folder)
    for path in (folder / name for name in names):
        check_writable(path)
        with reworded(f"cannot read {path}", catching=OSError):
            foreign = path.is_file() and path.stat().st_size and not _SIGNATURE.search(path.read_bytes())
        if foreign:
            raise InputError(f"{path} was not written by rngassay and would be lost; move it, or name another folder")
