"""A study on disk: `study.json` holds its design, and `runs/` a file for each finished run."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import msgspec
from filelock import FileLock, Timeout

from dffs.faults import Fault, InputError
from dffs.files.atomic import write_atomically
from dffs.files.stored import StoredFile, format_of
from dffs.i18n import _
from dffs.study.design import Case, Contender, Design, digest
from dffs.study.trial import Outcome

FORMAT = 3
DESIGN_FILE = "study.json"


class _StoredDesign(StoredFile):
    design: Design


class _StoredRun(StoredFile):
    case: str
    contender: str
    seed: int
    outcome: Outcome


@dataclass(frozen=True)
class Study:
    """A design with the runs finished so far, by (case, contender, seed)."""

    folder: Path
    design: Design
    outcomes: dict[tuple[str, str, int], Outcome]

    @property
    def finished(self) -> bool:
        return len(self.outcomes) == self.design.size

    def add(self, case: Case, contender: Contender, seed: int, outcome: Outcome) -> None:
        stored = _StoredRun(FORMAT, case.name, contender.name, seed, outcome)
        with _saving(self.folder):
            write_atomically(_run_file(self.folder, self.design, case, contender, seed), msgspec.json.encode(stored))
        self.outcomes[case.name, contender.name, seed] = outcome

    def save(self, files: Mapping[str, bytes]) -> None:
        """Put files beside the runs, by name."""
        with _saving(self.folder):
            for name, data in files.items():
                write_atomically(self.folder / name, data)


def open_study(folder: Path) -> Study:
    """Read a study, finished or not, or raise InputError."""
    return _with_runs(folder, read_design(folder))


@contextmanager
def claim(folder: Path, design: Design) -> Iterator[Study]:
    """Lock a folder, write the design to it, and yield the study with the runs that are already there.

    Raises InputError if another study is running in the folder, or if it holds one with a conflicting design.
    """
    with ExitStack() as held:
        with _saving(folder):
            folder.mkdir(parents=True, exist_ok=True)
            held.enter_context(FileLock(folder / ".lock", timeout=0))
        if (folder / DESIGN_FILE).exists() and (causes := list(_conflicts(read_design(folder), design))):
            remedy = _("Use another folder, or the same inputs and settings as before.")
            raise InputError(Fault(cause, remedy, str(folder)) for cause in causes)
        study = _with_runs(folder, design)
        study.save({DESIGN_FILE: msgspec.json.encode(_StoredDesign(FORMAT, design))})
        yield study


@contextmanager
def _saving(folder: Path) -> Iterator[None]:
    """Turn a failure to lock or write the folder into an InputError."""
    try:
        yield
    except Timeout as error:
        cause = _("A study is running in this folder.")
        raise InputError([Fault(cause, _("Wait for it to end, or use another folder."), str(folder))]) from error
    except OSError as error:
        cause = _("The study cannot be saved: {reason}.", reason=error.strerror)
        raise InputError([Fault(cause, _("Check the folder and the free disk space."), str(folder))]) from error


def read_design(folder: Path) -> Design:
    path = folder / DESIGN_FILE
    try:
        data = path.read_bytes()
        if format_of(data) > FORMAT:
            raise InputError([Fault(_("A newer dffs saved this study."), _("Upgrade dffs to open it."), str(path))])
        return msgspec.json.decode(data, type=_StoredDesign).design
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = _("There is no study in this folder, or its {file} is damaged.", file=DESIGN_FILE)
        raise InputError([Fault(cause, _("Choose another folder."), str(folder))]) from error


def _conflicts(old: Design, new: Design) -> Iterator[str]:
    """Yield each reason why a folder's study cannot go on with a new design.

    Cases, contenders and seeds may be added or removed. The version, the budget and a case's contents may not change.
    """
    if old.version != new.version:
        yield _("This folder holds a study by dffs {version}.", version=old.version)
    if old.evaluations not in (None, new.evaluations):
        yield _("This folder holds a study with {count:,} evaluations a run.", count=old.evaluations)
    if old.time_limit_s not in (None, new.time_limit_s):
        yield _("This folder holds a study with {seconds:g} seconds a run.", seconds=old.time_limit_s)
    known = {case.name: case.fingerprint for case in old.cases}
    for case in new.cases:
        if known.get(case.name, case.fingerprint) != case.fingerprint:
            yield _("This folder holds a study in which {case} had other orders or another plant.", case=case.name)


def _with_runs(folder: Path, design: Design) -> Study:
    outcomes = {}
    for case, contender, seed in product(design.cases, design.contenders, design.seeds):
        try:
            stored = msgspec.json.decode(_run_file(folder, design, case, contender, seed).read_bytes(), type=_StoredRun)
        except (OSError, ValueError):
            continue  # Missing or damaged: it counts as still to be run.
        outcomes[case.name, contender.name, seed] = stored.outcome
    return Study(folder, design, outcomes)


def _run_file(folder: Path, design: Design, case: Case, contender: Contender, seed: int) -> Path:
    """Return a run's file. Its name hashes all that decides the outcome, so a different design never reuses it."""
    budget = design.evaluations, design.time_limit_s, design.time_reference(contender)
    key = digest((case.fingerprint, contender, budget, design.version))
    return folder / "runs" / f"{contender.algorithm}-{key}-{seed}.json"
