"""What the workbook and the report both say of the chosen plan."""

from dataclasses import dataclass

from dffs.advice import (
    compare_plans,
    describe_greedy_baseline,
    diagnose,
    greedy_baseline,
    marks,
    saving_sentences,
    trade_off_sentence,
)
from dffs.advice.delays import Likely, delays_method, likely_figures, likely_sentence, orders_at_risk, risk_sentences
from dffs.advice.standing import standing_trucks
from dffs.exports.comparisons import ChangeList, change_list, figures_table
from dffs.exports.deliveries import risk_table
from dffs.exports.production import stock_facts
from dffs.exports.selection import numbered_plan
from dffs.exports.table import ReportTable
from dffs.faults import InputError
from dffs.files.plant.illustrative import illustrative_lines, illustrative_sentence
from dffs.i18n import _, sentences
from dffs.i18n.names import plan_name
from dffs.i18n.units import clock, moment, number
from dffs.model import MOVED_BY_HAND, BrokenRuleError, CostedPlan, Result, Search
from dffs.replanning import parent_plan
from dffs.search import ALGORITHMS


@dataclass(frozen=True)
class PlanSummary:
    """The texts and figures that open a workbook or a report.

    `warnings` say why the plan is not feasible. `verdicts` compare it with the other plans and with a reference plan,
    and `figures` sets it beside that reference. `changes` lists what a re-plan changes. Where a variation is set,
    `likely` has the plan's likely figures and `risks` its orders at risk.
    """

    plan: CostedPlan
    title: str
    subtitle: str
    warnings: list[str]
    verdicts: list[str]
    figures: ReportTable
    changes: ChangeList | None
    notes: list[str]
    likely: Likely | None
    risks: ReportTable


def summarise(result: Result, plan_number: int) -> PlanSummary:
    """Summarise one of a result's plans, counted from 1. Raise InputError if there is no such plan."""
    problem, plan, search = result.problem, numbered_plan(result, plan_number), result.search
    plant, name = problem.plant, _("Plan {number}", number=plan_number)
    verdicts, changes, notes = [trade_off_sentence(result, plan_number)], None, []

    if (origin := result.origin) is None:
        try:
            references = {_("Rule of thumb"): (reference := greedy_baseline(problem))}
            verdicts += saving_sentences(plant, plan, reference)
            notes.append(describe_greedy_baseline())
        except InputError:  # Its trips need distances that the result does not hold.
            references = {}
            notes.append(_("The rule of thumb is left out, since it needs the routing server."))
        except BrokenRuleError:
            references = {}
            notes.append(_("The rule of thumb is left out, since it finds no truck for one of the orders."))
    else:  # The rule of thumb would be free to undo the past, so a re-plan is set against the plan that it replaces.
        references = {_("Earlier plan"): (reference := parent_plan(result))}
        comparison = compare_plans(reference, plan, origin)
        when = _("Re-planned at {time}.", time=moment(origin.now_h, plant.settings.plan_start))
        verdicts.append(sentences(when, comparison.summary(plant.settings.currency)))
        changes = change_list(result, plan_number)

    verdicts += filter(None, [stock_facts(plant, plan), illustrative_sentence(plant)])
    rehearsed = {name: plan} if origin else references | {name: plan}  # An earlier plan had other orders and hours.
    likely = {key: figures for key, its in rehearsed.items() for figures in likely_figures(problem, [its], origin)}
    risks = orders_at_risk(problem, plan, origin)
    if likely:
        verdicts += [likely_sentence(plan, likely[name], plant.settings.currency), *risk_sentences(risks)]
        notes.append(delays_method(plant.settings))
    verdicts += standing_trucks(problem, plan, origin)
    start = plant.settings.plan_start
    notes += [
        *illustrative_lines(plant),
        _("The plan starts at {time}.", time=start.strftime("%Y-%m-%d %H:%M"))
        if start
        else _("Times are hours from the plan’s start."),
        _provenance(search),
    ]
    counts = {"orders": len(problem.orders), "jobs": len(plan.jobs), "plans": len(result.plans)}
    return PlanSummary(
        plan=plan,
        title=" · ".join([name, *(marks(result).of(plan_number) if plan.feasible else [_("Not feasible")])]),
        subtitle=_(
            "Orders: {orders} · Jobs: {jobs} · Plans on the front: {plans}",
            **{key: number(count) for key, count in counts.items()},
        ),
        warnings=[str(finding) for finding in diagnose(result)],
        verdicts=verdicts,
        figures=figures_table(plant, references | {name: plan}, likely),
        changes=changes,
        notes=notes,
        likely=likely.get(name),
        risks=risk_table(problem, plan, risks),
    )


def plan_stamp(result: Result, plan_number: int) -> str:
    """Name a plan as every printed page does: by its date and version, or as a draft with the time of its start."""
    parts, start = [plan_name(result, plan_number)], result.problem.plant.settings.plan_start
    if start and not (result.issue and result.issue.plan_number == plan_number):
        parts.append(f"{clock(result.origin.now_h if result.origin else 0, start):%Y-%m-%d %H:%M}")
    return " · ".join(parts if result.plans[plan_number - 1].feasible else [*parts, _("Not feasible")])


def co2_method() -> str:
    """Explain how the trucks' CO2 is shared among the orders."""
    return _(
        "Each truck’s CO₂, empty running included, is shared among its orders by mass × the direct distance from"
        " factory to customer. The shares add up to the trucks’ total."
    )


def late_method() -> str:
    """Explain the columns of the table of late orders."""
    return _(
        "The hours from the plan’s start until each late order is served, by where they went. “On time but for” names"
        " each rule that alone makes it late: without that rule, the same trip would be in time."
    )


def _provenance(search: Search) -> str:
    """Say which algorithm, seed, budget and version of dffs produced a result."""
    if search.algorithm == MOVED_BY_HAND:
        return _("Made by moving one order by hand, with dffs {version}.", version=search.version)
    method = ALGORITHMS.get(search.algorithm)
    return _(
        "Found by {algorithm} with seed {seed}, in {evaluations} evaluations and {seconds} s, with dffs {version}.",
        algorithm=_(method.label) if method else search.algorithm,
        seed=search.seed,
        evaluations=number(search.evaluations),
        seconds=number(search.seconds, 1),
        version=search.version,
    )
