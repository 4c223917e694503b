"""The colours, text escaping, axes and figure layout that all charts share."""

import html
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import plotly.graph_objects as go

from dffs.model import Plant

Spec = dict[str, Any]
"""A trace, an axis, a shape or a note, as Plotly reads it."""

PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#8C96A0")
"""Okabe and Ito's colours, which stay apart under the common kinds of colour blindness, with grey for their black."""
GOOD, BAD = PALETTE[2], PALETTE[5]
SHADES = 3 * len(PALETTE)
FONT = '"Source Sans", "Segoe UI", system-ui, "PingFang SC", "Microsoft YaHei", "Noto Sans CJK SC", sans-serif'
PLOTLY_CONFIG = {"displayModeBar": False, "responsive": True, "showTips": False}


@dataclass(frozen=True)
class Theme:
    page: str
    ink: str
    muted: str
    grid: str
    accent: str


LIGHT = Theme(page="#FFFFFF", ink="#1C2733", muted="#5F6C7A", grid="#E4E9EE", accent=PALETTE[0])
DARK = Theme(page="#11161C", ink="#E6EBF0", muted="#9AA7B4", grid="#2A343F", accent=PALETTE[4])


def theme_of(dark: bool) -> Theme:
    return DARK if dark else LIGHT


def shade(index: int) -> str:
    """Return the palette's colours in turn, then lighter, then darker, then from the start again."""
    colour = PALETTE[index % len(PALETTE)]
    towards, share = ((0, 0.0), (255, 0.55), (0, 0.35))[index % SHADES // len(PALETTE)]
    return "#" + "".join(f"{round(part + (towards - part) * share):02X}" for part in _rgb(colour))


def factory_colour(plant: Plant, factory: str) -> str:
    return shade(list(plant.factory).index(factory))


def translucent(colour: str, opacity: float) -> str:
    return "rgba({},{},{},{})".format(*_rgb(colour), opacity)


def tint(colour: str, theme: Theme, share: float) -> str:
    """Return the opaque colour that looks like `colour` at an opacity of `share` on the page's background."""
    mixed = (round(page + (part - page) * share) for part, page in zip(_rgb(colour), _rgb(theme.page), strict=True))
    return f"#{bytes(mixed).hex()}"


def ink_on(colour: str) -> str:
    """Return the text colour that reads best on a fill."""
    red, green, blue = _rgb(colour)
    return "#FFFFFF" if 0.299 * red + 0.587 * green + 0.114 * blue < 125 else "#10161C"


def literal(text: str) -> str:
    """Keep Plotly from reading a user's text as markup."""
    return html.escape(text, quote=False)


def hover(title: str, *lines: str) -> str:
    """Build a hover label from plain texts."""
    return "<br>".join([f"<b>{literal(title)}</b>", *(literal(line) for line in lines if line)])


def axis(theme: Theme, title: str = "", **options: Any) -> Spec:
    return {
        "title": {"text": literal(title), "standoff": 10, "font": {"size": 13, "color": theme.muted}},
        "tickfont": {"size": 12, "color": theme.muted},
        "gridcolor": theme.grid,
        "linecolor": theme.grid,
        "zeroline": False,
        "automargin": True,
        "ticklabelstandoff": 4,
        "separatethousands": True,
        "exponentformat": "none",
    } | options


def row_axis(theme: Theme, labels: Sequence[str], **options: Any) -> Spec:
    """Return an axis of named rows 0, 1, … from the top. Unlike categories, two rows may share a name."""
    rows: Spec = {
        "tickvals": list(range(len(labels))),
        "ticktext": [literal(label) for label in labels],
        "range": [len(labels) - 0.5, -0.5],
    }
    return axis(theme, showgrid=False, fixedrange=True, **rows, **options)


def note(text: str, colour: str, **options: Any) -> Spec:
    """Return a Plotly annotation of plain text."""
    return {"text": literal(text), "font": {"size": 12, "color": colour}, "showarrow": False} | options


def rule(colour: str, dash: str = "dash", **ends: Any) -> Spec:
    """Return a line that marks a limit."""
    return {"type": "line", "line": {"color": colour, "width": 1.5, "dash": dash}} | ends


def figure(theme: Theme, traces: Sequence[Spec], height: int, **layout: Any) -> go.Figure:
    """Return a figure with a transparent background, and its legend, if any, along the top."""
    frame = {
        "template": {},
        "height": height,
        "font": {"family": FONT, "size": 13, "color": theme.ink},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "margin": {"l": 8, "r": 24, "t": 28, "b": 8},
        "showlegend": False,
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "traceorder": "normal"},
        "hovermode": "closest",
        "hoverlabel": {
            "bgcolor": theme.page,
            "bordercolor": theme.muted,
            "font": {"family": FONT, "size": 13, "color": theme.ink},
            "align": "left",
        },
    }
    return go.Figure(list(traces), frame | layout)


def _rgb(colour: str) -> bytes:
    return bytes.fromhex(colour[1:])
