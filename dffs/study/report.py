"""A study's results for people: its CSV files, a short table, and what they show in words."""

from collections.abc import Callable

import pandas as pd

from dffs.files.writing import FORMULA_STARTS
from dffs.i18n import _, ngettext, sentences, units
from dffs.study.design import Design, title_of
from dffs.study.statistics import BETTER, FEWEST_RUNS_TO_TELL, StudyTables


def table_files(tables: StudyTables) -> dict[str, bytes]:
    """Return each table as a CSV file for Excel, by file name. Case names are escaped so that none is a formula."""
    files = {}
    for name, table in vars(tables).items():
        if "case" in table:
            table = table.assign(case=[f"'{c}" if c.startswith(FORMULA_STARTS) else c for c in table["case"]])
        files[f"{name}.csv"] = table.to_csv(index=False, lineterminator="\n").encode("utf-8-sig")
    return files


def describe(design: Design) -> str:
    """Say what was compared, and on what budget."""
    cases, runs = len(design.cases), len(design.seeds)
    budget = (
        _("Each run had {count:,} evaluations.", count=design.evaluations)
        if design.evaluations
        else _("Each run had {seconds:g} s on one core.", seconds=design.time_limit_s)
    )
    equal_time = (
        _("{name} had as long as {other} took.", name=title_of(contender.name), other=title_of(time_reference.name))
        for contender in design.contenders
        if (time_reference := design.time_reference(contender))
    )
    return sentences(
        ngettext("{n:,} order book.", "{n:,} order books.", cases),
        ngettext("{n:,} run of each algorithm on each.", "{n:,} runs of each algorithm on each.", runs),
        budget,
        *equal_time,
    )


def verdict(design: Design, tables: StudyTables) -> str:
    """Name the contender with the highest mean hypervolume, and say whether its lead is statistically significant."""
    summary = tables.summary
    if not summary["feasible_share"].any():
        return _("No run found a feasible plan. Optimise these orders once to see which limit is in the way.")
    best = summary["algorithm"][summary["hv_normalised_mean"].idxmax()]
    if len(summary) == 1:
        return _("Only {name} was run, so there is nothing to compare it with.", name=title_of(best))
    if summary["hv_normalised_mean"].nunique() == 1:
        return _("All the algorithms did equally well.")
    lead = _("{name} found the best fronts on average.", name=title_of(best))
    if len(design.seeds) < FEWEST_RUNS_TO_TELL:
        doubt = _("It takes at least {count} runs of each to tell a lead from luck.", count=FEWEST_RUNS_TO_TELL)
        return sentences(lead, doubt)
    tests = tables.wilcoxon[tables.wilcoxon["algorithm"] == best]
    wins = (tests["hv_normalised_mark"] == BETTER).groupby(tests["against"], sort=False).sum()
    close = [title_of(name) for name in wins.index[2 * wins <= len(design.cases)]]
    if close:
        return sentences(lead, _("Its lead over {names} may be luck.", names=units.listed(close)))
    if (wins == len(design.cases)).all():
        return sentences(lead, _("Its lead over every other is too steady to be luck."))
    return sentences(lead, _("On most order books, its lead over every other is too steady to be luck."))


def overview(design: Design, tables: StudyTables) -> dict[str, list[str]]:
    """Return the summary as columns of text, the best contender first."""
    summary = tables.summary.sort_values("hv_normalised_mean", ascending=False, kind="stable")

    def column(name: str, write: Callable[[float], str]) -> list[str]:
        return ["–" if pd.isna(value) else write(value) for value in summary[name]]

    counts = summary[["hv_normalised_better", "hv_normalised_level", "hv_normalised_worse"]].to_numpy()
    currency = design.cases[0].problem.plant.settings.currency
    return {
        _("Algorithm"): [title_of(name) for name in summary["algorithm"]],
        _("Feasible runs"): column("feasible_share", units.percent),
        _("Front quality"): column("hv_normalised_mean", lambda share: units.number(share, 3)),
        "+ / ≈ / −": [" / ".join(map(str, row)) if row.any() else _("baseline") for row in counts],
        units.with_unit(_("Mean cost"), currency): column("mean_cost", units.number),
        units.with_unit(_("Mean CO₂"), "kg"): column("mean_co2_kg", units.number),
        _("Cost saved"): column("cost_saving_percent", lambda saving: units.percent(saving / 100, 2)),
        _("CO₂ saved"): column("co2_saving_percent", lambda saving: units.percent(saving / 100, 1)),
    }


def overview_key(design: Design) -> str:
    """Explain the columns of `overview`."""
    return _(
        "Front quality is the normalised hypervolume, from 0 to 1; higher is better. + / ≈ / − counts the order books "
        "on which it is better than, level with or worse than that of {baseline} (Wilcoxon signed-rank test at 0.05). "
        "Savings are against {baseline} too.",
        baseline=title_of(design.baseline.name),
    )
