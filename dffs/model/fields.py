"""The kinds of number that records hold. A stored file is checked against them as it is read."""

from typing import Annotated

from msgspec import Meta

SLACK = 1e-6
"""The tolerance for floating-point error when hours, weights or volumes are compared."""
SHORTEST_SPELL_H = 0.1
"""The least driving that a rule may allow between two breaks or rests."""
LONGEST_H = 100_000
"""Over ten years. A single piece of work or wait that is longer can only come from a slip in a table."""
MOST_VARIATION = 1.0
"""The largest sigma of a delay. At this one, one time in twenty is already over three times as long as planned."""

Positive = Annotated[float, Meta(gt=0)]
NonNegative = Annotated[float, Meta(ge=0)]
Variation = Annotated[float, Meta(ge=0, le=MOST_VARIATION)]
Units = Annotated[int, Meta(ge=0)]
Count = Annotated[int, Meta(ge=1)]
Spell = Annotated[float, Meta(ge=SHORTEST_SPELL_H)]
Latitude = Annotated[float, Meta(ge=-90, le=90)]
Longitude = Annotated[float, Meta(ge=-180, le=180)]
