"""The default optimiser: a multi-objective memetic algorithm, whose swarm holds explicit plans.

The problem is decomposed into routing and scheduling. Each particle has its own weights of cost and CO2. It improves
its routes by simulated annealing over ruin and recreate, and the most promising routes then get a machine schedule,
which makes them whole plans. Those go to an archive of the Pareto front, and correct the estimates of production that
routing works with. docs/optimiser.md follows a run from start to end. Read the code in this order:

1. `swarm`: the main loop, the particles and the archive.
2. `context`: what stays fixed during a search, including what a re-plan must keep. `pools` is routing's simplified view
   of the machines, and `typical` gives the figures that temperatures and penalties are scaled by.
3. `routing`: trucks, stops and the choice of factories.
4. `scheduling`: machines and times, for given routes.

This module lists the parameters that a user can set. Each package says where its other constants are.
"""

from dffs.i18n import N_
from dffs.search.algorithm import Algorithm, Parameter
from dffs.search.hybrid.swarm.generations import Swarm

HYBRID = Algorithm(
    name="hybrid",
    label=N_("Hybrid swarm (recommended)"),
    help=N_("Improves real routes and machine sequences directly. It finds much better plans than the others."),
    parameters=(
        Parameter(
            "swarm_size",
            N_("Swarm size"),
            N_(
                "How many plans are improved side by side, each for its own carbon price. "
                "More fill the front more evenly; fewer go deeper."
            ),
            12,
            2,
            64,
            whole=True,
        ),
        Parameter(
            "inertia",
            N_("Inertia ω"),
            N_("The share of its trucks in a district that a plan keeps when it learns from another plan."),
            0.4,
            0,
            1,
        ),
        Parameter(
            "c1",
            N_("Own-best pull c1"),
            N_("How often a plan takes trucks back from the best plan that it has found itself."),
            1,
            0,
            4,
        ),
        Parameter(
            "c2",
            N_("Leader pull c2"),
            N_(
                "How often a plan takes trucks from a leading plan of the swarm. With 0, the swarm's trips are not "
                "recombined either. Learning from other plans helps in a busy week, but hardly on an easy problem."
            ),
            2,
            0,
            4,
        ),
        Parameter(
            "protect_due_dates",
            N_("Protect due dates"),
            N_(
                "Offer only plans that are about as punctual as the cheapest, and keep no loaded truck waiting to save "
                "storage. Turn it off to see what CO2 and cost could be saved that way."
            ),
            1,
            0,
            1,
            whole=True,
        ),
        Parameter(
            "compact",
            N_("Compact schedules"),
            N_(
                "Avoids a longer schedule or more changeovers where they would save very little. Turn it off for "
                "the lowest cost."
            ),
            1,
            0,
            1,
            whole=True,
            advanced=True,
        ),
        Parameter(
            "archive_size",
            N_("Archive size"),
            N_("The most plans to offer on the front."),
            60,
            2,
            60,
            whole=True,
            advanced=True,
        ),
    ),
    search=lambda run: Swarm(run).run(),
    default_time_limit_s=30,
)
