"""Progress bars for searching and for measuring roads, and stopping a search early on Ctrl+C or a signal."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import progress
from rich.console import Console

from dffs.cli.inputs import tell
from dffs.i18n import _, ngettext
from dffs.roads import reporting_progress
from dffs.search import Progress, prepare

SLOW_START_S = 3.0
"""Loading cached kernels takes less than this. Compiling them takes far more."""


@contextmanager
def watched_search(algorithm: str) -> Iterator[tuple[threading.Event, Callable[[Progress], None]]]:
    """Compile an algorithm and show a progress bar. Yield the `stop` and `on_progress` arguments for the search."""
    notice = threading.Timer(
        SLOW_START_S, tell, [_("Compiling the optimiser. This happens once, and takes about a minute.")]
    )
    notice.start()
    try:
        prepare(algorithm)
    finally:
        notice.cancel()

    columns = (
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}"),
    )
    with (
        stop_on_signals() as stop,
        progress.Progress(*columns, console=Console(stderr=True), refresh_per_second=4) as bar,
    ):
        task = bar.add_task("", total=1)

        def show(state: Progress) -> None:
            text = ngettext(
                "{n} plan after {count:,} evaluations",
                "{n} plans after {count:,} evaluations",
                len(state.front),
                count=state.evaluations,
            )
            bar.update(task, completed=state.fraction, description=text)

        def measuring(done: float) -> None:
            if stop.is_set():  # There is no plan to keep yet.
                raise KeyboardInterrupt
            bar.update(task, completed=done, description=_("Measuring the roads…"))

        with reporting_progress(measuring):
            yield stop, show


@contextmanager
def watched_measuring() -> Iterator[None]:
    """Show a progress bar whenever road distances are being measured within the block."""
    bar = progress.Progress(console=Console(stderr=True), refresh_per_second=4)
    task = bar.add_task("", total=1)

    def show(done: float) -> None:
        bar.update(task, completed=done, description=_("Measuring the roads…"))
        if done < 1:
            bar.start()
        elif bar.live.is_started:
            bar.stop()

    try:
        with reporting_progress(show):
            yield
    finally:
        if bar.live.is_started:
            bar.stop()


@contextmanager
def stop_on_signals() -> Iterator[threading.Event]:
    """Yield an event. Within the block, Ctrl+C and the termination signals set it instead of ending the program."""
    stop = threading.Event()
    former = {number: signal.signal(number, lambda *_arguments: stop.set()) for number in _stop_signals()}
    try:
        yield stop
    finally:
        for number, handler in former.items():
            signal.signal(number, handler)


def _stop_signals() -> list[signal.Signals]:
    """Return the signals of Ctrl+C, shutdown, hang-up and Ctrl+Break. One that is ignored (`nohup`) stays ignored."""
    optional = [getattr(signal, name) for name in ("SIGHUP", "SIGBREAK") if hasattr(signal, name)]
    return [signal.SIGINT, signal.SIGTERM, *(n for n in optional if signal.getsignal(n) != signal.SIG_IGN)]
