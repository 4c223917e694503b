"""The parameters of the paper's algorithms. Our copy of the paper lacks its table, so the defaults are NMPSO's."""

from dffs.i18n import N_
from dffs.search.algorithm import Parameter

PSO_PARAMETERS = (
    Parameter(
        "swarm_size",
        N_("Swarm size"),
        N_("How many plans move together. More search more widely; fewer take more steps."),
        default=100,
        low=2,
        high=500,
        whole=True,
    ),
    Parameter(
        "inertia",
        N_("Inertia ω"),
        N_("How much of its last move a plan repeats, on average."),
        default=0.3,
        low=0,
        high=1,
    ),
    Parameter(
        "c1",
        N_("Own-best pull c1"),
        N_("How strongly a plan is drawn to the best that it has been, on average."),
        default=2,
        low=0,
        high=4,
    ),
    Parameter(
        "c2",
        N_("Leader pull c2"),
        N_("How strongly a plan is drawn to its leader, on average."),
        default=2,
        low=0,
        high=4,
    ),
    Parameter(
        "archive_size",
        N_("Archive size"),
        N_("The most plans to keep as leaders and to offer on the front."),
        default=100,
        low=2,
        high=200,
        whole=True,
        advanced=True,
    ),
)

GENETIC_PARAMETERS = (
    Parameter(
        "crossover_rate",
        N_("Crossover probability"),
        N_("The chance that a pair of archived plans mix their choices."),
        default=1,
        low=0,
        high=1,
        advanced=True,
    ),
    Parameter(
        "crossover_index",
        N_("Crossover index ηc"),
        N_("The higher it is, the closer a mixed plan stays to its parents."),
        default=20,
        low=0,
        high=100,
        advanced=True,
    ),
    Parameter(
        "mutated_genes",
        N_("Mutations a plan"),
        N_("How many of a plan's choices a mutation changes, on average."),
        default=1,
        low=0,
        high=50,
        advanced=True,
    ),
    Parameter(
        "mutation_index",
        N_("Mutation index ηm"),
        N_("The higher it is, the smaller each mutation's change."),
        default=20,
        low=0,
        high=100,
        advanced=True,
    ),
)

NMPSO_PARAMETERS = (
    Parameter(
        "c3",
        N_("Onward pull c3"),
        N_("How strongly a plan is pushed the way that leads from its own best to its leader, on average."),
        default=2,
        low=0,
        high=4,
    ),
    Parameter(
        "penalty",
        N_("Penalty weight"),
        N_("How much worse a plan counts for passing a limit. Raise it if no feasible plan is found."),
        default=100,
        low=0,
        high=10_000,
        advanced=True,
    ),
)
