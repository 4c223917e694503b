"""The objective that the scheduling searches minimise, worked out in full or as the change that a move makes.

It is the value of the trucks' delivery costs, the changeovers, the extension and the reassignments. The factories'
hours and the load balance are soft constraints with a very heavy penalty, so a search can start from a schedule that
breaks them, and mends that first.
"""

from dffs.model import SLACK
from dffs.search.hybrid.scheduling.delivery_cost import end_delivery_changes, mark_truck, update_delivery_costs
from dffs.search.hybrid.scheduling.reassignment import end_reassignments, imbalance_h
from dffs.search.hybrid.scheduling.sequences import commit, finish_h, retime, rollback, time_stage
from dffs.search.hybrid.scheduling.state import ScheduleState
from dffs.search.jit.decorators import inline, step

INFEASIBILITY_PENALTY = 1e4
"""The penalty on a mean operation's length of overrun, or on a violation of 0.01, in multiples of `max_temperature`.

It is so large that annealing does not give up feasibility for cost.
"""


@step
def evaluate_schedule(state: ScheduleState) -> None:
    """Time every operation and cost every truck from scratch, and update the improvement potential.

    The potential is the value of all that the schedule costs beyond a lower estimate: no changeovers, no extension,
    and each truck's `min_delivery_cost`.
    """
    totals, settings = state.sequences.totals[0], state.settings[0]
    totals.overrun_h, totals.extension_h, totals.imbalance_h = 0.0, 0.0, imbalance_h(state)
    for stage in range(state.floor.hours.shape[2]):
        time_stage(state.floor, state.sequences, stage)
    totals.delivery_cost = min_cost = 0.0
    for truck in range(state.summary[0].trucks):
        state.loads[truck].delivery_cost, min_cost = 0.0, min_cost + state.loads[truck].min_delivery_cost
        mark_truck(state, truck)
    update_delivery_costs(state)
    end_delivery_changes(state, True)
    commit(state.sequences)
    cost = max(totals.delivery_cost - min_cost, 0.0) + settings.changeover_per_h * totals.changeover_h
    cost += settings.extension_per_h * totals.extension_h
    state.summary[0].improvement_potential = settings.cost_weight * cost


@inline
def capacity_excess_h(state: ScheduleState) -> float:
    """Return the hours of overrun plus the hours that are out of balance."""
    return state.sequences.totals[0].overrun_h + state.sequences.totals[0].imbalance_h


@inline
def is_over_capacity(state: ScheduleState) -> bool:
    """Tell whether the schedule overruns a factory's hours or breaks the load balance limit."""
    return capacity_excess_h(state) > SLACK / 2


@inline
def _capacity_penalty(state: ScheduleState, excess_h: float) -> float:
    return INFEASIBILITY_PENALTY * state.settings[0].max_temperature * excess_h / state.settings[0].mean_operation_h


@inline
def schedule_score(state: ScheduleState) -> float:
    """Return the figure by which evaluated schedules for the same routes are compared. Lower is better."""
    return state.summary[0].improvement_potential + _capacity_penalty(state, capacity_excess_h(state))


@inline
def price_move(state: ScheduleState) -> float:
    """Time and cost what the present move affects, and return by how much it raises the objective."""
    retime(state.floor, state.sequences)
    update_delivery_costs(state)
    new, old, settings = state.sequences.totals[0], state.sequences.totals[1], state.settings[0]
    excess_h = new.overrun_h - old.overrun_h + new.imbalance_h - old.imbalance_h
    cost = new.delivery_cost - old.delivery_cost + settings.changeover_per_h * (new.changeover_h - old.changeover_h)
    cost += settings.extension_per_h * (new.extension_h - old.extension_h)
    value = settings.cost_weight * cost + new.reassignment_value - old.reassignment_value
    return value + _capacity_penalty(state, excess_h)


@inline
def end_move(state: ScheduleState, accepted: bool) -> None:
    """Commit the present move or roll it back, whether or not it has been priced."""
    end_delivery_changes(state, accepted)
    end_reassignments(state, accepted)
    if accepted:
        commit(state.sequences)
    else:
        rollback(state.sequences)


@step
def update_makespans(state: ScheduleState) -> None:
    """Note when each factory's last job ends, with every operation as early as it can be."""
    for factory in state.factories:
        factory.makespan_h = 0.0
    for job in range(len(state.jobs)):
        factory = state.factories[state.plan.factory[job]]
        factory.makespan_h = max(factory.makespan_h, finish_h(state.sequences, job))
