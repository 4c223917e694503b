"""Charts, tables and tabs, drawn the same way on every page."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd
import streamlit as st
from plotly.graph_objects import Figure

from dffs.charts import PLOTLY_CONFIG
from dffs.exports.table import ReportTable
from dffs.files.writing import csv_download
from dffs.i18n import _
from dffs.model import Order
from dffs.ui import state
from dffs.ui.current import ChosenPlan
from dffs.ui.guard import download, guarded
from dffs.workspace.store import RunCard

MOST_STYLED_CELLS = 10_000
"""Larger tables are formatted by the browser. A pandas Styler is slow, and Streamlit refuses one of 262,144 cells."""


def chart(figure: Figure, key: str, **options: Any) -> None:
    st.plotly_chart(figure, theme=None, config=PLOTLY_CONFIG, key=key, **options)


def table(content: ReportTable, key: str, chosen: ChosenPlan | None = None, **options: Any) -> None:
    """Draw a table. If it belongs to a plan, offer it as a CSV file too."""
    if len(content.rows) * len(content.columns) <= MOST_STYLED_CELLS:
        data: Any = content.styled()
    else:
        data, options["column_config"] = _unstyled(content)
    st.dataframe(data, hide_index=True, placeholder="", key=key, alt=content.title, **options)
    if chosen:
        _offer_csv(content, key, chosen)


def printed_table(content: ReportTable, key: str, chosen: ChosenPlan, *, scrolls: bool = False) -> None:
    """Draw a table as it is printed, with every text whole. One that `scrolls` is never taller than the window."""
    classes = "dffs-printed dffs-scrolls" if scrolls else "dffs-printed"
    st.html(f'<div class="{classes}">{content.html()}</div>')
    _offer_csv(content, key, chosen)


def _offer_csv(content: ReportTable, key: str, chosen: ChosenPlan) -> None:
    name = file_name(chosen, "csv", content.title)
    download(_("Download as CSV"), lambda: csv_download(content.header, content.rows), name, key=f"{key}.csv")


def _unstyled(content: ReportTable) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Return a table's values, and the column formats that make the browser show them as `ReportColumn.show` would."""
    frame, formats = pd.DataFrame(content.rows, columns=content.header), {}
    for index, (title, column) in enumerate(zip(content.header, content.columns, strict=True)):
        if pd.api.types.is_datetime64_any_dtype(frame[title]):
            formats[title] = st.column_config.DatetimeColumn(format="YYYY-MM-DD HH:mm")
        elif not pd.api.types.is_numeric_dtype(frame[title]):
            frame[title] = [column.show(row[index]) for row in content.rows]
        elif column.kind == "share":
            frame[title] *= 100
            formats[title] = st.column_config.NumberColumn(format=f"%.{column.digits}f%%")
        else:
            formats[title] = st.column_config.NumberColumn(format=f"%,.{column.digits}f")
    return frame, formats


def picking_table(
    content: ReportTable, key: str, number: int | None, pick: Callable[[int], None], **options: Any
) -> None:
    """Draw a table with row `number` selected, counting from 1. A click in a row calls `pick` with its number."""

    @guarded()
    def picked() -> None:
        selection = st.session_state[key]["selection"]
        if rows := [row for row, _column in selection["cells"]] or selection["rows"]:
            pick(rows[0] + 1)

    st.session_state[key] = {"selection": {"rows": [number - 1] if number else [], "cells": []}}
    table(content, key, on_select=picked, selection_mode=["single-row", "single-cell"], **options)


def tabs(key: str, views: Mapping[str, Callable[[], None]]) -> None:
    """Draw tabs from their titles and functions. Only the open tab's is called, and its errors stay inside it."""
    opened = st.tabs(list(views), key=f"{key}.{len(views)}.{state.language()}", on_change="rerun")
    for tab, draw in zip(opened, views.values(), strict=True):
        if tab.open:
            with tab, guarded():
                draw()


def order_labels(orders: Sequence[Order]) -> dict[str, str]:
    return {order.id: f"{order.id} · {order.customer}" if order.customer else order.id for order in orders}


def order_field(label: str, orders: Sequence[Order], key: str, **options: Any) -> str | None:
    """Draw a box that finds an order by its id or its customer, and return the id."""
    labels = order_labels(orders)
    order, widget = state.view_setting(key, None, among=labels)
    hint = _("Order or customer")
    st.selectbox(
        label, list(labels), None, labels.__getitem__, placeholder=hint, filter_mode="contains", **widget, **options
    )
    return order


def distinct_names(cards: list[RunCard], taken: str = "") -> dict[str, str]:
    """Return a unique name for each run id, for a legend. Repeated names, and one that is `taken`, get a number."""
    seen, names = Counter([taken]), {}
    for card in reversed(cards):
        seen[card.name] += 1
        names[card.id] = card.name if seen[card.name] == 1 else f"{card.name} #{seen[card.name]}"
    return dict(reversed(names.items()))


def leading_columns(content: ReportTable, *labels: str) -> list[str]:
    """Return a column order that starts with these labels, so that they are seen without scrolling sideways."""
    titles = {column.label: title for column, title in zip(content.columns, content.header, strict=True)}
    return list(dict.fromkeys([*(titles[label] for label in labels if label in titles), *content.header]))


def file_name(chosen: ChosenPlan, extension: str, part: str = "") -> str:
    """Name a download after its run and plan."""
    return safe_file_name(f"{chosen.name} {_('Plan {number}', number=chosen.number)} {part}", extension)


def safe_file_name(stem: str, extension: str) -> str:
    """Return a file name without the characters that Windows refuses."""
    allowed = " ".join(re.sub(r'[\x00-\x1f<>:"/\\|?*]', " ", stem).split())
    return f"{allowed[:120].strip('. ') or 'dffs'}.{extension}"
