"""A planner's unsaved work, on disk so that a refresh finds it again, and the plant that is kept between visits.

A draft's file is named by its contents and never changes. So two planners who follow one link cannot overwrite each
other: whoever edits moves on to a new file.
"""

import hashlib
import re
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import msgspec
from msgspec import Struct

from dffs.faults import Fault, InputError
from dffs.files.atomic import write_atomically
from dffs.files.stored import format_of
from dffs.i18n import _
from dffs.model import Order, Plant
from dffs.paths import data_folder
from dffs.workspace.typed import TypedBook

FORMAT = 3
KEPT_DAYS = 14
_ID = re.compile(r"[0-9a-f]{20}")

Kind = TypeVar("Kind")


class Draft(Struct, frozen=True):
    """A browser tab's unsaved work.

    `orders` are the last that were read without faults, and `book` is the order table as it is typed now, with any
    faults. A `plant` of None means the kept plant. `notes` holds the values that pages store with `state.remember`.
    """

    orders: tuple[Order, ...] = ()
    orders_name: str = ""
    plant: Plant | None = None
    notes: dict[str, Any] = {}
    format: int = FORMAT
    book: TypedBook | None = None


class _KeptPlant(Struct):
    plant: Plant
    format: int = FORMAT


def read_stored(path: Path, kind: type[Kind], newest: int = FORMAT) -> Kind:
    """Read a JSON file of the data folder, or raise InputError if it is damaged or newer than this program."""
    try:
        data = path.read_bytes()
        if format_of(data) <= newest:
            return msgspec.json.decode(data, type=kind)
    except (OSError, ValueError, RecursionError) as error:
        fault = Fault(_("This file is damaged or cannot be read."), _("Restore it from a backup."), str(path))
        raise InputError([fault]) from error
    raise InputError([Fault(_("A newer dffs saved this file."), _("Upgrade dffs to open it."), str(path))])


def save_draft(draft: Draft) -> str:
    """Store a draft and return its id."""
    data = msgspec.json.encode(draft)
    draft_id = _id_of(data)
    write_atomically(_draft_path(draft_id), data)
    return draft_id


def load_draft(draft_id: str) -> Draft | None:
    """Return a stored draft and restart its `KEPT_DAYS`, or return None if there is none with that id."""
    if not _ID.fullmatch(draft_id) or not _draft_path(draft_id).exists():
        return None
    with suppress(OSError):
        _draft_path(draft_id).touch()
    return read_stored(_draft_path(draft_id), Draft)


def save_upload(data: bytes) -> str:
    """Store an uploaded file beside the drafts, for a draft to refer to, and return its id."""
    write_atomically(_upload_path(_id_of(data)), data)
    return _id_of(data)


def load_upload(upload_id: str) -> bytes | None:
    """Return a stored upload, or None if there is none with that id."""
    with suppress(OSError):
        return _upload_path(upload_id).read_bytes() if _ID.fullmatch(upload_id) else None
    return None


def prune_drafts() -> None:
    """Delete the drafts and uploads that nobody has opened for `KEPT_DAYS`."""
    for path in (data_folder() / "drafts").glob("*"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > KEPT_DAYS * 86_400:
                path.unlink()


def keep_plant(plant: Plant) -> None:
    """Make a plant the one that every new visit starts with. A file that cannot be read is set aside, not lost."""
    try:
        kept_plant()
    except InputError:
        _plant_path().replace(_plant_path().with_name(f"plant-unreadable-{int(time.time())}.json"))
    write_atomically(_plant_path(), msgspec.json.encode(_KeptPlant(plant)))


def kept_plant() -> Plant | None:
    """Return the plant saved for later visits, or None. Raise InputError if its file cannot be read."""
    return read_stored(_plant_path(), _KeptPlant).plant if _plant_path().exists() else None


def _id_of(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:20]


def _upload_path(upload_id: str) -> Path:
    return data_folder() / "drafts" / f"{upload_id}.upload"


def _draft_path(draft_id: str) -> Path:
    return data_folder() / "drafts" / f"{draft_id}.json"


def _plant_path() -> Path:
    return data_folder() / "plant.json"
