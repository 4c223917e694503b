"""Help with tuning: how a run converged, and how its settings compare with those of other runs on the same orders."""

from collections.abc import Hashable, Sequence
from functools import partial

import streamlit as st
from msgspec.structs import replace

from dffs.advice.choosing import share_of
from dffs.charts.convergence import history_chart, lowest_so_far
from dffs.exports.table import Cell, ReportColumn, ReportTable, numeric
from dffs.i18n import N_, _
from dffs.i18n.units import money, number
from dffs.model import Checkpoint, Problem, Result
from dffs.search import ALGORITHMS, solve
from dffs.ui import current, navigation, state
from dffs.ui.current import ChosenPlan
from dffs.ui.optimising import launch
from dffs.ui.optimising.options import algorithm_label, options_of
from dffs.ui.plans.parts import chart, distinct_names, table
from dffs.ui.text import plain
from dffs.workspace.comparable import ComparableRun, comparable_runs
from dffs.workspace.store import run_store

MOST_CURVES = 5
VERDICTS = {
    "best": N_("Best settings, beyond the noise"),
    "ahead": N_("Highest score, which may be luck"),
    "noise": N_("Within the noise between seeds"),
    "worse": N_("Worse, beyond the noise"),
    "unknown": N_("Too few seeds to tell"),
    "infeasible": N_("Breaks a limit"),
}


def of_run(chosen: ChosenPlan) -> None:
    """Draw the open run's convergence beside that of the latest runs on its orders, and list them all."""
    result, currency = chosen.result, chosen.problem.plant.settings.currency
    runs = [] if result.origin else comparable_runs(run_store(), chosen.problem.orders, chosen.run_id)
    names = distinct_names([run.card for run in runs if run.card.id != chosen.run_id], chosen.name)
    # Another algorithm's plans are so far off that both curves would look flat.
    alike = [run for run in runs if run.card.id in names and run.search.algorithm == result.search.algorithm]
    histories = {chosen.name: result.search.history}
    histories |= {names[run.card.id]: run.search.history for run in alike[: MOST_CURVES - 1]}
    st.markdown(plain(_second_half(result.search.history)))
    if any(step.front for history in histories.values() for step in history):
        cost, co2 = st.columns(2)
        with cost:
            chart(history_chart(histories, "cost", currency, dark=state.is_dark()), "lowest-cost")
        with co2:
            chart(history_chart(histories, "co2", dark=state.is_dark()), "lowest-co2")
    _given_up(result)
    if result.origin:
        return
    if len(runs) > 1:
        _listing(runs, names | {chosen.run_id: _("{name} (this run)", name=chosen.name)})
    else:
        st.caption(_("Run these orders again with other settings, and the runs are compared here."))
    if st.button(_("Repeat with another seed"), icon=":material/casino:", disabled=current.job() is not None):
        _repeat(chosen, {result.search.seed, *(run.search.seed for run in runs)})


def earlier_runs(problem: Problem) -> None:
    """Draw the comparison of earlier runs in an expander, if at least two have searched these orders."""
    if len(runs := comparable_runs(run_store(), problem.orders)) > 1:
        box = st.expander(_("Earlier runs on these orders"), key="earlier-runs", on_change="rerun")
        if box.open:
            with box:
                _listing(runs, distinct_names([run.card for run in runs]))


def _given_up(result: Result) -> None:
    """Say why the cheapest plan lies above the end of the curve, if it does by a whole unit of money."""
    curve = lowest_so_far(result.search.history, "cost")
    if curve and (extra := result.plans[0].cost - curve[-1][1]) >= 1:
        text = _(
            "The cheapest plan costs {extra} more than the lowest cost found. The search gave that one up for a plan"
            " that is easier to carry out.",
            extra=money(extra, result.problem.plant.settings.currency),
        )
        st.caption(plain(text))


def _second_half(history: Sequence[Checkpoint]) -> str:
    """Say how much the run improved in its second half, which suggests whether a longer run would pay."""
    if not history or not history[-1].front:
        return _("This run found no feasible plan, so it has no convergence to show.")
    costs, emissions = lowest_so_far(history, "cost"), lowest_so_far(history, "co2")
    if not (early := sum(step.seconds <= history[-1].seconds / 2 for step, _cost in costs)):
        return _("This run had no feasible plan halfway through. A longer one will probably find better plans.")
    (cost, last_cost), (co2_kg, last_co2_kg) = ((curve[early - 1][1], curve[-1][1]) for curve in (costs, emissions))
    return _(
        "In the second half of this run, the lowest cost fell by {cost} and the lowest CO₂ by {co2}.",
        cost=share_of(cost - last_cost, cost),
        co2=share_of(co2_kg - last_co2_kg, co2_kg),
    )


def _listing(runs: list[ComparableRun], names: dict[str, str]) -> None:
    """Draw a table of runs, best first, with the settings in which they differ and whether that is significant."""
    from dffs.study.tuning import SCORE_DIGITS, TuningRun, score_runs  # SciPy's statistics are slow to import.

    plants = list(dict.fromkeys(map(_plant, reversed(runs))))
    choices = [_choices(run) | {_("Version of the plant"): str(plants.index(_plant(run)) + 1)} for run in runs]
    differing = _varying(choices)
    for algorithm in dict.fromkeys(run.search.algorithm for run in runs):
        differing |= _varying([_parameters(run) for run in runs if run.search.algorithm == algorithm])
    settings = [chosen | _parameters(run) for run, chosen in zip(runs, choices, strict=True)]
    tuning_runs = [
        TuningRun(tuple(its.items()), run.search.seed, run.front) for run, its in zip(runs, settings, strict=True)
    ]
    scores = score_runs(tuning_runs)
    rows: list[list[Cell]] = [
        [
            names[run.card.id],
            score.score,
            _(VERDICTS[score.verdict]) if differing or not run.front else None,
            *(shown.get(label) for label in differing),
            str(run.search.seed),
            *((run.front[0][0], run.front[-1][1]) if run.front else (None, None)),
        ]
        for run, shown, score in sorted(zip(runs, settings, scores, strict=True), key=lambda row: -row[2].score)
    ]
    columns = (
        ReportColumn(_("Name")),
        numeric(_("Front quality"), digits=SCORE_DIGITS),
        ReportColumn(_("Against the other settings")),
        *map(ReportColumn, differing),
        ReportColumn(_("Seed")),
        numeric(_("Lowest cost"), runs[0].settings.currency),
        numeric(_("Lowest CO₂"), "kg"),
    )
    table(
        ReportTable(_("Earlier runs on these orders"), columns, rows).without_empty_columns(),
        "siblings",
        height="content",
    )
    if not differing:
        st.markdown(_("These runs have the same settings, so their differences are luck alone."))
    elif any(score.verdict == "unknown" for score in scores):
        st.markdown(_("These differences may be luck. Repeat a run with another seed to measure the noise."))
    st.caption(_("Front quality scores a whole front from 0 to 1 among these runs; higher is better."))


def _varying(settings: list[dict[str, str]]) -> dict[str, None]:
    """Return the labels whose values are not all alike, as an ordered set."""
    return {label: None for its in settings for label in its if its[label] != settings[0].get(label)}


def _parameters(run: ComparableRun) -> dict[str, str]:
    method = ALGORITHMS.get(run.search.algorithm)
    values, known = run.search.parameters, method.parameters if method else ()
    return {_(p.label): p.show(values[p.name]) for p in known if p.name in values}


def _choices(run: ComparableRun) -> dict[str, str]:
    """Return the settings that all algorithms have, except the seed, as texts by label."""
    search = run.search
    if search.ending != "budget":
        budget = _("stopped after {seconds} s", seconds=number(search.seconds))
    elif search.time_limit_s is None:
        budget = _("{count} evaluations", count=number(search.evaluation_limit or 0))
    else:
        budget = _("{seconds:g} s", seconds=search.time_limit_s)
    return {
        _("Algorithm"): algorithm_label(search.algorithm),
        _("Budget"): budget,
        _("Load std limit"): f"{run.settings.max_load_std:g}",
        _("Fill limit (%)"): f"{100 * run.settings.fill_limit:g}",
        _("Version of dffs"): search.version,
    }


def _plant(run: ComparableRun) -> Hashable:
    """Return a key for the run's plant, ignoring the settings that have their own column or do not affect a search."""
    return run.tables_hash, replace(run.settings, max_load_std=0, fill_limit=1, currency="", carbon_price=None)


def _repeat(chosen: ChosenPlan, used_seeds: set[int]) -> None:
    """Start the chosen run again with the lowest unused seed."""
    seed = min(set(range(1, len(used_seeds) + 2)) - used_seeds)
    again = replace(options_of(chosen.result.search), seed=seed)
    search = partial(solve, chosen.problem, algorithm=again.algorithm, **again.keywords())
    launch.start(chosen.name, again.algorithm, search, chosen.problem)
    navigation.go_to("optimise")
