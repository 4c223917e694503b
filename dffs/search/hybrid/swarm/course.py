"""How a run's budget is spent: a quick first front, a long cooling, and a last polish of the timetables."""

from dffs.search.run import Run

HOT, ONE_FACTORY_HOT, WARM, COLD = 0.3, 0.12, 0.06, 0.015
"""Temperatures, as shares of the scale. It takes more heat to move a district to another factory than to mend its
routes. A re-plan starts warm, so as not to undo the plans that it starts from."""
FIRST_FRONT_S, FIRST_FRONT_SHARE = 1.5, 0.05
POLISH_PER_SHARE, LEAST_POLISH, MOST_POLISH = 1.5, 0.08, 0.9
"""The share of the budget for the last polish, as a multiple of the timetables' share of what could be saved."""
LEADING_SHARE = 0.65
"""The most of the polish that goes to a few leading plans. LEAST_POLISH is always left for all of them."""
TIMETABLING_PER_SHARE, LEAST_TIMETABLING, MOST_TIMETABLING = 2.0, 0.15, 0.4
"""The same for the timetables' share of each generation before it."""
GENERATIONS, FEWEST_GENERATIONS = 80, 8
SHORTEST_GENERATION_S, LONGEST_GENERATION_S = 0.1, 0.5
MOVES_PER_SHIPMENT = 60
"""The most that a particle tries in one generation, so that a small problem gets many short ones."""
LEAST_MOVES_PER_JOB, LEAST_MOVES_PER_S = 0.5, 3000
"""A particle's shortest turn under a time limit: for each job, and for each second that a generation should take.

On a large book or a busy machine, generations would otherwise shrink until they were all fixed work. That work holds
the GIL, and so would also starve the dashboard.
"""


class Course:
    def __init__(self, run: Run, particles: int) -> None:
        self._run, self._particles = run, particles
        hot = HOT if len(run.arrays.factories) > 1 else ONE_FACTORY_HOT
        self._effort, self._hot = 100.0 * particles, WARM if run.request.origin else hot
        limit_s = run.request.time_limit_s
        roomy = limit_s is not None and limit_s > 4 * FIRST_FRONT_S
        self.first_share = FIRST_FRONT_S / limit_s if limit_s and roomy else FIRST_FRONT_SHARE
        """The share of the budget that goes to the first front."""
        self.polish_from, self.timetabling = 1 - LEAST_POLISH, MOST_TIMETABLING

    def share_out(self, stake: float, haulage: float) -> None:
        """Divide the budget between timetables and routes by what each could save."""
        share = stake / (stake + haulage) if stake > 0 else 0.0
        self.polish_from = 1 - min(max(POLISH_PER_SHARE * share, LEAST_POLISH * (share > 0)), MOST_POLISH)
        self.timetabling = min(max(TIMETABLING_PER_SHARE * share, LEAST_TIMETABLING * (share > 0)), MOST_TIMETABLING)

    @property
    def leads_until(self) -> float:
        """The share of the budget at which the polish turns from the leading plans to all."""
        return min(self.polish_from + LEADING_SHARE * (1 - self.polish_from), 1 - LEAST_POLISH)

    def polished(self, fraction: float, until: float) -> float:
        """Return how much has passed of a polish that ends at a share of the budget."""
        return (fraction - self.polish_from) / (until - self.polish_from) if fraction < until else 1.0

    def temperature(self, fraction: float) -> float:
        if fraction < self.first_share:
            return self._hot / 3 * (3 * COLD / self._hot) ** (fraction / self.first_share)
        cooled = (fraction - self.first_share) / max(self.polish_from - self.first_share, FIRST_FRONT_SHARE)
        return self._hot * (COLD / self._hot) ** min(cooled, 1.0)

    def effort(self) -> int:
        """Return how many evaluations the next generation may take."""
        run, effort = self._run, self._effort
        if (limit := run.request.evaluation_limit) is not None:
            effort = min(max(limit / GENERATIONS, 300 * self._particles), 10_000 * self._particles)
            effort = min(effort, limit / FEWEST_GENERATIONS)
        most = MOVES_PER_SHIPMENT * len(run.arrays.shipments) * self._particles
        return max(min(int(effort), most, run.evaluations_left), 1)

    def note(self, effort: int, took_s: float) -> None:
        """Under a time limit, size the next generation by how long this one took."""
        if (limit_s := self._run.request.time_limit_s) is not None:
            wanted_s = min(max(limit_s / GENERATIONS, SHORTEST_GENERATION_S), LONGEST_GENERATION_S)
            least = max(LEAST_MOVES_PER_JOB * len(self._run.arrays.jobs), LEAST_MOVES_PER_S * wanted_s)
            self._effort = max(effort * min(wanted_s / max(took_s, 1e-3), 3.0), least * self._particles)
