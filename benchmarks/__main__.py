"""Measure the figures of docs/benchmarks.md, and rewrite each of its sections as soon as it is measured.

    python -m benchmarks [--public FOLDER] [--checker SCRIPT] [--simulation SCRIPT] [--only NAME ...] [--smoke]

A section that is skipped or fails keeps the text that it had, and the others go on. Exits with 1 if one failed.
"""

import argparse
import platform
import re
import shutil
import subprocess
import time
from datetime import date
from pathlib import Path

from benchmarks import ablation, own_sections, places, public_sections, roads, study
from benchmarks.page import around
from benchmarks.running import Scope, Section, measure_into
from dffs.search import ALGORITHMS, core_count, prepare

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "benchmarks.md"
GRACE_FACTOR, GRACE_S = 1.5, 60
"""A section is stopped once it has taken this multiple of its expected time, and these seconds besides."""

SECTIONS = {
    "front": Section(own_sections.front, 93),
    "delays": Section(own_sections.delays, 95),
    "make_and_deliver": Section(public_sections.make_and_deliver, 455, "public"),
    "sample": Section(own_sections.sample, 64),
    "stock": Section(own_sections.stock, 93),
    "large": Section(own_sections.large, 145),
    "rehearsal": Section(own_sections.rehearsal, 35),
    "checker": Section(own_sections.checker, 30, "checker"),
    "shops": Section(public_sections.shops, 200, "public"),
    "depots": Section(public_sections.depots, 183, "public"),
    "routing": Section(public_sections.routing, 620, "public"),
    "paper": Section(own_sections.paper, 105),
    "phases": Section(ablation.phases, 450),
    "roads": Section(roads.accuracy, 15, "public"),
    "places": Section(places.accuracy, 15),
    "study": Section(study.papers_experiment, 420),
}
"""In the order in which they are measured, the most important first."""


def existing(text: str) -> Path:
    if not Path(text).exists():
        raise argparse.ArgumentTypeError(f"{text} does not exist")
    return Path(text).resolve()


def parse_options() -> argparse.Namespace:
    times = "\n".join(f"  {name:18}{each.seconds:4}" for name, each in SECTIONS.items())
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description=__doc__,
        epilog=f"sections, with their expected seconds:\n{times}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--public", type=existing, metavar="FOLDER", help="other people's cases; see public.py")
    parser.add_argument("--checker", type=existing, metavar="SCRIPT", help="an independent checker; see refereed.py")
    parser.add_argument("--simulation", type=existing, metavar="SCRIPT", help="one of delays; see rehearsal.py")
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=list(SECTIONS), metavar="NAME", help="sections")
    parser.add_argument("--smoke", action="store_true", help="use tiny budgets, and write to a copy of the page")
    return parser.parse_args()


def provenance() -> str:
    """Say when, on which code and on which machine the figures are measured."""

    def git(*arguments: str) -> str:
        return subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True, text=True).stdout.strip()

    commit = git("rev-parse", "--short", "HEAD") if shutil.which("git") else ""
    code = f" at commit `{commit}`{' with changes' if git('status', '--porcelain', 'dffs') else ''}" if commit else ""
    listing = Path("/proc/cpuinfo")
    model = listing.exists() and re.search(r"model name\s*: (.+)", listing.read_text())
    machine = f"{core_count()} cores ({model[1] if model else platform.machine()})"
    return f"*Measured on {date.today()}{code}, on {machine} with Python {platform.python_version()}.*"


def main() -> int:
    options = parse_options()
    folder = ROOT / "build" / ("benchmarks-smoke" if options.smoke else "benchmarks")
    folder.mkdir(parents=True, exist_ok=True)
    page = Path(shutil.copy(PAGE, folder)) if options.smoke else PAGE
    scope = Scope(folder, options.public, options.checker, options.simulation, options.smoke)
    for name in options.only:
        around(page, name)  # A missing marker is better found before the measuring than after it.
    print("Loading the kernels, or compiling them.", flush=True)
    for algorithm in ALGORITHMS:
        prepare(algorithm)

    stamp, failed = provenance(), []
    for name in options.only:
        section, started = SECTIONS[name], time.monotonic()
        if section.needs and not getattr(scope, section.needs):
            print(f"{name}: skipped, as it needs --{section.needs}", flush=True)
            continue
        fault = measure_into(page, name, section, scope, stamp, GRACE_FACTOR * section.seconds + GRACE_S)
        print(f"{name}: {fault or f'written after {time.monotonic() - started:.0f} s'}", flush=True)
        if fault:
            failed.append(name)
    print(f"The page is {page}." + (f" To measure what failed, add: --only {' '.join(failed)}" if failed else ""))
    return int(bool(failed))


if __name__ == "__main__":
    raise SystemExit(main())
