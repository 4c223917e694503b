"""Atomic file writes: afterwards a file has either its new contents in full or its old ones.

The data goes to a temporary file in the same folder, which then replaces the target. An OSError always names the
target, because the temporary file's name would mean nothing to the user.
"""

import os
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

PAUSES_S = (0.01, 0.03, 0.1, 0.3, 0.6, 1.0)
"""The waits between attempts to replace a file.

Windows refuses to replace a file that is open. A virus scanner or another reader closes it within these two seconds.
Excel keeps it open, so the last attempt raises the error.
"""


def write_atomically(path: Path, data: bytes) -> None:
    """Write a file, creating its folder if needed. If the disk fills or the power fails, the old contents stay."""
    with _temporary_beside(path) as temporary:
        if _is_device(path):
            path.write_bytes(data)
            return
        with temporary.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        _replace(temporary, path)


def require_writable(path: Path) -> None:
    """Raise the OSError that writing to a path would raise, so that a long search does not end in one.

    `tempfile` cannot be used for this: on Windows it takes a denied permission for a name clash, and retries almost
    without end.
    """
    with _temporary_beside(path) as temporary:
        if not _is_device(path):
            temporary.write_bytes(b"\n")


def _is_device(path: Path) -> bool:
    """Tell whether a path is a device or a pipe, such as /dev/stdout, which must be written to and never replaced."""
    return path.exists() and not path.is_file()


@contextmanager
def _temporary_beside(path: Path) -> Iterator[Path]:
    """Yield a temporary path in the target's folder, and remove it afterwards. Errors are renamed to the target."""
    temporary = path.parent / f".{uuid.uuid4().hex[:12]}.tmp"
    try:
        with suppress(FileExistsError):  # If a file has the folder's name, the write gives a clearer error.
            path.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), os.fspath(path)) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def _replace(temporary: Path, path: Path) -> None:
    for pause_s in PAUSES_S:
        with suppress(PermissionError):
            temporary.replace(path)
            return
        time.sleep(pause_s)
    temporary.replace(path)
