"""The planner's guide, and the pages of the manual that it links to."""

import streamlit as st

from dffs.ui import manual, shell

TEXT_WIDTH = 960

shell.enter()
with st.container(key="manual", width=TEXT_WIDTH):
    manual.draw(st.query_params.get("topic", ""))
