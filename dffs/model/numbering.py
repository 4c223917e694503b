"""Numbering a plan's trucks: by start time, or like an earlier plan's, so that they keep their positions."""

from collections import Counter, defaultdict

from dffs.model.plan import Plan
from dffs.model.trips import earliest_start_h


def numbered_by_start(plan: Plan) -> Plan:
    """Return a plan with its trucks in the order in which they start."""
    jobs = {job.job: job for job in plan.jobs}
    return Plan(plan.jobs, tuple(sorted(plan.trucks, key=lambda truck: truck.start_h or earliest_start_h(truck, jobs))))


def match_trucks(earlier: Plan, later: Plan) -> dict[int, int]:
    """Return the earlier number of each later truck that has a counterpart. Numbers count from 1.

    The matching is greedy: trucks with the same deliveries are matched first, and then those that share most orders.
    """
    carriers = defaultdict(list)
    for number, truck in enumerate(earlier.trucks, start=1):
        for delivery in truck.deliveries:
            carriers[delivery.order].append(number)
    shared = Counter(
        (number, former)
        for number, truck in enumerate(later.trucks, start=1)
        for delivery in truck.deliveries
        for former in carriers[delivery.order]
    )

    def similarity(pair: tuple[int, int]) -> tuple[bool, int, int, bool]:
        new, old = later.trucks[pair[0] - 1], earlier.trucks[pair[1] - 1]
        return (
            new.deliveries == old.deliveries,
            shared[pair],
            len(set(new.deliveries) & set(old.deliveries)),
            pair[0] == pair[1],
        )

    matched: dict[int, int] = {}
    taken = set()
    for number, former in sorted(sorted(shared), key=similarity, reverse=True):
        if number not in matched and former not in taken:
            matched[number] = former
            taken.add(former)
    return matched


def numbered_like(earlier: Plan, later: Plan) -> Plan:
    """Reorder a plan's trucks so that they keep their earlier numbers where they can.

    Numbers have no gaps, so a truck whose earlier number is above the new plan's count of trucks gets another.
    """
    count = len(later.trucks)
    kept = {former: number for number, former in match_trucks(earlier, later).items() if former <= count}
    others = iter(sorted(set(range(1, count + 1)) - set(kept.values())))
    numbers = [kept.get(position) or next(others) for position in range(1, count + 1)]
    return Plan(later.jobs, tuple(later.trucks[number - 1] for number in numbers))
