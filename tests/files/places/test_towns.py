import random

import pytest

from dffs.files.places.towns import all_towns, find_towns, main_towns
from dffs.files.places.towns.divisions import all_divisions
from dffs.files.places.towns.gazetteer import Level
from dffs.i18n import speaking


@pytest.mark.parametrize(
    ("text", "town"),
    [
        *(
            (text, "Guangzhou, Guangdong")
            for text in ["广州", "广州市", "廣州", "GUANGZHOU", "Guang Zhou", "Guangzhou City"]
        ),
        *((text, "Suzhou, Anhui") for text in ["宿州", "Suzhou, Anhui", "Suzhou (Anhui)", "Anhui Suzhou"]),
        ("广西壮族自治区桂林市七星区漓江路1号", "Qixing, Guilin, Guangxi"),
        ("广西桂林", "Guilin, Guangxi"),
        ("北京市朝阳区", "Chaoyang, Beijing"),
        ("吉林省吉林市", "Jilin, Jilin"),
        ("长沙", "Changsha, Hunan"),
        ("益阳", "Yiyang, Hunan"),
        ("Xi'an", "Xi’an, Shaanxi"),
        ("München", "Munich, Germany"),
        ("东京", "Tokyo, Japan"),
        ("London, Canada", "London, Canada"),
        ("Springfield, IL", "Springfield, IL"),
        ("New York", "New York City, NY"),
        ("北京", "Beijing, Beijing"),
        ("Anhui, Suzhou", "Suzhou, Anhui"),
        ("London, ON", "London, Canada"),
        ("Paris", "Paris, France"),
        ("Cleveland", "Cleveland, OH"),
        ("1 Main St, Columbus OH 43004", "Columbus, OH"),
        ("1 Main St, Washington, DC", "Washington, DC"),
        ("Hauptstr. 5, 80331 München", "Munich, Germany"),
        ("No. 1 Gongye Road, Tianhe District, Guangzhou, Guangdong, China 510000", "Tianhe, Guangzhou, Guangdong"),
        ("北海市", "Beihai, Guangxi"),
        ("新北市", "New Taipei City, Taiwan"),
        ("台北市大安区", "Taipei, Taiwan"),
        ("香港九龙弥敦道1号", "Hong Kong, Hong Kong SAR China"),
        ("张三 13800000000 广东省东莞市长安镇振安路1号", "Chang’an, Dongguan, Guangdong"),
        ("广东/深圳/南山", "Nanshan, Shenzhen, Guangdong"),
        ("江苏镇江丹阳工业路1号", "Danyang, Zhenjiang, Jiangsu"),
        ("增城市", "Zengcheng, Guangzhou, Guangdong"),
        ("深圳市宝安区西乡街道", "Xixiang, Baoan, Shenzhen, Guangdong"),
        ("苏州市吴中区苏州工业园区", "Wuzhong, Suzhou, Jiangsu"),
        ("大理", "Dali, Dali, Yunnan"),
    ],
)
def test_clear_names(text, town):
    assert list(map(str, find_towns(text))) == [town]


@pytest.mark.parametrize(
    "text", ["Fuzhou", "Taizhou", "Yichun", "Springfield", "九龙", "朝阳区", "鼓楼区", "城关镇", "明水"]
)
def test_namesakes_are_all_returned(text):
    assert len(find_towns(text)) > 1


@pytest.mark.parametrize(
    "text",
    [
        "",
        "?",
        "Atlantis Prime",
        "广东省",
        "湖南省广州市",
        "海南",
        "南京路100号",
        "东方工业园",
        "Nowhere, Washington",
        "Texas",
    ],
)
def test_what_is_not_a_town(text):
    assert find_towns(text) == []


@pytest.mark.parametrize("language", ["en", "zh"])
def test_a_town_is_found_by_the_name_that_it_is_shown_with(language):
    divisions = [division.town for division in all_divisions() if division.position]
    towns = [town for town in all_towns()[:300] if town.country != "CN"] + random.Random(1).sample(divisions, 300)
    with speaking(language):
        assert [str(town) for town in towns if not any(map(town.is_beside, find_towns(str(town))))] == []


@pytest.mark.parametrize(
    ("text", "position"),
    [
        ("岑溪市", (22.9, 111.0)),
        ("高安市", (28.4, 115.4)),
        ("洪湖市", (29.8, 113.5)),
        ("永康市", (28.9, 120.0)),
        ("常熟市", (31.7, 120.8)),
        ("海宁市", (30.5, 120.7)),
        ("湖南省株洲市炎陵县工业路1号", (26.5, 113.8)),
        ("湖南株洲炎陵工业路1号", (26.5, 113.8)),
        ("重庆市巫溪县工业路1号", (31.4, 109.6)),
        ("重庆市县巫溪县", (31.4, 109.6)),
        ("广东省韶关市南雄市工业路1号", (25.1, 114.3)),
        ("吉林市昌邑区工业路1号", (43.9, 126.5)),
        ("广州天河区工业路1号", (23.1, 113.4)),
        ("湖北省恩施土家族苗族自治州利川市", (30.3, 108.9)),
        ("恩施州利川", (30.3, 108.9)),
        ("东莞市工业路1号", (23.0, 113.7)),
    ],
)
def test_an_address_is_placed_at_its_county(text, position):
    (town,) = find_towns(text)
    assert (town.latitude, town.longitude) == pytest.approx(position, abs=0.2)
    assert not town.approximate


@pytest.mark.parametrize(
    "parts", [["湖南省株洲市某某县"], ["株洲市南京路1号"], ["株洲", "工业路1号"], ["1 Gongye Road, Zhuzhou"]]
)
def test_an_address_without_a_known_county_is_approximately_at_its_prefecture(parts):
    assert [(str(town), town.approximate) for town in find_towns(*parts)] == [("Zhuzhou, Hunan", True)]


@pytest.mark.parametrize(
    ("text", "areas", "towns"),
    [
        ("Miami", ["OK"], []),
        ("Miami", ["Okla."], []),
        ("Portland", ["ME"], ["Portland, ME"]),
        ("Columbus", ["Ohio"], ["Columbus, OH"]),
        ("Arlington", ["Texas", "USA"], ["Arlington, TX"]),
        ("Hamburg", ["France"], []),
        ("Munich", ["Saxony"], []),
        ("Munich", ["Bayern"], ["Munich, Germany"]),
        ("Milano", ["MI", "Italy"], ["Milan, Italy"]),
        ("坪山", ["广东", "中国"], ["Pingshan, Shenzhen, Guangdong"]),
        ("明水", ["山东", "中国"], ["Mingshui, Zhangqiu, Jinan, Shandong"]),
        ("朝阳", ["北京市"], ["Chaoyang, Beijing"]),
        ("北京", ["北京"], ["Beijing, Beijing"]),
        ("广州", ["粤"], ["Guangzhou, Guangdong"]),
        ("广州", ["湖南"], []),
        ("广州", ["华南"], []),
        ("湖南省衡阳市", ["广东"], []),
    ],
)
def test_a_stated_area_is_never_overruled(text, areas, towns):
    assert list(map(str, find_towns(text, areas=areas))) == towns


@pytest.mark.parametrize(
    "parts",
    [
        ["广东省韶关市天河区"],
        ["广州", "佛山市南海区"],
        ["广州", "江西省南昌市"],
        ["鹤山", "江门市台山市"],
        ["Guangzhou", "佛山市南海区"],
        ["Munich", "Hauptstr. 5, Hamburg"],
    ],
)
def test_an_address_that_contradicts_itself_gives_both_places(parts):
    assert len(find_towns(*parts)) == 2


def test_a_county_is_found_by_its_full_address():
    for division in random.Random(1).sample([d for d in all_divisions() if d.level == Level.COUNTY], 400):
        address = "".join(larger.name for larger in reversed(division.lineage))
        assert find_towns(f"{address}工业路1号") == [division.town] or division.town is None, address


@pytest.mark.parametrize(
    ("parts", "town"),
    [
        (["广州", "从化温泉"], "Wenquan, Conghua, Guangzhou, Guangdong"),
        (["Guangzhou", "Panyu District"], "Panyu, Guangzhou, Guangdong"),
        (["新北市", "文化路1号"], "New Taipei City, Taiwan"),
        (["Guangzhou", "番禺区"], "Panyu, Guangzhou, Guangdong"),
        (["Columbus", "1 Main St, Columbus, GA"], "Columbus, GA"),
        (["Munich", "Hauptstr. 5, München"], "Munich, Germany"),
    ],
)
def test_a_later_column_narrows_the_town(parts, town):
    assert list(map(str, find_towns(*parts))) == [town]


def test_main_towns_are_large_and_not_districts():
    assert [town.chinese_name for town in main_towns(22, 112, 24, 115, 3)] == ["深圳", "广州", "东莞"]


@pytest.mark.parametrize(
    ("parts", "county"),
    [
        ("雄安新区容城县工业路1号", "容城县"),
        ("河北省雄安新区雄县", "雄县"),
        ("西咸新区工业路1号", "秦都区"),
        ("陕西省 西安市 西咸新区", "未央区"),
        ("四川天府新区", "双流区"),
        ("四川省成都市天府新区工业路1号", "双流区"),
        ("天府新区眉山片区", "仁寿县"),
        ("南京市江北新区", "浦口区"),
        ("杨凌示范区工业路1号", "杨陵区"),
        ("湖北省襄樊市工业路1号", "襄阳"),
        ("襄樊市枣阳市", "枣阳市"),
        ("成都市郫县", "郫都区"),
        ("辽宁喀左县工业路1号", "喀喇沁左翼蒙古族自治县"),
        ("吉林省前郭县工业路1号", "前郭尔罗斯蒙古族自治县"),
        ("吉林省四平市公主岭市工业路1号", "公主岭市"),
        ("吉林省 四平市 公主岭市", "公主岭市"),
        ("安徽省六安市寿县工业路1号", "寿县"),
        ("巢湖市庐江县", "庐江县"),
    ],
)
def test_new_areas_and_former_names(parts, county):
    assert [town.chinese_name for town in find_towns(*parts.split())] == [county]


def test_a_town_may_share_its_name_with_its_district():
    assert [str(town) for town in find_towns("Caguas")] == ["Caguas, Puerto Rico"]
    assert {town.country for town in find_towns("Freeport")} == {"US", "BS"}
    assert find_towns("Florida") == find_towns("Montana") == find_towns("Lebanon") == []
