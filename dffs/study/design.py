"""What a study runs: every contender on every case with every seed, under one budget."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property

import msgspec
from msgspec import Struct

from dffs.faults import Fault, InputError
from dffs.i18n import _
from dffs.model import Problem
from dffs.roads import MeasuredProblem, measured
from dffs.search import ALGORITHMS
from dffs.search.paper import METHODS, PAPER_EVALUATIONS
from dffs.search.solver import make_request
from dffs.version import __version__

PAPER_RUNS = 20
MAX_RUNS = 1000
BASELINE = "nmpso"
FORMAT_1_OPTIONS = {
    "OrderLine": "made_at",
    "Order": "due_h",
    "Plant": "settings distances",
    "Settings": "max_load_std fill_limit road_factor return_trip late_cost_per_h currency plan_start",
}
"""The optional fields of each record that are part of a case's fingerprint even at their defaults.

Any other optional field counts only when it is set. So adding a field to the model leaves the fingerprints of stored
studies, and with them the names of their run files, as they are.
"""


class Contender(Struct, frozen=True):
    """An algorithm with its parameters. `name` spells out those that were set: `cmopso:swarm_size=50`."""

    name: str
    algorithm: str
    parameters: dict[str, float]


class Case(Struct, frozen=True, dict=True):
    """A named problem of the study."""

    name: str
    problem: MeasuredProblem

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the orders and the plant, which tells whether stored runs belong to this problem."""
        typed = msgspec.convert(msgspec.to_builtins(self.problem), MeasuredProblem)  # So that 8 and 8.0 hash alike.
        return digest(_fields_in_use(typed))


class Design(Struct, frozen=True):
    """All that decides a study's runs.

    Exactly one of `evaluations` and `time_limit_s` is set. Every contender gets the same seeds. `version` is that of
    the dffs that made the design, and only that version can add runs to it.
    """

    cases: tuple[Case, ...]
    contenders: tuple[Contender, ...]
    seeds: tuple[int, ...]
    evaluations: int | None
    time_limit_s: float | None
    version: str

    @property
    def size(self) -> int:
        """The number of runs."""
        return len(self.cases) * len(self.contenders) * len(self.seeds)

    @property
    def baseline(self) -> Contender:
        """The contender that the others are tested against: the paper's baseline, or else the first."""
        return next((c for c in self.contenders if c.name == BASELINE), self.contenders[0])

    def time_reference(self, contender: Contender) -> Contender | None:
        """Return the contender whose mean running time is this one's budget, or None if it has the common budget.

        An evaluation is a whole plan for the paper's algorithms but a small move for hybrid, so equal counts would be
        unfair. Beside them, hybrid runs for as long as the first of them does.
        """
        if self.evaluations is None or contender.algorithm in METHODS:
            return None
        return next((other for other in self.contenders if other.algorithm in METHODS), None)


def design_study(
    cases: Mapping[str, Problem],
    contenders: Iterable[str] = tuple(METHODS),
    *,
    runs: int = PAPER_RUNS,
    first_seed: int = 1,
    evaluations: int | None = None,
    time_limit_s: float | None = None,
) -> Design:
    """Return a study's design, or raise InputError with all that is wrong with its settings.

    A contender is written `ALGORITHM` or `ALGORITHM:NAME=VALUE,NAME=VALUE`. The seeds are `runs` numbers from
    `first_seed` on. Without a budget, each run gets the paper's number of evaluations.
    """
    if evaluations is None and time_limit_s is None:
        evaluations = PAPER_EVALUATIONS
    faults: list[Fault] = []
    chosen = []
    for text in contenders:
        try:
            chosen.append(parse_contender(text))
        except InputError as error:
            faults += error.faults
    for name, count in Counter(contender.name for contender in chosen).items():
        if count > 1:
            faults.append(Fault(_("{name} is listed twice.", name=name), _("List it once.")))
    if not cases or not (chosen or faults):
        faults.append(Fault(_("There is nothing to compare."), _("Give at least one order book and one algorithm.")))
    if not 1 <= runs <= MAX_RUNS:
        remedy = _("Give a whole number from {low:g} to {high:g}.", low=1, high=MAX_RUNS)
        faults.append(Fault(_("{name} cannot be {value}.", name=_("The number of runs"), value=runs), remedy))
    try:
        make_request(BASELINE, first_seed, time_limit_s, evaluations, 1, None)
    except InputError as error:
        faults += error.faults
    if faults:
        raise InputError(faults)
    seeds = tuple(range(first_seed, first_seed + runs))
    limit_s = None if time_limit_s is None else float(time_limit_s)
    return Design(
        tuple(map(Case, cases, map(measured, cases.values()))), tuple(chosen), seeds, evaluations, limit_s, __version__
    )


def parse_contender(text: str) -> Contender:
    """Read `ALGORITHM[:NAME=VALUE,...]`, or raise InputError. The name keeps only values that are not the defaults."""
    algorithm, _colon, settings = text.replace(" ", "").lower().partition(":")
    try:
        given = {name: float(value) for name, value in (pair.split("=") for pair in settings.split(",") if pair)}
    except ValueError as error:
        remedy = _("Write it like cmopso, or like cmopso:swarm_size=50,c1=1.5.")
        raise InputError([Fault(_("This algorithm cannot be read."), remedy, value=text)]) from error
    parameters = make_request(algorithm, 0, None, None, 1, given).parameters
    defaults = ALGORITHMS[algorithm].complete({})
    changed = ",".join(f"{name}={value:.12g}" for name, value in parameters.items() if value != defaults[name])
    return Contender(f"{algorithm}:{changed}" if changed else algorithm, algorithm, parameters)


def title_of(name: str) -> str:
    """Write a contender's name for readers: `cmopso:c1=1` is CMOPSO (c1=1)."""
    algorithm, _colon, settings = name.partition(":")
    title = _("Hybrid") if algorithm == "hybrid" else algorithm.upper()
    return f"{title} ({settings.replace(',', ', ')})" if settings else title


def _fields_in_use(value: object) -> object:
    """Return a record as nested dictionaries, without the default values that a fingerprint leaves out."""
    if isinstance(value, tuple):
        return [_fields_in_use(item) for item in value]
    if not isinstance(value, Struct):
        return value
    defaults = dict(zip(reversed(value.__struct_fields__), reversed(value.__struct_defaults__), strict=False))
    always = FORMAT_1_OPTIONS.get(type(value).__name__, "").split()
    return {
        name: _fields_in_use(field)
        for name, field in msgspec.structs.asdict(value).items()
        if name in always or name not in defaults or field != defaults[name]
    }


def digest(value: object) -> str:
    return hashlib.sha256(msgspec.json.encode(value, order="sorted")).hexdigest()[:16]
