"""Road distances that were measured earlier and are stored with a result. A leg is the drive between two sites."""

from functools import cached_property
from typing import Annotated, Literal

from msgspec import Meta, Struct

from dffs.model.fields import Latitude, Longitude

RoadSource = Literal["straight", "network", "server"]
Position = tuple[float, float]
Measured = dict[tuple[Position, Position], tuple[float, float | None]]
"""The km and the driving hours, if they are known, by origin and destination."""

_Number = Annotated[int, Meta(ge=0)]
_Length = Annotated[float, Meta(ge=0, le=1e7)]


class KeptLegs(Struct, frozen=True, dict=True, eq=False):
    """The measured legs stored with a result, so that it opens with the same figures and measures nothing.

    The routing server may be gone by then, or the road network replaced. The legs are a cache and not an input, so all
    instances compare equal and never make two plants differ.

    Attributes:
        places: Each distinct latitude and longitude.
        legs: The indices in `places` of each leg's origin and destination, its km, and its driving hours if known.
        estimated: The ends of the legs that a routing server had no route for.
    """

    places: tuple[tuple[Latitude, Longitude], ...] = ()
    legs: tuple[tuple[_Number, _Number, _Length, _Length | None], ...] = ()
    estimated: tuple[tuple[Position, Position], ...] = ()

    @classmethod
    def of(cls, measured: Measured) -> "KeptLegs":
        places = sorted({place for ends in measured for place in ends})
        number = {place: n for n, place in enumerate(places)}
        return cls(tuple(places), tuple(sorted((number[a], number[b], *leg) for (a, b), leg in measured.items())))

    @cached_property
    def between(self) -> Measured:
        return {(self.places[a], self.places[b]): (km, hours) for a, b, km, hours in self.legs}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, KeptLegs)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return 0
