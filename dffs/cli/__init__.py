"""The command line. It exits with 0 when done, 1 on an internal error, 2 on bad input and 3 if no plan is feasible.

This module registers the commands, and `main` turns every error into a message. A command's docstring is its help.

- `searching` has `solve`, and the saving and summary that it shares with `replan` in `replanning`.
- `tables` has the commands that turn one file into another: `check`, `generate`, `export` and `distances`.
- `bounds`, `study` and `dashboard` have one command each.
- `options` declares the options that commands share, `inputs` reads their files, and `progress` draws the progress bars
  and handles Ctrl+C.
"""

import io
import os
import sys
from typing import Annotated

import typer

from dffs.cli.bounds import bound
from dffs.cli.dashboard import app
from dffs.cli.inputs import tell
from dffs.cli.options import with_groups_expanded
from dffs.cli.progress import watched_measuring
from dffs.cli.replanning import replan
from dffs.cli.searching import solve
from dffs.cli.study import study
from dffs.cli.tables import check, distances, export, generate
from dffs.faults import InputError
from dffs.i18n import LANGUAGES, _, set_language
from dffs.roads.routers import SERVER_VARIABLE
from dffs.version import __version__

BAD_INPUT = 2

commands = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)
commands.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})(app)
for command in solve, check, export, replan, bound, study, generate, distances:
    commands.command()(with_groups_expanded(command))


@commands.callback(invoke_without_command=True)
def _options(
    language: Annotated[str, typer.Option(envvar="DFFS_LANGUAGE", help="Messages and exports in en or zh.")] = "en",
    version: Annotated[bool, typer.Option("--version", help="Show the version and exit.")] = False,
    routing_server: Annotated[
        str | None, typer.Option(envvar=SERVER_VARIABLE, metavar="URL", help="An OSRM server, for roads = server.")
    ] = None,
) -> None:
    """Plan production and deliveries together, trading cost against CO2."""
    if language not in LANGUAGES:
        raise typer.BadParameter(f"choose from {', '.join(LANGUAGES)}", param_hint="--language")
    set_language(language)
    if routing_server:
        os.environ[SERVER_VARIABLE] = routing_server  # The dashboard and a study's workers look there.
    if version:
        print(__version__)
        raise typer.Exit


def main() -> None:
    """Run the command in `sys.argv`. Errors are printed without a traceback, unless DFFS_DEBUG is set."""
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        with watched_measuring():
            commands(prog_name="dffs")
    except InputError as error:
        tell(*error.faults)
        sys.exit(BAD_INPUT)
    except OSError as error:
        tell(
            _(
                "{file} cannot be used: {reason}. "
                "Check the folder, the free space, and that no other program has it open.",
                file=error.filename or _("A file"),
                reason=error.strerror or error,
            )
        )
        sys.exit(BAD_INPUT)
    except Exception as error:
        if os.environ.get("DFFS_DEBUG"):
            raise
        tell(
            _(
                "dffs met a fault of its own: {detail}. Set DFFS_DEBUG=1 to see where, and please report it.",
                detail=repr(error),
            )
        )
        sys.exit(1)
