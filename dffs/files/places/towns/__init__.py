"""The bundled gazetteer: the world's towns and mainland China's divisions. See data/towns.txt for its sources."""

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
