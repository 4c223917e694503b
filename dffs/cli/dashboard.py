"""`dffs app`, which starts the dashboard's Streamlit server."""

from typing import Annotated

from typer import Context, Option

from dffs.paths import APP_FOLDER


def app(
    context: Context,
    port: Annotated[
        int | None, Option(min=1, max=65535, help="The port to listen on.", show_default="8501 or the next free one")
    ] = None,
    browser: Annotated[bool, Option(help="Open the dashboard in a browser.")] = True,
) -> None:
    """Start the dashboard on this computer. Options for Streamlit pass through, such as --server.baseUrlPath."""
    from streamlit.web.cli import main as streamlit

    from dffs.charts.tiles import installed_tiles
    from dffs.workspace.jobs import warm_up

    installed_tiles()  # Report a bad DFFS_TILES here, to the person who starts the server.
    warm_up()
    options = ([f"--server.port={port}"] if port else []) + ([] if browser else ["--server.headless=true"])
    streamlit.main(["run", str(APP_FOLDER / "app.py"), *options, *context.args], prog_name="dffs app")
