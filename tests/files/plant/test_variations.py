import pytest

from dffs.faults import InputError
from dffs.files.reading import read_plant
from dffs.files.writing import write_plant_folder
from tests.problems import tiny_problem


def read_with(folder, rows):
    write_plant_folder(tiny_problem().plant, folder)
    (folder / "settings.csv").write_text(f"setting,value\n{rows}\n", encoding="utf-8")
    return read_plant(folder)


def test_a_variation_is_a_share_or_a_percentage(tmp_path):
    settings = read_with(tmp_path, "floor_variation,10%\n行驶时间波动,0.15").value.settings
    assert (settings.floor_variation, settings.road_variation) == pytest.approx((0.1, 0.15))
    assert not read_with(tmp_path, "currency,CNY").value.settings.has_variation


def test_a_large_variation_gets_a_notice(tmp_path):
    assert any("seldom vary" in notice.cause for notice in read_with(tmp_path, "road_variation,0.8").notices)


@pytest.mark.parametrize(("value", "cause"), [("10", "over 100%"), ("-0.1", "negative")])
def test_an_impossible_variation_is_refused(tmp_path, value, cause):
    with pytest.raises(InputError, match=cause):
        read_with(tmp_path, f"floor_variation,{value}")
