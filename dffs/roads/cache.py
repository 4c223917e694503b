"""A disk cache of measured roads. Any of it may be deleted, and failing to read or write it only costs time."""

import hashlib
import math
import time
import uuid
from contextlib import suppress
from pathlib import Path

import numpy as np

from dffs.paths import data_folder
from dffs.roads.sphere import Ints

MOST_BYTES = 500_000_000
PRUNE_EVERY_S = 60

_pruned_at = -math.inf


def read_cached(key: bytes, fresh_s: float = math.inf) -> Ints | None:
    """Return the array stored under a key, or None if it is missing, damaged or older than `fresh_s` seconds."""
    with suppress(Exception):  # Missing or damaged: the archive's checksum finds the latter.
        if time.time() - _path(key).stat().st_mtime < fresh_s:
            with _path(key).open("rb") as file, np.load(file) as stored:
                return stored["values"]
    return None


def write_cached(key: bytes, values: Ints) -> None:
    """Store an array atomically, and now and then prune the cache to its size limit."""
    global _pruned_at
    path = _path(key)
    temporary = path.with_name(f"{uuid.uuid4().hex}.npz")
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            np.savez(temporary, values=values)
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)
        if values.nbytes > MOST_BYTES / 100 or time.monotonic() - _pruned_at > PRUNE_EVERY_S:
            _pruned_at = time.monotonic()
            prune(path.parent, MOST_BYTES)


def prune(folder: Path, most_bytes: int) -> None:
    """Delete the oldest files beyond a total size."""
    files = sorted(((path.stat(), path) for path in folder.glob("*.npz")), key=lambda file: -file[0].st_mtime)
    for status, path in files:
        most_bytes -= status.st_size
        if most_bytes < 0:
            path.unlink(missing_ok=True)


def _path(key: bytes) -> Path:
    return data_folder() / "roads" / f"{hashlib.sha256(key).hexdigest()[:32]}.npz"
