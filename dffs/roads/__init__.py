"""How far and by which way: the straight line, the shipped network or a routing server."""

from dffs.i18n import N_
from dffs.model import measure_with
from dffs.roads.kept_legs import carry_legs, with_kept_legs, without_kept_legs
from dffs.roads.legs import Roads, roads_of
from dffs.roads.notices import plan_detours, road_notices
from dffs.roads.progress import reporting_progress

measure_with(Roads)

SOURCES = {"network": N_("Built-in road network"), "straight": N_("Straight lines"), "server": N_("Routing server")}
SOURCE_HELP = N_(
    "How a leg is measured where the distances table has no row. The built-in network of main roads needs no internet."
    " A routing server is given by whoever starts dffs."
)

__all__ = [
    "SOURCES",
    "SOURCE_HELP",
    "Roads",
    "carry_legs",
    "plan_detours",
    "reporting_progress",
    "road_notices",
    "roads_of",
    "with_kept_legs",
    "without_kept_legs",
]
