"""Print the tables of docs/study.md from a finished study of the ten cases. The paper's four algorithms take part.

python -m benchmarks.study_tables FOLDER
"""

import sys
from pathlib import Path

import pandas as pd

from benchmarks.page import markdown
from dffs.study.design import BASELINE, title_of
from dffs.study.folder import Study, open_study
from dffs.study.statistics import BETTER, LEVEL, WORSE, StudyTables, tabulate

PAPERS_WINS = {"cmopso": "10 / 0 / 0", "cmopso-tg": "9 / 1 / 0", "cmopso-ig": "10 / 0 / 0"}
PAPERS_SAVINGS = {
    "nmpso": ("3.29% (9.89%)", "11.1% (36.2%)"),
    "cmopso-tg": ("1.81% (4.30%)", "6.67% (15.2%)"),
    "cmopso-ig": ("0.84% (4.76%)", "3.09% (15.7%)"),
}


def algorithms_table(tables: StudyTables) -> str:
    rows = [
        [
            title_of(row.algorithm),
            f"{row.feasible_share:.0%}",
            f"{row.hv_paper_mean / 1e13:.3f}",
            "" if row.algorithm == BASELINE else _marks(tables, row.algorithm, BASELINE),
            PAPERS_WINS.get(row.algorithm, ""),
            f"{row.mean_cost:,.0f}",
            f"{row.mean_co2_kg:,.0f}",
            f"{row.mean_seconds:.1f}",
        ]
        for row in tables.summary.itertuples()
    ]
    marks = ["+ / ≈ / − against NMPSO", "In the paper"]
    return markdown(
        ["Algorithm", "Feasible", "Hypervolume (10¹³)", *marks, "Mean cost", "Mean CO₂ (kg)", "Seconds"], rows
    )


def savings_table(tables: StudyTables) -> str:
    rows = []
    for other, (cost, co2) in PAPERS_SAVINGS.items():
        own = _pairs(tables.savings, "cmopso", other)
        ours = [own[f"{name}_saving_percent"] for name in ("cost", "co2")]
        our_cost, our_co2 = (f"{saving.mean():.2f}% ({saving.max():.2f}%)".replace("-", "−") for saving in ours)
        rows.append([title_of(other), _marks(tables, "cmopso", other), our_cost, cost, our_co2, co2])
    return markdown(["CMOPSO against", "+ / ≈ / −", "Cost saved", "In the paper", "CO₂ saved", "In the paper"], rows)


def cases_table(tables: StudyTables) -> str:
    rows = [
        [
            case.removeprefix("orders_"),
            *(
                f"{r.hv_normalised_mean:.3f} ± {r.hv_normalised_std:.3f} {r.hv_normalised_mark}"
                for r in own.itertuples()
            ),
        ]
        for case, own in tables.hypervolume.groupby("case")
    ]
    return markdown(["Case", *map(title_of, tables.summary["algorithm"])], rows)


def print_tables(study: Study) -> None:
    tables = tabulate(study)
    print(algorithms_table(tables), savings_table(tables), cases_table(tables), sep="\n\n")
    print(f"\nThese took {tables.runs['seconds'].sum() / 60:.0f} core-minutes in {len(tables.runs)} runs.")


def _pairs(table: pd.DataFrame, algorithm: str, against: str) -> pd.DataFrame:
    return table[(table["algorithm"] == algorithm) & (table["against"] == against)]


def _marks(tables: StudyTables, algorithm: str, against: str) -> str:
    marks = _pairs(tables.wilcoxon, algorithm, against)["hv_paper_mark"].tolist()
    return " / ".join(str(marks.count(mark)) for mark in (BETTER, LEVEL, WORSE))


if __name__ == "__main__":
    found = open_study(Path(sys.argv[1]))
    if not found.finished:
        sys.exit(f"Only {len(found.outcomes)} of {found.design.size} runs are finished.")
    print_tables(found)
