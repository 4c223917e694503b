"""The saved runs."""

import streamlit as st

from dffs.i18n import _
from dffs.ui import shell

shell.enter()
st.title(_("Saved runs"))
