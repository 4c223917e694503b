"""A schedule evaluated from scratch, by the model's own machines and costing, to hold the search's figures against."""

from copy import deepcopy

import numpy as np
import pytest

from dffs.model import check_rules, cost_plan
from dffs.search.compiled_model.arrays import explicit_plan
from dffs.search.hybrid.scheduling.idle_time import evaluate_exactly
from dffs.search.hybrid.scheduling.objective import INFEASIBILITY_PENALTY, evaluate_schedule
from dffs.search.jit.datatypes import NONE


def machine_orders(state):
    """Return each machine's operations in order, and check that the links agree in both directions."""
    nodes, orders = state.sequences.nodes, []
    for machine, head in enumerate(state.sequences.machines["head"]):
        order, node = [], head
        while nodes[nodes[node].machine_succ].machine_pred == node and (node := nodes[node].machine_succ) != head:
            order.append(int(node))
        assert node == head
        assert (nodes["machine"][order] == machine).all()
        orders.append(order)
    return orders


def made_shares(state):
    return 1 - state.plan.from_stock / state.problem.jobs["units"].clip(min=1)


def check_times(problem, state):
    """Time the sequences with the model's machines, and compare every end and the totals that depend on the ends."""
    plant, nodes, totals = problem.plant, state.sequences.nodes, state.sequences.totals[0]
    stages = [(number, stage) for floor in plant.floor.values() for number, stage in enumerate(floor)]
    machines = [(number, stage, machine) for number, stage in stages for machine in stage.machines]
    orders, ready_h, slack_h = machine_orders(state), state.frozen.ready_h.copy(), {}
    to_do_h, changeovers_h = state.frozen.work_h[state.plan.factory, :, np.arange(len(ready_h))], 0.0
    to_do_h = to_do_h * made_shares(state)[:, None]
    assert sorted(node for order in orders for node in order) == np.flatnonzero(to_do_h).tolist()
    for index in sorted(range(len(machines)), key=lambda index: machines[index][0]):
        (number, stage, machine), (last, free_h) = machines[index], state.frozen.machines[index].tolist()
        last = None if last == NONE else plant.products[last].id
        for node in orders[index]:
            job, product = node // plant.stages, problem.lots[node // plant.stages].product
            assert (node % plant.stages, state.plan.factory[job]) == (number, state.floor.machines[index].factory)
            assert machine.makes(product)
            setup_h, last = stage.changeover_h(last, product), product
            ready_h[job] = free_h = machine.run(to_do_h[job, number], ready_h[job], free_h, setup_h)[1]
            changeovers_h, slack_h[job] = changeovers_h + setup_h, state.sequences.machines[index].slack_h
            assert abs(nodes[node].end_h - free_h) < 1e-6
    over_h = ready_h - state.problem.factories["available_h"][state.plan.factory]
    overrun_h, extension_h = (sum(max(over_h[job] + on * slack_h[job], 0) for job in slack_h) for on in (0, 1))
    kept = totals.changeover_h, totals.overrun_h, totals.extension_h
    assert kept == pytest.approx((changeovers_h, overrun_h, extension_h), abs=1e-6)


def costed_plan(problem, state):
    """Return the plan last timed, as the model costs it, after checking it against the model's rules."""
    plan = explicit_plan(problem, state.plan)
    check_rules(problem, plan)
    return cost_plan(problem, plan)


def sourcing_value(state):
    """Return the value of production, haulage and CO2 by an exact evaluation, which overwrites the plan's times."""
    state.settings["right_shift"] = 0
    evaluate_exactly(state)
    cost = state.problem.making["cost"][np.arange(len(state.jobs)), state.plan.factory].sum()
    cost += state.tally.kinds["haulage"].sum()
    return state.settings[0].cost_weight * cost + state.settings[0].co2_weight * state.summary[0].co2_kg


def full_objective(state):
    """Return the objective of annealing, worked out on a copy without any of the running totals or cached costs."""
    state = deepcopy(state)
    state.trip_costs[:] = np.nan
    settings, totals = state.settings[0], state.sequences.totals[0]
    hours = state.floor.hours[np.arange(len(state.jobs)), state.plan.factory].sum(axis=1) * made_shares(state)
    state.factories["busy_h"] = np.bincount(state.plan.factory, hours, len(state.factories))
    evaluate_schedule(state)
    changeover_h = state.sequences.nodes["setup_h"].sum()
    cost = (
        totals.delivery_cost + settings.changeover_per_h * changeover_h + settings.extension_per_h * totals.extension_h
    )
    excess = (totals.overrun_h + totals.imbalance_h) / settings.mean_operation_h
    return (
        settings.cost_weight * cost + sourcing_value(state) + INFEASIBILITY_PENALTY * settings.max_temperature * excess
    )


def assignments(state):
    """Return all that a reassignment changes. Sums that are kept by adding and subtracting are rounded."""
    return {
        "factories": state.plan.factory.tolist(),
        "stock": state.plan.from_stock.tolist(),
        "work": state.sequences.work_h.tolist(),
        "pickups": [
            row[: truck.pickup_count].tolist() for truck, row in zip(state.plan.trucks, state.plan.pickups, strict=True)
        ],
        "loads": state.loads[["haulage", "cache_valid"]].tolist(),
        "batch sizes": state.batches["jobs"].tolist(),
        "batch weights": (state.batches["weight_kg"] + np.pi).round(6).tolist(),
        "busy hours": (state.factories["busy_h"] + np.pi).round(6).tolist(),
        "pending": state.summary[0].reassignments,
    }


def snapshot(state):
    """Return all that a move must restore when it is undone."""
    sequences = state.sequences
    return assignments(state) | {
        "nodes": sequences.nodes.tolist(),
        "totals": sequences.totals.tolist(),
        "log": sequences.counts[["relinked", "retimed", "changed_jobs"]].tolist(),
        "dirty": (sequences.machines["dirty"].tolist(), state.summary[0].dirty_trucks),
        "delivery costs": state.loads[["delivery_cost", "dirty"]].tolist(),
        "idle limits": (state.jobs["max_idle_h"].tolist(), state.factories["max_idle_h"].tolist()),
    }
