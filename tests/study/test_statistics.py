import csv
import io

import pytest

from dffs.study import report
from dffs.study.statistics import signed_rank, tabulate
from tests.study.studies import made_up

GOOD, POOR = [(100, 30), (200, 10)], [(300, 50)]


def row(table, algorithm):
    return table[table["algorithm"] == algorithm].iloc[0]


@pytest.mark.parametrize(
    ("differences", "p_value", "mark"),
    [
        ([1, 2, 3, 4, 5, 6], 2 / 2**6, "+"),
        ([-1, -2, -3, -4, -5, -6], 2 / 2**6, "−"),
        ([1, 2, 3, 4, 5], 2 / 2**5, "≈"),
        ([0, 0, 0], 1, "≈"),
        ([*range(1, 12), -999], 0.0342, "+"),  # The ranks decide, not the mean.
    ],
)
def test_signed_rank(differences, p_value, mark):
    assert signed_rank([1000 + d for d in differences], [1000] * len(differences)) == (
        pytest.approx(p_value, abs=1e-4),
        mark,
    )


def test_the_tables_by_hand():
    tables = tabulate(made_up({"cmopso": [GOOD, [(150, 40)]], "nmpso": [POOR, []]}))

    first = row(tables.runs, "cmopso")
    assert first["hv_paper"] == pytest.approx(100 * (1e7 - 30) + (1e7 - 200) * (1e7 - 10), rel=1e-14)
    assert first["hv_normalised"] == pytest.approx((0.5 * 0.6 + 0.6 * 1.1) / 1.21)  # At (0, 0.5) and (0.5, 0).

    baseline = row(tables.hypervolume, "nmpso")
    assert (baseline["feasible_share"], baseline["hv_normalised_mark"]) == (0.5, "")
    assert [baseline["hv_normalised_mean"], baseline["hv_normalised_std"]] == pytest.approx(
        [0.01 / 1.21 / 2, 0.01 / 1.21 / 2**0.5]
    )

    means, savings = row(tables.means, "cmopso"), row(tables.savings, "cmopso")
    assert [means["mean_cost"], means["mean_co2_kg"], means["undominated_mean_co2_kg"]] == pytest.approx(
        [150, 80 / 3, 20]
    )
    assert [savings["cost_saving_percent"], savings["undominated_co2_saving_percent"]] == pytest.approx([50, 60])
    assert row(tables.summary, "cmopso")["most_cost_saving_percent"] == pytest.approx(50)

    curve = tables.convergence[tables.convergence["algorithm"] == "cmopso"].set_index("budget_share")
    assert curve["feasible_share"][[0.45, 0.5, 1]].tolist() == [0, 1, 1]
    assert curve["least_co2_kg_mean"][[0.95, 1]].tolist() == [35, 25]


@pytest.mark.parametrize(
    ("fronts", "words"),
    [
        ({"cmopso": [GOOD] * 6, "nmpso": [POOR] * 6}, "CMOPSO found the best fronts on average. Its lead over every"),
        ({"cmopso": [GOOD] * 5 + [POOR], "nmpso": [POOR] * 5 + [GOOD]}, "Its lead over NMPSO may be luck"),
        ({"cmopso": [POOR], "nmpso": [GOOD]}, "NMPSO found the best fronts on average. It takes at least 6 runs"),
        ({"cmopso": [POOR] * 2, "nmpso": [POOR] * 2}, "equally well"),
        ({"cmopso": [[]] * 2, "nmpso": [[]] * 2}, "No run found a feasible plan"),
        ({"cmopso": [GOOD]}, "nothing to compare"),
    ],
)
def test_the_verdict_claims_no_more_than_the_runs_show(fronts, words):
    study = made_up(fronts)
    tables = tabulate(study)
    assert words in report.verdict(study.design, tables)
    assert "nan" not in str(report.overview(study.design, tables))


def test_in_csv_a_cases_name_stays_text_and_a_mark_stays_a_mark():
    files = report.table_files(tabulate(made_up({"cmopso": [GOOD] * 6, "nmpso": [POOR] * 6}, case="=1+1")))
    first = next(csv.DictReader(io.StringIO(files["hypervolume.csv"].decode("utf-8-sig"))))
    assert (first["case"], first["hv_paper_mark"]) == ("'=1+1", "+")
