"""Carrying the issued plan on to today, from what really happened."""

import streamlit as st

from dffs.i18n import _
from dffs.ui import shell
from dffs.ui.morning import path

shell.enter()
st.title(_("Carry on to today"))
path.draw()
