"""The paper's particle swarms on its three-layer encoding."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TypeAlias

from dffs.i18n import N_
from dffs.search.algorithm import Algorithm, Parameter
from dffs.search.paper.cmopso import cmopso
from dffs.search.paper.landscape import Landscape, PlanLandscape
from dffs.search.paper.leaders import crowding_leaders, three_rank_leaders
from dffs.search.paper.nmpso import nmpso
from dffs.search.paper.parameters import BREEDING, FLIGHT, NMPSO_ONLY
from dffs.search.run import Run

Method: TypeAlias = Callable[[Landscape, Mapping[str, float], int], None]

PAPER_EVALUATIONS = 60_000

METHODS: dict[str, Method] = {
    "cmopso": partial(cmopso, leaders=three_rank_leaders, two_archives=True),
    "cmopso-tg": partial(cmopso, leaders=three_rank_leaders, two_archives=False),
    "cmopso-ig": partial(cmopso, leaders=crowding_leaders, two_archives=True),
    "nmpso": nmpso,
}
"""The algorithms as they run on any landscape, given parameters and a seed."""


def _algorithm(name: str, label: str, description: str, parameters: tuple[Parameter, ...]) -> Algorithm:
    def search(run: Run) -> None:
        METHODS[name](PlanLandscape(run), run.request.parameters, run.request.seed)

    return Algorithm(name, label, description, parameters, search, default_evaluations=PAPER_EVALUATIONS)


PAPER_ALGORITHMS = (
    _algorithm(
        "cmopso",
        N_("CMOPSO (the paper's)"),
        N_("The paper's swarm, with both its ideas: three-rank leader selection and two archives."),
        FLIGHT + BREEDING,
    ),
    _algorithm(
        "cmopso-tg",
        N_("CMOPSO-TG (leader selection only)"),
        N_("The paper's swarm with three-rank leader selection and one plain archive. For comparison."),
        FLIGHT,
    ),
    _algorithm(
        "cmopso-ig",
        N_("CMOPSO-IG (two archives only)"),
        N_("The paper's swarm with two archives and ordinary leaders. For comparison."),
        FLIGHT + BREEDING,
    ),
    _algorithm(
        "nmpso",
        N_("NMPSO (the paper's baseline)"),
        N_("The earlier swarm that the paper compares itself with. It meets the limits through a penalty."),
        FLIGHT + NMPSO_ONLY + BREEDING,
    ),
)
