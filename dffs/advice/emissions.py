"""Each order's share of a plan's CO2."""

from dffs.model import CostedPlan, Job, Problem, cargo


def co2_by_order(problem: Problem, plan: CostedPlan) -> dict[str, float]:
    """Share each trip's CO2, empty running included, among its orders by mass × direct distance. In kg."""
    shares = dict.fromkeys(problem.order, 0.0)
    jobs = {job.job: job for job in plan.jobs}
    for truck, trip in zip(plan.trucks, plan.trips, strict=True):
        carried = cargo(truck, jobs)
        weights = [tonne_km(problem, job) for job in carried]
        if not any(weights):  # Weightless goods, or customers at the factory gate.
            weights = [1.0] * len(carried)
        total = sum(weights)
        for job, weight in zip(carried, weights, strict=True):
            shares[job.order] += trip.co2_kg * weight / total
    return shares


def tonne_km(problem: Problem, job: Job) -> float:
    """Return a job's mass times the direct road distance from its factory to its customer."""
    direct_km = problem.leg(problem.plant.factory[job.factory].site, problem.order[job.order].site).km
    return job.quantity * problem.plant.product[job.product].weight_kg / 1000 * direct_km


def production_co2_by_order(problem: Problem, plan: CostedPlan) -> dict[str, float]:
    """Return the kg emitted in making each order, whether now or before it went into stock."""
    made = dict.fromkeys(problem.order, 0.0)
    for job in plan.jobs:
        made[job.order] += job.quantity * problem.plant.unit_figures(job.factory, job.product)[1]
    return made
