"""How a run's budget is spent: its phases, the temperature of routing, and the length of each generation.

A run has two phases. In the first, the routes are annealed in one geometric cooling. The second, the polish, leaves the
routes alone and improves the schedules of the plans on the front.
"""

from dffs.search.hybrid.swarm import tuning
from dffs.search.run import Run


class CoolingSchedule:
    """The phases of one run, whose boundaries are shares of its budget.

    Attributes:
        polish_from: Where the cooling ends and the polish begins.
        scheduling_share: The share of a particle's evaluations, in each generation, that goes to scheduling.
    """

    def __init__(self, run: Run, particles: int) -> None:
        self._run, self._particles, self._evaluations = run, particles, tuning.FIRST_EVALUATIONS * particles
        self.polish_from, self.scheduling_share = 1 - tuning.MIN_POLISH_SHARE, tuning.MAX_SCHEDULING_SHARE

    def divide_budget(self, improvement_potential: float, routing_cost: float) -> None:
        """Divide the budget between scheduling and routing, by what better schedules could save and routes cost."""
        if improvement_potential <= 0:
            self.polish_from, self.scheduling_share = 1.0, 0.0
            return
        share = improvement_potential / (improvement_potential + routing_cost)
        self.polish_from = 1 - min(max(tuning.POLISH_FACTOR * share, tuning.MIN_POLISH_SHARE), tuning.MAX_POLISH_SHARE)
        scheduling = max(tuning.SCHEDULING_FACTOR * share, tuning.MIN_SCHEDULING_SHARE)
        self.scheduling_share = min(scheduling, tuning.MAX_SCHEDULING_SHARE)

    @property
    def elite_until(self) -> float:
        """The share of the budget at which the polish turns from the elite plans to the whole front."""
        return min(self.polish_from + tuning.ELITE_SHARE * (1 - self.polish_from), 1 - tuning.MIN_POLISH_SHARE)

    def polish_progress(self, fraction: float, until: float) -> float:
        """Return how far, from 0 to 1, the run has come between the start of the polish and the share `until`."""
        return (fraction - self.polish_from) / (until - self.polish_from) if fraction < until else 1.0

    def temperature(self, fraction: float) -> float:
        """Return the temperature of routing, as a share of the routing scale."""
        start = tuning.REPLAN_START_TEMPERATURE if self._run.request.origin else tuning.START_TEMPERATURE
        return geometric_cooling(start, tuning.END_TEMPERATURE, min(fraction / self.polish_from, 1.0))

    def next_evaluations(self) -> int:
        """Return how many evaluations the next generation may take, over all particles."""
        run, evaluations, particles = self._run, self._evaluations, self._particles
        if (limit := run.request.evaluation_limit) is not None:
            evaluations = max(limit / tuning.GENERATIONS, tuning.MIN_PARTICLE_EVALUATIONS * particles)
            evaluations = min(evaluations, tuning.MAX_PARTICLE_EVALUATIONS * particles, limit / tuning.MIN_GENERATIONS)
        most = tuning.MAX_MOVES_PER_SHIPMENT * len(run.arrays.shipments) * particles
        return max(min(int(evaluations), most, run.evaluations_left), 1)

    def record_generation(self, evaluations: int, took_s: float) -> None:
        """Under a time limit, size the next generation by how long this one took."""
        if (limit_s := self._run.request.time_limit_s) is not None:
            wanted_s = min(max(limit_s / tuning.GENERATIONS, tuning.MIN_GENERATION_S), tuning.MAX_GENERATION_S)
            least = max(tuning.MIN_MOVES_PER_JOB * len(self._run.arrays.jobs), tuning.MIN_MOVES_PER_S * wanted_s)
            growth = min(wanted_s / max(took_s, 1e-3), tuning.MAX_GENERATION_GROWTH)
            self._evaluations = max(evaluations * growth, least * self._particles)


def geometric_cooling(start: float, end: float, progress: float) -> float:
    """Return the temperature that falls geometrically from `start` to `end` as `progress` goes from 0 to 1."""
    return start * (end / start) ** progress
