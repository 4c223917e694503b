"""The bundled gazetteer: the world's towns and mainland China's administrative divisions.

Three modules load the data, whose sources are in dffs/data/towns.txt: `gazetteer` has the towns, `divisions` China's
hierarchy, and `areas` the countries and their regions. `lookup.find_towns` searches them. It uses `addresses` to parse
Chinese addresses, and `namesakes` to choose among towns of the same name.
"""

from dffs.files.places.towns.divisions import is_prefecture_seat
from dffs.files.places.towns.gazetteer import Town, all_towns, is_near_a_town, largest, main_towns
from dffs.files.places.towns.lookup import find_towns, similar_towns
from dffs.files.places.towns.namesakes import lies_in

__all__ = [
    "Town",
    "all_towns",
    "find_towns",
    "is_near_a_town",
    "is_prefecture_seat",
    "largest",
    "lies_in",
    "main_towns",
    "similar_towns",
]
