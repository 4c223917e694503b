"""The rehearsal written plainly on the readable model. It takes the same factors, so the two agree day by day."""

from collections import defaultdict

from msgspec.structs import replace

from dffs.model import SLACK, Operation, cargo, machine_queues
from dffs.model.frozen import commitments
from dffs.model.trips import Driver
from dffs.model.vehicles import turns
from dffs.search.rehearsal.factors import TO_BASE, TO_CUSTOMER, TO_FACTORY, draw_factors


def produce(problem, plan, kept, factors):
    """Return when each job is finished."""
    plant, now_h, ready_h = problem.plant, kept.now_h, {}
    for key, queue in sorted(machine_queues(plant, plan.jobs).items(), key=lambda item: item[0][1]):
        factory, number, machine_number = key
        stage = plant.floor[factory][number]
        machine, (product, free_h) = stage.machines[machine_number - 1], kept.machines.get(key, (None, now_h))
        for job, operation in (slot[:2] for slot in queue if slot.operation.end_h > now_h):
            factor = factors[job.job][number]
            if operation.start_h < now_h:
                free_h = machine.calendar.work(now_h, machine.calendar.open_h(now_h, operation.end_h) * factor)[1]
            else:
                work_h = plant.work_h(factory, job.product, job.to_make, job.passed)[number] * factor
                changeover_h = stage.changeover_h(product, job.product)
                free_h = machine.run(work_h, ready_h.get(job.job, now_h), free_h, changeover_h)[1]
            ready_h[job.job], product = free_h, job.product
    finished = {job.job: ready_h.get(job.job, job.finish_h) for job in plan.jobs}
    return {job.job: replace(job, operations=(Operation(1, 0, finished[job.job]),)) for job in plan.jobs}


def follow(problem, truck, trip, jobs, start_h, now_h, factors):
    """Return when a trip serves its orders, and when it ends."""
    plant, carried, served_h = problem.plant, cargo(truck, jobs), {}
    kind = plant.truck_type[truck.truck_type]
    driver, first_job = Driver(kind, start_h), {d.order: d.jobs[0] for d in reversed(truck.deliveries)}

    def go(number, job, purpose):
        hours = problem.leg(trip.stops[number - 1].site, trip.stops[number].site).driving_h(kind) if number else 0
        spells = [a for a in trip.activities if a.doing == "driving" and a.stop == number and a.start_h < now_h]
        past_h = sum(min(a.end_h, now_h) - a.start_h for a in spells)
        driver.drive(past_h + (hours - past_h) * factors[job][purpose])

    for number, stop in enumerate(trip.stops):
        if stop.kind == "pickup":
            factory = plant.factory[truck.pickups[number]]
            batch = [job for job in carried if job.factory == factory.id]
            go(number, batch[0].job, TO_FACTORY)
            driver.wait(plant.dock(factory.id).next_open(max(driver.clock_h, *(j.finish_h for j in batch))), "goods")
            driver.spend("loading", factory.load_minutes / 60)
        elif stop.kind == "delivery":
            go(number, first_job[stop.orders[0]], TO_CUSTOMER)
            orders = [problem.order[d.order] for d in truck.deliveries if d.order in stop.orders]
            for order in orders:
                served_h[order.id] = problem.gate(order).next_open(max(driver.clock_h, order.earliest_h or 0))
                driver.wait(served_h[order.id], "closed")
                driver.spend("unloading", problem.unload_h(order))
            driver.spend("unloading", max(map(problem.stop_h, orders)))
        else:
            go(number, truck.deliveries[-1].jobs[0], TO_BASE)
    return served_h, driver.clock_h


def rehearse(problem, plan, origin, days):
    """Return each order's chance of being late, its mean hours late, and the plan's likely cost."""
    plant, ids, kept, shared = problem.plant, [job.job for job in plan.jobs], commitments(problem, origin), turns(plan)
    chance, mean_h = dict.fromkeys(problem.order, 0.0), dict.fromkeys(problem.order, 0.0)
    cost = plan.cost - plan.cost_parts.lateness
    for work, driving in zip(*draw_factors(plant, ids, days, 0), strict=True):
        jobs = produce(problem, plan, kept, dict(zip(ids, work, strict=True)))
        late_h, back_h = defaultdict(float), {}
        for number, trip in sorted(enumerate(plan.trips, start=1), key=lambda item: item[1].start_h):
            truck = plan.trucks[number - 1]
            kind, first = plant.truck_type[truck.truck_type], truck.pickups[0]
            start_h = max(trip.start_h, *(job.finish_h for job in cargo(truck, jobs) if job.factory == first))
            if kind.count is not None and number in shared and shared[number].previous:
                start_h = max(start_h, back_h[shared[number].previous] + kind.turnaround_h)
            factors = dict(zip(ids, driving, strict=True))
            served_h, back_h[number] = follow(problem, truck, trip, jobs, start_h, kept.now_h, factors)
            cost += kind.cost_per_h * (back_h[number] - start_h - trip.end_h + trip.start_h) / days
            for order, hour in served_h.items():
                late_h[order] = max(late_h[order], problem.order[order].late_h(hour))
        for order, hours in late_h.items():
            chance[order] += (hours > SLACK) / days
            mean_h[order] += hours / days
    return list(chance.values()), list(mean_h.values()), cost + sum(mean_h.values()) * plant.settings.late_cost_per_h
