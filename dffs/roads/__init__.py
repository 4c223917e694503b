"""Road distances and route shapes: by straight line, on the shipped road network, or from a routing server.

A leg is the drive from one site to another. `legs.Roads` answers for one problem, a leg or a whole matrix at a time.
What the distances table does not give, it asks of a router. `routers` defines that interface, `network` implements it
by shortest paths on `graph`, and `osrm` by asking a server. Both store their answers in `cache` and tell `progress` how
far they are.

`kept_legs` stores measured legs with a result, so that it opens without measuring. `notices` and `table_checks` warn of
doubtful distances. `shapes` and `land` give maps their lines, and `sphere` holds the geometry.
"""

from dffs.i18n import N_
from dffs.roads.kept_legs import carry_legs, with_kept_legs, without_kept_legs
from dffs.roads.legs import MeasuredProblem, Roads, measured, roads_of
from dffs.roads.notices import plan_detours, road_notices
from dffs.roads.progress import reporting_progress

SOURCES = {"network": N_("Built-in road network"), "straight": N_("Straight lines"), "server": N_("Routing server")}
SOURCE_HELP = N_(
    "How a leg is measured where the distances table has no row. The built-in network of main roads needs no internet."
    " A routing server is given by whoever starts dffs."
)

__all__ = [
    "SOURCES",
    "SOURCE_HELP",
    "MeasuredProblem",
    "Roads",
    "carry_legs",
    "measured",
    "plan_detours",
    "reporting_progress",
    "road_notices",
    "roads_of",
    "with_kept_legs",
    "without_kept_legs",
]
