"""Finding the saved runs that searched the same orders, so that their settings can be compared."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import msgspec
from msgspec.structs import replace

from dffs.model import MOVED_BY_HAND, Order, Plant, Point, Problem, Search, Settings
from dffs.workspace.store import RunCard, RunStore

MOST_RUNS = 30


@dataclass(frozen=True)
class ComparableRun:
    """A saved run, with what is needed to compare its settings with those of others.

    `tables_hash` is equal for runs whose plants differ only in their settings. `front` is empty if the run found no
    feasible plan.
    """

    card: RunCard
    front: tuple[Point, ...]
    search: Search
    settings: Settings
    tables_hash: int


class _Inputs(msgspec.Struct):
    """The part of a result file that can be read without checking and costing its plans."""

    search: Search
    problem: Problem


def comparable_runs(store: RunStore, orders: Sequence[Order], including: str = "") -> list[ComparableRun]:
    """Return the latest `MOST_RUNS` ended runs on these orders, newest first.

    The run with the id `including` is added even if it is older. Re-plans and moves by hand start from an existing
    plan, so they are not comparable and are left out.
    """
    orders_hash, found = _orders_hash(orders), list[ComparableRun]()
    for card in store.listing()[0]:
        summary = card.summary
        if not summary or summary.parent is not None or summary.algorithm == MOVED_BY_HAND or card.status == "running":
            continue
        if summary.orders == len(orders) and (len(found) < MOST_RUNS or card.id == including):
            with suppress(OSError, ValueError, RecursionError):  # The Saved runs page reports damaged runs.
                its_orders_hash, search, settings, tables_hash = _read(store, card.id)
                if its_orders_hash == orders_hash:
                    found.append(
                        ComparableRun(card, summary.front if summary.feasible else (), search, settings, tables_hash)
                    )
    return found


@lru_cache(maxsize=512)
def _read(store: RunStore, run_id: str) -> tuple[int, Search, Settings, int]:
    stored = msgspec.json.decode(store.result_file(run_id), type=_Inputs)
    plant = stored.problem.plant
    return _orders_hash(stored.problem.orders), stored.search, plant.settings, _tables_hash(plant)


def _orders_hash(orders: Sequence[Order]) -> int:
    return hash(frozenset(orders))


def _tables_hash(plant: Plant) -> int:
    """Hash the plant's tables that affect a search. The customers do not, as each order holds its own position."""
    return hash(replace(plant, settings=Settings(), customers=(), column_answers=(), illustrative=None))
