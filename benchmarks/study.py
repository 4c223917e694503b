"""The section of the page that repeats the paper's experiment with `dffs study`, beside the paper's own figures."""

import shutil
import subprocess
import sys
from collections.abc import Iterator

import pandas as pd

from benchmarks.cases import FOLDER, TEN_CASES
from benchmarks.page import shown, table
from benchmarks.running import Scope
from dffs.study.design import BASELINE, title_of
from dffs.study.folder import open_study
from dffs.study.statistics import BETTER, LEVEL, WORSE, StudyTables, tabulate

RUNS = 10
"""Half the paper's, so that the whole page is measured within an hour. Fewer differences are then significant."""
PAPERS_WINS = {"cmopso": "10 / 0 / 0", "cmopso-tg": "9 / 1 / 0", "cmopso-ig": "10 / 0 / 0"}
PAPERS_SAVINGS = {
    "nmpso": ("3.29% (9.89%)", "11.1% (36.2%)"),
    "cmopso-tg": ("1.81% (4.30%)", "6.67% (15.2%)"),
    "cmopso-ig": ("0.84% (4.76%)", "3.09% (15.7%)"),
}


def papers_experiment(scope: Scope) -> Iterator[str]:
    folder, cases = scope.folder / "study", [FOLDER / f"orders_{case}.csv" for case in TEN_CASES]
    shutil.rmtree(folder, ignore_errors=True)  # A study would otherwise keep the runs of earlier code.
    budget = ["--runs=2", "--evaluations=600"] if scope.smoke else [f"--runs={RUNS}"]
    command = [sys.executable, "-m", "dffs", "study", *cases, "--out", folder, *budget]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    study = open_study(folder)
    tables = tabulate(study)
    yield (
        f"Means over the ten cases, with {len(study.design.seeds)} seeds and {study.design.evaluations:,} evaluations a"
        " run. A case is won or lost if the hypervolumes against the paper's reference point, (10⁷, 10⁷), differ"
        " significantly."
    )
    yield table(
        [
            {
                "Algorithm": title_of(row.algorithm),
                "Runs within the limits": f"{row.feasible_share:.0%}",
                "Mean cost": f"{row.mean_cost:,.0f}",
                "Mean CO₂ (kg)": f"{row.mean_co2_kg:,.0f}",
                "Cases won / level / lost against NMPSO": _marks(tables, row.algorithm, BASELINE),
                "The same in the paper": PAPERS_WINS.get(row.algorithm, "–"),
            }
            for row in tables.summary.itertuples()
        ]
    )
    yield "What CMOPSO saves against each other one: the mean over the cases and, in brackets, the most in one case."
    yield table(
        [
            {
                "Against": title_of(other),
                "Cases won / level / lost": _marks(tables, "cmopso", other),
                "Cost saved": _saving(tables, other, "cost"),
                "Cost saved in the paper": cost,
                "CO₂ saved": _saving(tables, other, "co2"),
                "CO₂ saved in the paper": co2,
            }
            for other, (cost, co2) in PAPERS_SAVINGS.items()
        ]
    )


def _saving(tables: StudyTables, against: str, figure: str) -> str:
    percent = _pairs(tables.savings, "cmopso", against)[f"{figure}_saving_percent"]
    return f"{shown(percent.mean(), '.2f')}% ({shown(percent.max(), '.2f')}%)"


def _pairs(table: pd.DataFrame, algorithm: str, against: str) -> pd.DataFrame:
    return table[(table["algorithm"] == algorithm) & (table["against"] == against)]


def _marks(tables: StudyTables, algorithm: str, against: str) -> str:
    marks = _pairs(tables.wilcoxon, algorithm, against)["hv_paper_mark"].tolist()
    return " / ".join(str(marks.count(mark)) for mark in (BETTER, LEVEL, WORSE)) if marks else "–"
