"""The dashboard. Start it with `streamlit run app.py` or `dffs app`."""

from dffs.ui import shell

shell.run()
