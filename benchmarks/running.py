"""Measuring one section of the page, in a process of its own, so that a crash or a hang costs that section alone."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from multiprocessing import Process
from pathlib import Path
from typing import NamedTuple

from benchmarks.page import rewrite

SEEDS = 1, 2, 3
SMOKE_S = 0.2


@dataclass(frozen=True)
class Scope:
    """What a run was given, and whether it only checks itself. The results on our own cases go into `folder`."""

    folder: Path
    public: Path | None = None
    checker: Path | None = None
    simulation: Path | None = None
    smoke: bool = False

    def seconds(self, usual: float) -> float:
        return SMOKE_S if self.smoke else usual

    def seeds(self) -> Sequence[int]:
        return SEEDS[:1] if self.smoke else SEEDS


class Section(NamedTuple):
    """A part of the page.

    Attributes:
        measure: Yields the section's paragraphs and tables.
        seconds: The time that it is expected to take on two cores.
        needs: The field of `Scope` without which it is skipped, if any.
    """

    measure: Callable[[Scope], Iterator[str]]
    seconds: float
    needs: str = ""


def measure_into(page: Path, name: str, section: Section, scope: Scope, stamp: str, limit_s: float) -> str | None:
    """Measure a section and write it, followed by `stamp`. If that fails, leave the page alone and return why."""
    process = Process(target=_measure_and_write, args=(page, name, section, scope, stamp))
    process.start()
    try:
        process.join(limit_s)
        if process.is_alive():
            return f"stopped after {limit_s:.0f} s"
        return f"failed with exit code {process.exitcode}" if process.exitcode else None
    finally:
        process.kill()
        process.join()


def _measure_and_write(page: Path, name: str, section: Section, scope: Scope, stamp: str) -> None:
    rewrite(page, name, [*section.measure(scope), stamp])
