"""The illustrative companies that come with dffs."""

from datetime import date, datetime, timedelta
from functools import cache

from msgspec.structs import replace

from dffs.files.reading import read_orders, read_plant
from dffs.i18n import N_, _
from dffs.model import Plant, Problem
from dffs.paths import SAMPLE_FOLDER
from dffs.roads import MeasuredProblem
from dffs.ui import state
from dffs.ui.guard import guarded

NAMES = {"week": N_("Sample week"), "paper": N_("The paper's setting")}
FIRST = "week"


def sample(name: str) -> Problem:
    """Return a sample. One that has dates starts on the coming Monday, and its dates move along."""
    problem = _as_filed(name)
    settings = problem.plant.settings
    if settings.plan_start is None:
        return problem
    start = datetime.combine(coming_monday(date.today()), settings.plan_start.time())
    return replace(problem, plant=replace(problem.plant, settings=replace(settings, plan_start=start)))


def coming_monday(today: date) -> date:
    return today + timedelta(days=7 - today.weekday())


def is_sample(plant: Plant) -> bool:
    """Tell whether a plant has a sample's factories and products, whatever its other tables.

    Storage prices are not compared, because a sample that an earlier release saved may have others.
    """

    def identity(of: Plant) -> object:
        return [replace(factory, storage_cost_per_m3_h=0.0) for factory in of.factories], of.products

    return any(identity(plant) == identity(_plant(name)) for name in (*NAMES, "rich"))


@guarded()
def take(name: str = FIRST) -> None:
    """Make a sample the tab's plant and orders."""
    problem = sample(name)
    state.set_plant(problem.plant)
    state.set_orders(problem.orders, _(NAMES[name]))


@cache
def _as_filed(name: str) -> Problem:
    return MeasuredProblem(read_orders(SAMPLE_FOLDER / name / "orders.csv", _plant(name)).value, _plant(name))


@cache
def _plant(name: str) -> Plant:
    return read_plant(SAMPLE_FOLDER / name / "plant").value
