"""Matching a stock report's warehouses to the plant's factories, and remembering the answers."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from difflib import SequenceMatcher

from msgspec.structs import replace

from dffs.faults import Fault, InputError, option_remedy
from dffs.files.formats.source import Question
from dffs.files.parse.text import fold
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.records import Record
from dffs.files.table.report import listed
from dffs.i18n import _, sentences
from dffs.i18n.units import factory_name
from dffs.model import Plant, Warehouse

PLACE_FIELDS = ("factory", "warehouse", "warehouse_code")
"""The columns of a report that say where its goods are."""
NOT_OURS = ""
"""The answer for a warehouse whose goods are not to be counted."""

_NOT_FOR_SALE = re.compile(
    "不良|次品|残次|废|退货|待检|原料|原材料|材料|半成品|样品|在途|寄售|虚拟|"
    "scrap|reject|return|quarantine|raw|sample|transit|consign|virtual|partner|customer|vendor"
)
_GENERIC = re.compile("成品|仓库|工厂|分厂|基地|公司|有限|[仓库厂]|warehouse|factory|plant|mill|stock|finished|goods")
"""Words that most names of warehouses and factories share, and that so say nothing about which belongs to which."""


@dataclass(frozen=True)
class WarehouseQuestion(Question):
    """Asks which factory a warehouse belongs to. Its `answers` are the factories' ids, and `NOT_OURS`.

    `suggested` is the likeliest of them, or None if the warehouse's name gives no hint.
    """

    warehouse: str = ""
    suggested: str | None = None


def with_warehouses(plant: Plant, answers: Mapping[str, str]) -> Plant:
    """Return a plant that remembers each warehouse's factory, given by id or name, or `NOT_OURS`.

    Raises:
        InputError: An answer is not one of the plant's factories.
    """
    factories: dict[str, str | None] = {NOT_OURS: None, **_factories_by_name(plant)}
    cause, remedy = _("The plant has no such factory."), _("Use one of: {names}.", names=listed(list(plant.factory)))
    if faults := [Fault(cause, remedy, value=text) for text in answers.values() if fold(text) not in factories]:
        raise InputError(faults)
    answered = (Warehouse(name.strip(), factories[fold(text)]) for name, text in answers.items() if name.strip())
    return replace(plant, warehouses=tuple({fold(w.name): w for w in (*plant.warehouses, *answered)}.values()))


class WarehouseMatcher:
    """Finds the factory of each row of one report.

    A warehouse is a path: the ERP's own plant if there is one, then its name, which in Odoo may go on down to a shelf.
    The longest start of that path that the warehouses table has decides. So "1000/0002" overrules "1000", and
    "WH/Stock" covers "WH/Stock/Shelf 1". A factory's own id or name needs no row there.

    Attributes:
        matched: The factory of each warehouse met so far, by its name. It is None for one that is not ours.
    """

    def __init__(self, reader: CellReader, plant: Plant) -> None:
        self._reader, self._plant = reader, plant
        self._known: dict[str, str | None] = {**_factories_by_name(plant)}
        self._known |= {fold(warehouse.name): warehouse.factory for warehouse in plant.warehouses}
        self._asked: set[str] = set()
        self.matched: dict[str, str | None] = {}

    def factory(self, record: Record) -> str | None:
        """Return a row's factory. It is None if the warehouse is not ours, and after a question or a fault."""
        reader = self._reader
        if not (fields := [field for field in PLACE_FIELDS if field in reader.table.headers]):
            return self._plant.factories[0].id
        site, name, code = (reader.text(record, f) or "" if reader.has(record, f) else "" for f in PLACE_FIELDS)
        if not (site or name or code):
            reader.fault(record, fields[0], _("This cell is empty."), _("Fill it in, or delete the row."))
            return None
        parts = (name or code).split("/")
        names = [*("/".join(parts[:length]) for length in range(len(parts), 0, -1)), code]
        spellings = [*(f"{site}/{name}" for name in names if site), *names, site]
        warehouse = "/".join(filter(None, [site, *parts[:2]]))
        if found := next((text for text in spellings if text and fold(text) in self._known), None):
            self.matched[warehouse if found == site else found] = self._known[fold(found)]
            return self._known[fold(found)]
        if fold(warehouse) not in self._asked:
            self._asked.add(fold(warehouse))
            self._ask(record, "warehouse" if name else "warehouse_code" if code else "factory", warehouse)
        return None

    def _ask(self, record: Record, field: str, warehouse: str) -> None:
        plant, suggested = self._plant, _suggested_factory(self._plant, warehouse)
        cause = _("The plant does not say which factory the warehouse “{name}” belongs to.", name=warehouse)
        remedy = sentences(
            option_remedy(
                _(
                    'Add it to the plant’s warehouses table, or answer here (--warehouse "{name}={factory}").',
                    name=warehouse,
                    factory=_("FACTORY") if suggested is None else suggested,
                ),
                page=_("Add it under Warehouses on the Plant page."),
            ),
            _(
                "The factories are {names}; leave it blank if its goods are not to count.",
                names=listed([*plant.factory]),
            ),
        )
        answers = (*((key, factory_name(plant, key)) for key in plant.factory), (NOT_OURS, _("Not one of ours")))
        where = asdict(self._reader.table.fault(cause, remedy, record, field))
        self._reader.report.faults.append(
            WarehouseQuestion(**where, topic="warehouse", answers=answers, warehouse=warehouse, suggested=suggested)
        )


def _factories_by_name(plant: Plant) -> dict[str, str]:
    """Return the factories' ids by their folded ids and names. A name that two of them share is left out."""
    names = [fold(factory.name) for factory in plant.factories]
    unique = {name: key for name, key in zip(names, plant.factory, strict=True) if name and names.count(name) == 1}
    return unique | {fold(key): key for key in plant.factory}


def _suggested_factory(plant: Plant, warehouse: str) -> str | None:
    """Return the likeliest answer for a warehouse: the one factory whose id, name or warehouses it is named after."""
    if _NOT_FOR_SALE.search(fold(warehouse)):
        return NOT_OURS
    words = set(re.findall("[a-z0-9]+", warehouse.casefold()))
    likeness = {
        f.id: len(warehouse)
        if f.id.casefold() in words
        else _longest_shared(warehouse, [f.name, *(w.name for w in plant.warehouses if w.factory == f.id)])
        for f in plant.factories
    }
    best = [key for key, length in likeness.items() if length == max(likeness.values())]
    return best[0] if len(best) == 1 else None


def _longest_shared(text: str, names: Iterable[str]) -> int:
    """Return the length of the longest telling part that a text shares with any name: 2 characters, or 4 letters."""
    own, longest = _GENERIC.sub("", fold(text)), 0
    for name in names:
        start, _other, size = SequenceMatcher(None, own, _GENERIC.sub("", fold(name))).find_longest_match()
        if size >= (4 if own[start : start + size].isascii() else 2):
            longest = max(longest, size)
    return longest
