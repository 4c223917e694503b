"""The tables of the factory floor: machines, downtime and changeovers."""

import re
from collections.abc import Sequence
from datetime import datetime

from dffs.files.parse.numbers import parse_number
from dffs.files.parse.text import as_text, fold, in_digits
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.lookup import IdLookup
from dffs.files.table.moments import MomentColumn
from dffs.files.table.records import Record
from dffs.files.table.report import listed
from dffs.i18n import _
from dffs.model import Changeover, Downtime, Factory, MachineRow, Plant, Product

ALL = ("all", "any", "*", "全部", "所有", "全厂", "不限")
FASTEST = 10
"""A speed is relative, so one over this is probably a percentage or metres a minute."""

_NUMBERED = re.compile(
    r"(?:stage|step|machine|line|no\.?|工序|阶段|机台|第|#)?(\d{1,6})(?:道工序|工序|道|段|[号#][机线]?)?"
)
_OTHER_SEPARATORS = re.compile(r"[,，、/|]")


class Floor:
    """Reads the three tables against the factories and products. A row with a fault is left out."""

    def __init__(self, factories: Sequence[Factory], products: Sequence[Product]) -> None:
        self.factory = {factory.id: factory for factory in factories}
        self.stages = len(factories[0].machines)
        self.factories = IdLookup({f.id: f.name for f in factories}, _("The plant has no such factory."))
        self.families = {product.family: product.family for product in products if product.family}
        names = self.families | {product.id: product.name for product in products}
        self.products = IdLookup(names, _("The plant has no such product or family."))

    def machines(self, reader: CellReader) -> tuple[MachineRow, ...]:
        machines = []
        rows: dict[tuple[str, int, int], int] = {}
        for record in reader.table.records:
            factory, stage = self.factories.find(reader, record, "factory"), self._stage(reader, record)
            number = self._machine(reader, record, factory, stage) if stage else None
            name, speed = reader.text(record, "name", required=False) or "", _speed(reader, record)
            makes = self._makes(reader, record)
            if not (factory and stage and number):
                continue
            if (first := rows.setdefault((factory, stage, number), record.row)) != record.row:
                cause = _("Row {row} already has this machine.", row=first)
                reader.fault(record, "machine", cause, _("Keep one row, and list its products with ; between them."))
            machines.append(MachineRow(factory, stage, number, name, speed, makes))
        return tuple(machines)

    def downtime(
        self, reader: CellReader, machines: Sequence[MachineRow], start: datetime | None
    ) -> tuple[Downtime, ...]:
        stops: list[Downtime] = []
        beginnings, ends = MomentColumn(reader, "from_h", start), MomentColumn(reader, "to_h", start)
        for record in reader.table.records:
            is_everywhere = _says_all(record, "factory") and as_text(record.cells["factory"]) not in self.factory
            factory = None if is_everywhere else self.factories.find(reader, record, "factory")
            stage = self._stage(reader, record) if _names_one(reader, record, "stage") else None
            number = None
            if _names_one(reader, record, "machine"):
                stage, number = self._stopped(reader, record, factory, stage, machines)
            from_h, to_h = beginnings.read(record, required=True), ends.read(record, required=True)
            reason = reader.text(record, "reason", required=False) or ""
            if from_h is None or to_h is None:
                continue
            if to_h <= from_h:
                reader.fault(record, "to_h", _("This downtime does not end after it begins."), _("Correct either end."))
            elif to_h <= 0:
                reader.notice(record, "to_h", _("This downtime is over before the plan starts."))
            places = self.factory if is_everywhere else filter(None, [factory])
            stops += (Downtime(place, stage, number, from_h, to_h, reason) for place in places)
        return tuple(stops)

    def changeovers(self, reader: CellReader) -> tuple[Changeover, ...]:
        found: dict[tuple[str | None, int, str, str], tuple[float, int]] = {}
        for record in reader.table.records:
            is_local = _names_one(reader, record, "factory")
            factory = self.factories.find(reader, record, "factory") if is_local else None
            stage, minutes = self._stage(reader, record), reader.number(record, "minutes")
            before, after = (self.products.find(reader, record, field) for field in ("from", "to"))
            if not (stage and before and after) or minutes is None or (is_local and not factory):
                continue
            first_minutes, first_row = found.setdefault((factory, stage, before, after), (minutes, record.row))
            if first_minutes != minutes:
                cause = _(
                    "Row {row} gives {minutes:,g} minutes for the same change.", row=first_row, minutes=first_minutes
                )
                reader.fault(record, "minutes", cause, _("Keep one of the two rows."))
            elif before == after and before not in self.families and minutes:
                reader.notice(record, "to", _("A product needs no changeover to itself, so this row is not used."))
        return tuple(Changeover(*change, minutes) for change, (minutes, _row) in found.items())

    def _stage(self, reader: CellReader, record: Record) -> int | None:
        if (text := reader.text(record, "stage")) is None:
            return None
        if 1 <= (stage := _number_in(text)) <= self.stages:
            return stage
        remedy = _("Give its number, from 1 to {last}.", last=self.stages)
        reader.fault(record, "stage", _("The factories have no such stage."), remedy)
        return None

    def _machine(self, reader: CellReader, record: Record, factory: str | None, stage: int | None) -> int | None:
        """Return a machine's number. Where the factory or the stage is not known, any of them may have it."""
        if (text := reader.text(record, "machine")) is None:
            return None
        factories = [self.factory[factory]] if factory else self.factory.values()
        last = max(f.machines[stage - 1] if stage else max(f.machines) for f in factories)
        if 1 <= (number := _number_in(text)) <= last:
            return number
        remedy = _("Give its number, from 1 to {last}, or add a machine in the factories table.", last=last)
        reader.fault(record, "machine", _("The factory has no such machine at this stage."), remedy)
        return None

    def _stopped(
        self, reader: CellReader, record: Record, factory: str | None, stage: int | None, machines: Sequence[MachineRow]
    ) -> tuple[int | None, int | None]:
        """Return the stage and number of a machine that is given by its number, or by its name."""
        text = as_text(record.cells["machine"])
        near = [row for row in machines if row.factory == factory and stage in (None, row.stage) and row.name]
        named = [] if text.isdecimal() else [row for row in near if fold(row.name) == fold(text)]
        if len(named) == 1:
            return named[0].stage, named[0].machine
        if named:
            reader.fault(record, "machine", _("More than one has this name."), _("Give its stage and its number."))
        elif near and not _number_in(text):
            remedy = _("Give its number, or one of: {names}.", names=listed([row.name for row in near]))
            reader.fault(record, "machine", _("The factory has no such machine at this stage."), remedy)
        elif number := self._machine(reader, record, factory, stage):
            if not reader.has(record, "stage") and self.stages > 1:
                cause = _("With no stage, this stops the machine of this number at every stage.")
                reader.notice(record, "machine", cause, _("Give the stage if one machine is meant."))
            return stage, number
        return stage, None

    def _makes(self, reader: CellReader, record: Record) -> tuple[str, ...]:
        text = reader.text(record, "makes") if reader.has(record, "makes") else None
        if not text or (_says_all(record, "makes") and not self.products.knows(text)):
            return ()
        names = [
            name.strip()
            for part in ([text] if self.products.knows(text) else re.split("[;；\n]", text))
            for name in ([part] if self.products.knows(part) else _OTHER_SEPARATORS.split(part))
        ]
        found = (self.products.find(reader, Record(record.row, {"makes": name}), "makes") for name in names if name)
        return tuple(dict.fromkeys(filter(None, found)))


def notice_unmade(reader: CellReader, plant: Plant) -> None:
    """Tell of routings that are of no use, since no machine of a stage makes their product."""
    for factory in plant.factories:
        for number, stage in enumerate(plant.floor[factory.id], start=1):
            routings = (r for r in plant.routings if r.factory == factory.id and r.minutes[number - 1] > 0)
            if unmade := [routing.product for routing in routings if not stage.makers(routing.product)]:
                cause = _(
                    "No machine at stage {stage} of {factory} makes {names}, so that factory cannot make them.",
                    stage=number,
                    factory=factory.id,
                    names=listed(unmade),
                )
                reader.notice(None, "makes", cause, _("If it can, add them to what a machine makes."))


def _speed(reader: CellReader, record: Record) -> float:
    speed = (reader.has(record, "speed") and reader.positive(record, "speed")) or 1.0
    if speed > FASTEST:
        cause = _("This machine works {speed:,g} times as fast as the routings say.", speed=speed)
        reader.notice(record, "speed", cause, _("A speed is relative: write 1.2 or 120% for a fifth faster."))
    return speed


def _number_in(text: str) -> int:
    """Return the number in "2", "Stage 2", 工序二 or 2号机, or else 0."""
    if found := _NUMBERED.fullmatch(in_digits(fold(text))):
        return int(found[1])
    figure = parse_number(text)
    value = min(figure.values.values()) if figure and not figure.unit else 0.0
    return int(value) if value.is_integer() else 0


def _says_all(record: Record, field: str) -> bool:
    return fold(as_text(record.cells.get(field, ""))) in ALL


def _names_one(reader: CellReader, record: Record, field: str) -> bool:
    return reader.has(record, field) and not _says_all(record, field)
