import pytest

from dffs.files.towns import all_towns, find_towns, main_towns
from dffs.i18n import speaking


@pytest.mark.parametrize(
    ("text", "town"),
    [
        *(
            (text, "Guangzhou, Guangdong")
            for text in ["广州", "广州市", "廣州", "GUANGZHOU", "Guang Zhou", "Guangzhou City"]
        ),
        *((text, "Suzhou, Anhui") for text in ["宿州", "Suzhou, Anhui", "Suzhou (Anhui)", "Anhui Suzhou"]),
        ("广西壮族自治区桂林市七星区漓江路1号", "Guilin, Guangxi"),
        ("广西桂林", "Guilin, Guangxi"),
        ("北京市朝阳区", "Beijing, Beijing"),
        ("吉林省吉林市", "Jilin, Jilin"),
        ("长沙", "Changsha, Hunan"),
        ("益阳", "Yiyang, Hunan"),
        ("Xi'an", "Xi’an, Shaanxi"),
        ("München", "Munich, Germany"),
        ("东京", "Tokyo, Japan"),
        ("London, Canada", "London, Canada"),
        ("Springfield, IL", "Springfield, IL"),
        ("New York", "New York City, NY"),
    ],
)
def test_clear_names(text, town):
    assert list(map(str, find_towns(text))) == [town]


@pytest.mark.parametrize("text", ["Fuzhou", "Taizhou", "Yichun", "Springfield"])
def test_namesakes_are_all_returned(text):
    assert len(find_towns(text)) > 1


@pytest.mark.parametrize("text", ["", "?", "Atlantis Prime", "广东省", "湖南省广州市", "朝阳区"])
def test_what_is_not_a_town(text):
    assert find_towns(text) == []


@pytest.mark.parametrize("language", ["en", "zh"])
def test_a_town_is_found_by_the_name_that_it_is_shown_with(language):
    with speaking(language):
        assert [str(town) for town in all_towns()[:300] if town not in find_towns(str(town))] == []


def test_main_towns_are_large_and_not_districts():
    assert [town.chinese_name for town in main_towns(22, 112, 24, 115, 3)] == ["深圳", "广州", "东莞"]
