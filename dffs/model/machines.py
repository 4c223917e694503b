"""Machines and stages: what they make, how fast, when they are open, and their sequence-dependent changeovers."""

from collections.abc import Mapping
from dataclasses import dataclass

from msgspec import Struct

from dffs.model.fields import Count, NonNegative, Positive
from dffs.model.hours import Calendar, Span


class MachineRow(Struct, frozen=True):
    """A row of the machines table. Stages and machines count from 1, and an empty `makes` means every product."""

    factory: str
    stage: Count
    machine: Count
    name: str = ""
    speed: Positive = 1.0
    makes: tuple[str, ...] = ()


class Downtime(Struct, frozen=True):
    """A period in which machines are stopped. A stage or machine of None means all of them."""

    factory: str
    stage: Count | None
    machine: Count | None
    from_h: float
    to_h: float
    reason: str = ""

    def stops(self, factory: str, stage: int, machine: int) -> bool:
        return self.factory == factory and self.stage in (None, stage) and self.machine in (None, machine)


class Changeover(Struct, frozen=True):
    """The setup time from one product or family to another. A factory of None means all of them."""

    factory: str | None
    stage: Count
    before: str
    after: str
    minutes: NonNegative


@dataclass(frozen=True)
class Machine:
    """A machine with its calendar, whether or not the machines table has a row for it.

    `name` may be blank. `products` holds the ids of what it can make, or None if it can make everything.
    """

    number: int
    name: str
    speed: float
    products: frozenset[str] | None
    downtime: tuple[Downtime, ...]
    calendar: Calendar

    def makes(self, product: str) -> bool:
        return self.products is None or product in self.products

    def run(self, work_h: float, ready_h: float, free_h: float = 0.0, changeover_h: float = 0.0) -> Span:
        """Return the earliest start and end of an operation.

        Args:
            work_h: The processing time on a machine of speed 1.
            ready_h: When the job is ready for this stage.
            free_h: When the machine finishes its previous operation.
            changeover_h: The open hours of changeover that follow `free_h`. They may pass before the job is ready.
        """
        changed_h = self.calendar.work(free_h, changeover_h)[1]
        return self.calendar.work(max(ready_h, changed_h), work_h / self.speed)


@dataclass(frozen=True)
class Stage:
    """The parallel machines of one stage of one factory, with the changeover times between products.

    Attributes:
        machines: The machines, in the order of their numbers.
        usual_minutes: The changeover between two products that no row covers.
        rows: Changeover minutes by (from, to): the factory's own table first, then the company-wide one.
        names: For each product, the names that a row may use for it: its id, then its family.
    """

    machines: tuple[Machine, ...]
    usual_minutes: float
    rows: tuple[Mapping[tuple[str, str], float], ...]
    names: Mapping[str, tuple[str, ...]]

    def makers(self, product: str) -> list[Machine]:
        """Return the machines that can make a product."""
        return [machine for machine in self.machines if machine.makes(product)]

    def capacity_h(self, until_h: float, from_h: float = 0.0) -> float:
        """Return the hours of work, at speed 1, that the machines can do between two times."""
        return sum(machine.speed * machine.calendar.open_h(from_h, until_h) for machine in self.machines)

    def changeover_h(self, before: str | None, after: str) -> float:
        """Return the open hours of changeover between two products. `before` is None on a machine not yet used."""
        if before is None or before == after:
            return 0.0
        for rows in self.rows:
            for old in self.names[before]:
                for new in self.names[after]:
                    if (old, new) in rows:
                        return rows[old, new] / 60
        return self.usual_minutes / 60
