"""A study's plots, one case at a time, and the files that a finished study is saved with."""

import html
from collections.abc import Callable, Iterator

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from dffs.charts.style import (
    FONT,
    LIGHT,
    PLOTLY_CONFIG,
    Spec,
    axis,
    figure,
    hover,
    row_axis,
    shade,
    theme_of,
    translucent,
)
from dffs.i18n import N_, _, current_language
from dffs.i18n.units import kg, money, with_unit
from dffs.study import report
from dffs.study.design import Design, title_of
from dffs.study.statistics import StudyTables

HEIGHT = 360
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross")


def spread_chart(design: Design, tables: StudyTables, case: str, dark: bool = False) -> go.Figure:
    """Draw a box plot for each contender, with a point for every run's normalised hypervolume."""
    theme = theme_of(dark)
    traces = [
        {
            "type": "box",
            "orientation": "h",
            "x": runs["hv_normalised"].tolist(),
            "y0": index,
            "name": name,
            "boxpoints": "all",
            "pointpos": 0,
            "marker": {"color": shade(index), "size": 6},
            "line": {"width": 1.5},
            "fillcolor": translucent(shade(index), 0.2),
            "hoveron": "points",
            "hoverinfo": "text",
            "text": [hover(name, _("Seed {seed}", seed=seed)) for seed in runs["seed"]],
        }
        for index, name, runs in _by_contender(design, tables.runs, case)
    ]
    x_axis = axis(theme, _("Front quality"), rangemode="tozero")
    return figure(
        theme, traces, HEIGHT, xaxis=x_axis, yaxis=row_axis(theme, [title_of(c.name) for c in design.contenders])
    )


def convergence_chart(design: Design, tables: StudyTables, case: str, dark: bool = False) -> go.Figure:
    """Draw each contender's mean normalised hypervolume as its budget is spent."""
    theme = theme_of(dark)
    traces = [
        _dots(index, name, rows["budget_share"], rows["hv_normalised_mean"])
        | {"mode": "lines+markers", "line": {"color": shade(index), "width": 2}}
        for index, name, rows in _by_contender(design, tables.convergence, case)
    ]
    x_axis = axis(theme, _("Budget spent"), tickformat=".0%", range=[0, 1.03])
    y_axis = axis(theme, _("Front quality"), rangemode="tozero", hoverformat=".3f")
    return figure(theme, traces, HEIGHT, xaxis=x_axis, yaxis=y_axis, showlegend=True)


def plans_chart(design: Design, tables: StudyTables, case: str, dark: bool = False) -> go.Figure:
    """Draw the plans of all the runs."""
    theme = theme_of(dark)
    currency = next(known for known in design.cases if known.name == case).problem.plant.settings.currency
    traces = [
        _dots(index, name, plans["co2_kg"], plans["cost"])
        | {
            "hoverinfo": "text",
            "text": [
                hover(name, _("Cost: {cost}", cost=money(cost, currency)), _("CO₂: {co2}", co2=kg(co2_kg)))
                for cost, co2_kg in zip(plans["cost"], plans["co2_kg"], strict=True)
            ],
        }
        for index, name, plans in _by_contender(design, tables.fronts, case)
    ]
    x_axis, y_axis = axis(theme, with_unit("CO₂", "kg")), axis(theme, with_unit(_("Cost"), currency))
    return figure(theme, traces, HEIGHT, xaxis=x_axis, yaxis=y_axis, showlegend=True)


STUDY_CHARTS: dict[str, Callable[[Design, StudyTables, str, bool], go.Figure]] = {
    N_("Front quality of each run"): spread_chart,
    N_("Convergence"): convergence_chart,
    N_("The plans of all runs"): plans_chart,
}


def study_files(design: Design, tables: StudyTables) -> dict[str, bytes]:
    """Return the CSV tables, and every plot in one page that needs no network."""
    body = [f"<p>{html.escape(text)}</p>" for text in (report.describe(design), report.verdict(design, tables))]
    body.append(pd.DataFrame(report.overview(design, tables)).to_html(index=False, border=0))
    body.append(f"<p>{html.escape(report.overview_key(design))}</p>")
    for case in design.cases:
        body.append(f"<h2>{html.escape(case.name)}</h2><section>")
        for title, draw in STUDY_CHARTS.items():
            plot = draw(design, tables, case.name, False).to_html(
                PLOTLY_CONFIG, include_plotlyjs=False, full_html=False
            )
            body.append(f"<div><h3>{_(title)}</h3>{plot}</div>")
        body.append("</section>")
    heading = _("Study")
    page = f"""<!doctype html>
<html lang="{current_language()}"><meta charset="utf-8"><title>{heading}</title>
<style>
body {{ font-family: {FONT}; color: {LIGHT.ink}; background: {LIGHT.page}; margin: 2rem; }}
table {{ border-collapse: collapse; }}
section {{ display: grid; grid-template-columns: repeat(auto-fill, minmax(24rem, 1fr)); gap: 1rem; }}
section > div {{ min-width: 0; }}
th, td {{ padding: 0.3rem 0.8rem; text-align: right; border-bottom: 1px solid {LIGHT.grid}; }}
</style>
<script>{get_plotlyjs()}</script>
<h1>{heading}</h1>
{"".join(body)}
</html>"""
    return report.table_files(tables) | {"plots.html": page.encode()}


def _by_contender(design: Design, table: pd.DataFrame, case: str) -> Iterator[tuple[int, str, pd.DataFrame]]:
    for index, contender in enumerate(design.contenders):
        yield index, title_of(contender.name), table[(table["case"] == case) & (table["algorithm"] == contender.name)]


def _dots(index: int, name: str, x: pd.Series, y: pd.Series) -> Spec:
    marker = {"color": shade(index), "symbol": SYMBOLS[index % len(SYMBOLS)], "size": 6}
    return {"type": "scatter", "mode": "markers", "name": name, "x": x.tolist(), "y": y.tolist(), "marker": marker}
