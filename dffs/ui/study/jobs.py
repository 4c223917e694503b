"""The dashboard's studies: where they are kept, and the one that runs in the background."""

import threading
from datetime import datetime
from pathlib import Path

from msgspec.structs import replace

from dffs.charts.study import study_files
from dffs.faults import Fault, InputError
from dffs.i18n import _, current_language, speaking
from dffs.paths import data_folder
from dffs.search import core_count, prepare
from dffs.study.design import Design
from dffs.study.folder import DESIGN_FILE, claim
from dffs.study.runner import run_study
from dffs.study.statistics import tabulate
from dffs.study.workers import threads
from dffs.version import __version__
from dffs.workspace.errors import log_error, unexpected

_jobs: dict[Path, "StudyJob"] = {}
_jobs_lock = threading.Lock()


def studies_folder() -> Path:
    return data_folder() / "studies"


def kept_studies() -> list[Path]:
    """Return the folders of the studies in the data folder, the newest first."""
    return sorted((path.parent for path in studies_folder().glob(f"*/{DESIGN_FILE}")), reverse=True)


def new_folder() -> Path:
    return studies_folder() / f"{datetime.now():%Y-%m-%d %H.%M.%S}"


def runs_at_a_time() -> int:
    """Return half the number of cores, which leaves the rest for planners' searches."""
    return max(core_count() // 2, 1)


class StudyJob:
    """A study on its own thread. It belongs to the process, so no change of page or refresh ends it."""

    def __init__(self, design: Design, folder: Path) -> None:
        self.design, self.folder = design, folder
        self.finished_runs: int | None = None
        """None while the algorithms are being compiled."""
        self.faults: tuple[Fault, ...] = ()
        self.stop = threading.Event()
        self.thread = threading.Thread(target=self._work, args=(current_language(),), name="dffs-study", daemon=True)

    @property
    def running(self) -> bool:
        return self.thread.is_alive()

    def _work(self, language: str) -> None:
        with speaking(language):
            try:
                for contender in self.design.contenders:
                    prepare(contender.algorithm)
                with threads(runs_at_a_time()) as workers:
                    study = run_study(self.design, self.folder, workers, self._advance, self.stop)
                if study.finished:
                    study.save(study_files(self.design, tabulate(study)))
            except InputError as error:
                self.faults = error.faults
            except Exception as error:
                self.faults = (unexpected(log_error(error)),)

    def _advance(self, finished_runs: int) -> None:
        self.finished_runs = finished_runs


def find_job(folder: Path) -> StudyJob | None:
    return _jobs.get(folder)


def running_job() -> StudyJob | None:
    with _jobs_lock:
        return next((job for job in _jobs.values() if job.running), None)


def start_study(design: Design, folder: Path) -> None:
    """Start or resume a study in the background.

    Raises InputError if another version of dffs began it, or if a study is running: two would spoil each other's
    timing.
    """
    design = replace(design, version=__version__)  # So that `claim` refuses to resume another version's study.
    with _jobs_lock:
        if any(job.running for job in _jobs.values()):
            raise InputError([Fault(_("A study is running."), _("Wait for it to end."))])
        with claim(folder, design):  # The study is listed from now on, even while its algorithms compile.
            _jobs[folder] = StudyJob(design, folder)
        _jobs[folder].thread.start()
