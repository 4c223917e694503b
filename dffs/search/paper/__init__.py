"""The paper's four multi-objective particle swarm optimisers: CMOPSO, its two ablations, and the baseline NMPSO.

They search a random-key encoding of a plan, and are here to repeat the paper's experiment. docs/study.md
lists each decision that was needed where the paper is silent. Read the modules in this order:

1. `decoder` turns a position, which is a vector of real numbers, into a plan.
2. `landscape` is what the algorithms see of a problem: the bounds of a position, its evaluation, and the budget.
3. `operators` holds the particles' velocity update, and crossover and mutation.
4. `cmopso` has the main loop and the leader selection of the three CMOPSO forms, and `archives` has their archives.
5. `nmpso` is the baseline.

The values that a user can tune, with their defaults, are in `parameters`.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TypeAlias

from dffs.i18n import N_
from dffs.search.algorithm import Algorithm, Parameter
from dffs.search.paper.cmopso import cmopso, crowding_leaders, three_rank_leaders
from dffs.search.paper.landscape import Landscape, PlanLandscape
from dffs.search.paper.nmpso import nmpso
from dffs.search.paper.parameters import GENETIC_PARAMETERS, NMPSO_PARAMETERS, PSO_PARAMETERS
from dffs.search.run import Run

Method: TypeAlias = Callable[[Landscape, Mapping[str, float], int], None]

PAPER_EVALUATIONS = 60_000
"""The budget of each run in the paper's experiment."""

METHODS: dict[str, Method] = {
    "cmopso": partial(cmopso, leaders=three_rank_leaders, two_archives=True),
    "cmopso-tg": partial(cmopso, leaders=three_rank_leaders, two_archives=False),
    "cmopso-ig": partial(cmopso, leaders=crowding_leaders, two_archives=True),
    "nmpso": nmpso,
}
"""Each algorithm as a function of a landscape, parameters and a seed, so that test functions can be solved too."""


def _algorithm(name: str, label: str, description: str, parameters: tuple[Parameter, ...]) -> Algorithm:
    def search(run: Run) -> None:
        METHODS[name](PlanLandscape(run), run.request.parameters, run.request.seed)

    return Algorithm(name, label, description, parameters, search, default_evaluations=PAPER_EVALUATIONS)


PAPER_ALGORITHMS = (
    _algorithm(
        "cmopso",
        N_("CMOPSO (the paper's)"),
        N_("The paper's swarm, with both its ideas: three-rank leader selection and two archives."),
        PSO_PARAMETERS + GENETIC_PARAMETERS,
    ),
    _algorithm(
        "cmopso-tg",
        N_("CMOPSO-TG (leader selection only)"),
        N_("The paper's swarm with three-rank leader selection and one plain archive. For comparison."),
        PSO_PARAMETERS,
    ),
    _algorithm(
        "cmopso-ig",
        N_("CMOPSO-IG (two archives only)"),
        N_("The paper's swarm with two archives and ordinary leaders. For comparison."),
        PSO_PARAMETERS + GENETIC_PARAMETERS,
    ),
    _algorithm(
        "nmpso",
        N_("NMPSO (the paper's baseline)"),
        N_("The earlier swarm that the paper compares itself with. It meets the limits through a penalty."),
        PSO_PARAMETERS + NMPSO_PARAMETERS + GENETIC_PARAMETERS,
    ),
)
