"""Each swarm on problems whose fronts are known, so that a difference between them on plans is not a bug."""

import moocore
import numpy as np
import pytest

from dffs.search import ALGORITHMS
from dffs.search.paper import METHODS
from dffs.search.paper.landscape import Population


def zdt1(x):
    g = 1 + 9 * x[:, 1:].mean(axis=1)
    return x[:, 0], g * (1 - np.sqrt(x[:, 0] / g)), np.zeros(len(x))


def bnh(points):
    x, y = points.T
    violation = ((x - 5) ** 2 + y**2 - 25).clip(min=0) / 25 + (7.7 - (x - 8) ** 2 - (y + 3) ** 2).clip(min=0) / 7.7
    return 4 * x**2 + 4 * y**2, (x - 5) ** 2 + (y - 5) ** 2, violation


def tnk(points):
    x, y = points.T
    inside_wave = 1 + 0.1 * np.cos(16 * np.arctan2(x, y)) - x**2 - y**2
    outside_circle = 2 * ((x - 0.5) ** 2 + (y - 0.5) ** 2) - 1
    return x, y, inside_wave.clip(min=0) + outside_circle.clip(min=0)


def true_front(function):
    t = np.linspace(0, 1, 5000)
    if function is zdt1:
        optima = np.column_stack([t, np.zeros_like(t)])
    elif function is bnh:
        optima = np.column_stack([5 * t, np.minimum(5 * t, 3)])
    else:
        angle = t * np.pi / 2
        radius = np.sqrt(1 + 0.1 * np.cos(16 * angle)) + 1e-9
        optima = np.column_stack([radius * np.sin(angle), radius * np.cos(angle)])
    scores = np.column_stack(function(optima))
    return moocore.filter_dominated(scores[scores[:, 2] == 0, :2])


class FunctionLandscape:
    def __init__(self, function, upper, budget):
        self.function, self.upper, self.left = function, np.array(upper, float), budget

    @property
    def over(self):
        return self.left == 0

    def score(self, positions):
        positions = positions[: self.left]
        assert ((positions >= 0) & (positions <= self.upper)).all()
        self.left -= len(positions)
        return Population(positions, np.column_stack(self.function(positions)))

    def report(self, best):
        self.best = best


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize(
    ("function", "upper", "budget"), [(zdt1, [1] * 30, 20_000), (bnh, [5, 3], 3000), (tnk, [np.pi] * 2, 10_000)]
)
def test_the_known_front_is_reached(name, function, upper, budget):
    landscape = FunctionLandscape(function, upper, budget)
    METHODS[name](landscape, ALGORITHMS[name].complete({}), 1)
    found, front = landscape.best, true_front(function)
    corner = front.max(axis=0) + 0.1 * np.ptp(front, axis=0)

    assert not found.violation.any()
    assert np.array_equal(found.scores, np.column_stack(function(found.positions)))
    assert 0.97 < moocore.hypervolume(found.objectives, corner) / moocore.hypervolume(front, corner) < 1.001
