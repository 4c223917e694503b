"""The one way in for orders and plant tables."""

import csv
import io
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Generic, TypeVar

from dffs.faults import Fault
from dffs.model import Distance, Factory, Order, OrderLine, Plant, Product, Routing, Settings, TruckType

T = TypeVar("T")


@dataclass(frozen=True)
class Upload:
    name: str
    data: bytes


@dataclass(frozen=True)
class Choices:
    columns: Mapping[str, str] = field(default_factory=dict)
    day_first: bool | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None


@dataclass(frozen=True)
class Reading(Generic[T]):
    value: T
    notices: tuple[Fault, ...] = ()


Source = str | Path | Upload


def _rows(source: Source) -> list[dict[str, str]]:
    data = source.data if isinstance(source, Upload) else Path(source).read_bytes()
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))


def read_plant(source: Source) -> Reading[Plant]:
    def table(name: str) -> list[dict[str, str]]:
        path = Path(str(source)) / f"{name}.csv"
        return _rows(path) if path.exists() else []

    def numbers(row: dict[str, str], *names: str) -> list[float]:
        return [float(row.get(name) or 0) for name in names]

    stages = range(1, 1 + sum(name.startswith("machines_") for name in table("factories")[0]))
    factories = tuple(
        Factory(
            r["factory"], r["name"], *numbers(r, "latitude", "longitude"),
            tuple(int(r[f"machines_{s}"]) for s in stages),
            *numbers(r, "available_h", "warehouse_m3", "storage_cost_per_m3_h"),
            tuple(numbers(r, *(f"changeover_minutes_{s}" for s in stages))),
        )
        for r in table("factories")
    )
    products = tuple(Product(r["product"], r["name"], *numbers(r, "weight_kg", "volume_m3")) for r in table("products"))
    routings = tuple(
        Routing(r["factory"], r["product"], float(r["unit_cost"]), tuple(numbers(r, *(f"minutes_{s}" for s in stages))))
        for r in table("routings")
    )
    trucks = tuple(
        TruckType(r["truck_type"], int(r["count"]) if r.get("count") else None, *numbers(r, *TruckType.__struct_fields__[2:]))
        for r in table("trucks")
    )
    kinds = {"return_trip": "yes".__eq__, "currency": str, "plan_start": datetime.fromisoformat}
    settings = Settings(**{r["setting"]: kinds.get(r["setting"], float)(r["value"]) for r in table("settings")})
    distances = tuple(Distance(r["from"], r["to"], float(r["km"])) for r in table("distances"))
    return Reading(Plant(factories, products, routings, trucks, settings, distances))


def read_orders(source: Source, plant: Plant, choices: Choices | None = None) -> Reading[tuple[Order, ...]]:
    book: dict[str, list[dict[str, str]]] = {}
    for row in _rows(source):
        book.setdefault(row["order"], []).append(row)
    return Reading(
        tuple(
            Order(
                name, rows[0]["customer"], float(rows[0]["latitude"]), float(rows[0]["longitude"]),
                tuple(OrderLine(r["product"], int(r["quantity"]), r.get("made_at") or None) for r in rows),
                float(rows[0]["due_h"]) if rows[0].get("due_h") else None,
            )
            for name, rows in book.items()
        )
    )
