"""Saying which map an uploaded file's coordinates were taken from."""

from dataclasses import replace

import streamlit as st

from dffs.files.parse.coordinates import BD09, GCJ02, WGS84
from dffs.files.reading import Choices
from dffs.i18n import N_, _

SOURCES = {WGS84: N_("GPS or Tianditu (WGS-84)"), GCJ02: N_("Amap or Tencent (GCJ-02)"), BD09: N_("Baidu (BD-09)")}


def pick_coordinates(choices: Choices, key: str) -> Choices:
    """Draw the choice of a coordinate system, and return the choices with it."""
    now = choices.coordinates or WGS84
    picked = st.selectbox(
        _("The file's coordinates come from"),
        list(SOURCES),
        list(SOURCES).index(now),
        format_func=lambda system: _(SOURCES[system]),
        help=_("Chinese maps shift coordinates by up to about 1 km. They are converted, unless the file says WGS-84."),
        key=f"{key}-{now}",
        width=280,
    )
    return replace(choices, coordinates=None if picked == WGS84 else picked)
