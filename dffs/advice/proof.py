"""Putting lower bounds into a planner's words: the most that further search could save."""

import math
from collections.abc import Sequence

from dffs.i18n import _, sentences
from dffs.i18n.units import kg, money, percent
from dffs.model import Result
from dffs.model.bound import Bound


def proof_sentences(result: Result, bounds: Sequence[Bound]) -> tuple[str, str]:
    """Return the claim and its caveat. The result is feasible, and the bounds run from cost alone to CO2 alone."""
    cheap, green = bounds[0], bounds[-1]
    (cost, cost_share), (co2_kg, co2_share) = _most_saved(cheap), _most_saved(green)
    claim = _(
        "Further search could save at most {cost} ({cost_share}) on the cheapest plan, "
        "and at most {co2} of CO₂ ({co2_share}) on the greenest.",
        cost=money(cost, result.problem.plant.settings.currency),
        cost_share=percent(cost_share, 2),
        co2=kg(co2_kg),
        co2_share=percent(co2_share, 1),
    )
    return claim, sentences(
        _("The gap may lie in the proof and not in the plans: it counts no storage, lateness, changeovers or waiting."),
        "" if cheap.converged and green.converged else _("The proof was cut short, so its gap is wider than need be."),
    )


def _most_saved(bound: Bound) -> tuple[int, float]:
    """Return the gap as an amount and as a share. The amount is rounded up, so that “at most” stays true."""
    return math.ceil(max((bound.best or 0.0) - bound.bound, 0.0)), max(bound.gap or 0.0, 0.0)
