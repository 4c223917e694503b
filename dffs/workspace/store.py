"""The saved runs. Each has a folder of its own, with the result file and a small card that the list is drawn from."""

import math
import re
import secrets
import shutil
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, Literal

import msgspec
from filelock import FileLock, Timeout
from msgspec import Struct
from msgspec.structs import replace

from dffs.faults import Fault, InputError
from dffs.files.atomic import write_atomically
from dffs.files.results import encode_result, read_result, write_result
from dffs.i18n import _
from dffs.model import Ending, Point, Result
from dffs.model.bound import Bound, least_weighted
from dffs.paths import data_folder
from dffs.workspace.drafts import read_stored

FORMAT = 1
RUN_ID = re.compile(r"\d{8}-\d{6}-[0-9a-f]{6}")

Status = Literal["running", "finished", "stopped", "interrupted"]
"""A `running` run whose lock no process holds was cut short. It becomes `interrupted` once a user has been told."""
FINAL_STATUS: dict[Ending, Status] = {"budget": "finished", "stopped": "stopped", "unfinished": "interrupted"}


class RunSummary(Struct, frozen=True):
    """Enough of a result to list it and draw its front. `parent` is the run that a re-plan started from."""

    orders: int
    front: tuple[Point, ...]
    feasible: bool
    algorithm: str
    currency: str
    parent: str | None


class RunCard(Struct, frozen=True):
    """A run's entry in the list, stored as card.json so that listing runs does not open their results.

    `plan_number` is the chosen plan, or 0 until one is chosen. `summary` is None until there is a result.
    """

    id: str
    name: str
    created: datetime
    status: Status = "running"
    plan_number: int = 0
    summary: RunSummary | None = None
    format: int = FORMAT


class _StoredBounds(Struct, frozen=True):
    bounds: tuple[Bound, ...]
    format: int = FORMAT


def new_card(name: str) -> RunCard:
    now = datetime.now().astimezone()
    return RunCard(f"{now:%Y%m%d-%H%M%S}-{secrets.token_hex(3)}", name, now)


class RunStore:
    """The saved runs in one folder. It is safe to use from any thread.

    A card or result that cannot be written stays in memory and is served from there. `write_error` says why.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._lock = threading.RLock()
        self._unwritten_cards: dict[str, RunCard] = {}
        self._unwritten_results: dict[str, Result] = {}
        self._errors: dict[str, OSError] = {}

    def listing(self) -> tuple[list[RunCard], dict[str, Fault]]:
        """Return the runs, newest first, and by id the fault of each one whose card cannot be read."""
        stored = {path.parent.name for path in self.folder.glob("*/*.json") if RUN_ID.fullmatch(path.parent.name)}
        cards, unreadable = [], {}
        for run_id in sorted(stored | set(self._unwritten_cards)):
            try:
                cards.append(self.card(run_id))
            except InputError as error:
                unreadable[run_id] = error.faults[0]
        return sorted(cards, key=lambda card: card.created.timestamp(), reverse=True), unreadable

    def has(self, run_id: str) -> bool:
        return run_id in self._unwritten_cards or bool(RUN_ID.fullmatch(run_id) and (self.folder / run_id).is_dir())

    def card(self, run_id: str) -> RunCard:
        """Return a run's card. Raise InputError if the run is deleted or its card is damaged."""
        if not self.has(run_id):
            cause = _("This run is no longer among the saved runs.")
            raise InputError([Fault(cause, _("Open another one, or run the optimiser again."))])
        card = self._unwritten_cards.get(run_id) or read_stored(self.folder / run_id / "card.json", RunCard, FORMAT)
        return replace(card, id=run_id)

    def result(self, run_id: str) -> Result:
        """Return a run's result, checked and costed again. Raise InputError if it cannot be read."""
        if result := self._unwritten_results.get(run_id):
            return result
        path = self._result_path(run_id)
        return _read_version(path, path.stat().st_mtime_ns if path.exists() else 0)

    def result_file(self, run_id: str) -> bytes:
        """Return the result as it is stored, whether or not this program can read it."""
        result = self._unwritten_results.get(run_id)
        return encode_result(result) if result else self._result_path(run_id).read_bytes()

    def has_result(self, run_id: str) -> bool:
        return run_id in self._unwritten_results or self._result_path(run_id).exists()

    def update(self, run_id: str, **fields: Any) -> None:
        """Change fields of a card. A run that was deleted meanwhile stays deleted."""
        with self._lock:
            if self.has(run_id):
                self._write_card(replace(self.card(run_id), **fields))

    def save_result(self, run_id: str, result: Result, status: Status) -> None:
        """Replace a run's result. The card is written second, so it never describes a result that is not on disk."""
        try:
            write_result(result, self._result_path(run_id))
        except OSError as error:
            self._unwritten_results[run_id], self._errors[run_id] = result, error
        else:
            self._unwritten_results.pop(run_id, None)
        self.update(run_id, status=status, summary=_summary(result))

    def bounds(self, run_id: str, result: Result) -> tuple[Bound, ...]:
        """Return a run's saved lower bounds, or none if their file is missing, damaged or belongs to other plans."""
        with suppress(InputError):
            bounds = read_stored(self.folder / run_id / "bounds.json", _StoredBounds, FORMAT).bounds
            if all(math.isclose(b.best or 0, least_weighted(result, b.weight_cost, b.weight_co2) or 0) for b in bounds):
                return bounds
        return ()

    def save_bounds(self, run_id: str, bounds: tuple[Bound, ...]) -> None:
        """Save a run's lower bounds. A failure to write is ignored, since they can be computed again."""
        with self._lock, suppress(OSError):
            if self._result_path(run_id).exists():
                write_atomically(self.folder / run_id / "bounds.json", msgspec.json.encode(_StoredBounds(bounds)))

    def add_result(self, name: str, result: Result) -> str:
        """Store a result that was made elsewhere, and return its new id."""
        card = new_card(name)
        with self.working_on(card):
            self.save_result(card.id, result, FINAL_STATUS[result.search.ending])
        return card.id

    def write_error(self, run_id: str) -> OSError | None:
        """Return why a run is held only in memory, or None if it is on disk."""
        return self._errors.get(run_id) if run_id in self._unwritten_cards else None

    def write_again(self, run_id: str) -> None:
        """Try once more to write what is only in memory."""
        if result := self._unwritten_results.get(run_id):
            self.save_result(run_id, result, self.card(run_id).status)
        else:
            self.update(run_id)

    def delete(self, run_id: str) -> None:
        with self._lock:
            if self.has(run_id):
                self._unwritten_cards.pop(run_id, None)
                self._unwritten_results.pop(run_id, None)
                with suppress(FileNotFoundError, NotADirectoryError):
                    shutil.rmtree(self.folder / run_id)

    @contextmanager
    def working_on(self, card: RunCard) -> Iterator[None]:
        """Add a run and hold its file lock. The system frees the lock if this process dies: see `was_cut_short`."""
        with ExitStack() as held:
            with suppress(OSError):
                (self.folder / card.id).mkdir(parents=True)
                held.enter_context(self._run_lock(card.id))
            self._write_card(card)
            yield

    def was_cut_short(self, run_id: str) -> bool:
        """Tell whether a run says that it is running although no process works on it."""
        with self._lock, suppress(Timeout, OSError, InputError):
            if run_id not in self._unwritten_cards and self.card(run_id).status == "running":
                with self._run_lock(run_id):
                    return self.card(run_id).status == "running"
        return False

    def close_cut_short(self, run_id: str) -> None:
        """Mark a run that was cut short as interrupted and remove its temporary files, or delete it if it has no
        result.
        """
        if not self.has_result(run_id):
            self.delete(run_id)
            return
        for leftover in (self.folder / run_id).glob(".*.tmp"):
            leftover.unlink(missing_ok=True)
        self.update(run_id, status="interrupted", summary=_summary(self.result(run_id)))

    def _write_card(self, card: RunCard) -> None:
        try:
            if card.id not in self._unwritten_results:
                write_atomically(self.folder / card.id / "card.json", msgspec.json.encode(card))
                self._unwritten_cards.pop(card.id, None)
                return
        except OSError as error:
            self._errors[card.id] = error
        self._unwritten_cards[card.id] = card

    def _run_lock(self, run_id: str) -> FileLock:
        return FileLock(self.folder / run_id / "lock", timeout=0, thread_local=False)

    def _result_path(self, run_id: str) -> Path:
        return self.folder / run_id / "result.json"


def run_store() -> RunStore:
    """Return the store of the data folder, which all sessions share."""
    return _store_in(data_folder() / "runs")


_store_in = cache(RunStore)


@lru_cache(maxsize=3)
def _read_version(path: Path, _changed_ns: int) -> Result:
    """Read a result, cached by path and modification time. A large one takes seconds, and each refresh needs it."""
    return read_result(path)


def _summary(result: Result) -> RunSummary:
    return RunSummary(
        orders=len(result.problem.orders),
        front=tuple((plan.cost, plan.co2_kg) for plan in result.plans),
        feasible=result.feasible,
        algorithm=result.search.algorithm,
        currency=result.problem.plant.settings.currency,
        parent=result.origin.parent if result.origin else None,
    )
