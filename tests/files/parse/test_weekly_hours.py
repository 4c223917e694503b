import random
import re
from pathlib import Path

import pytest

from dffs.files.parse.time_words import TimeError
from dffs.files.parse.weekly_hours import clean_hours
from dffs.i18n import speaking
from dffs.i18n.hours import hours_in_words
from dffs.model.hours import DAYS, weekly_spans

OFFICE = "Mo-Fr 08:30-12:00,14:00-17:30"
TYPED = {
    f"{OFFICE}; Sa 08:30-12:00": [
        f"{OFFICE}; Sa 08:30-12:00",
        "周一至周五 8:30~12:00 14:00~17:30，周六 8:30~12:00，周日休息",
        "Mon-Fri 8:30-12 & 14-17:30\nSat 8:30-noon\nSun: closed",
        "8:30-12:00,14:00-17:30 (Mon-Fri); 8:30-12:00 (Sat)",
        "工作日8:30-17:30（午休12:00-14:00）；周六上午8:30-12:00",
    ],
    OFFICE: [
        "周一至周五 8:30~12:00 14:00~17:30",
        "周一至五８：３０－１２：００、１４：００－１７：３０",
        "星期一到星期五 上午8:30—12:00；下午2:00—5:30",
        "禮拜一至禮拜五 上午八點半至十二點 下午兩點至五點半",
        "周1-5 8点30分-12点 14时-17时30分",
        "8:30-12:00/14:00-17:30 周末休息",
        "8:30-17:30，12:00-14:00休息，双休",
        "Monday through Friday, 8:30 a.m. to 12 noon and 2 to 5:30 p.m.",
        "weekdays 0830-1200 1400-1730",
        "M-F 8.30-17.30, lunch 12.00-14.00",
        "mo-fr 8h30-12h, 14h-17h30",
        "周一至周五\n08:30:00-12:00:00\n14:00:00-17:30:00",
    ],
    "Mo-Sa 08:00-18:00": [
        "Mon–Sat 8am–6pm",
        "Mon - Sat: 8-6pm",
        "8-18 except Sundays",
        "daily 8am-6, closed on Sunday",
        "8-18 Mon-Sat closed Sun",
        "周一~周六 早8晚6",
        "除周日外 8:00-18:00",
        "每天8点到18点（周日不收货）",
        "收货时间：周一至周六八点至十八点",
    ],
    "08:00-18:00": ["8-18", "8h-18h", "每日 8:00-18:00", "Mo-Su 8-18", "8-12,12-18"],
    "09:00-17:00": ["朝九晚五", "9am-5pm", "9a-5p", "900-1700"],
    "00:00-24:00": ["全天", "24h", "24 hours", "24/7", "7×24小时", "0-24", "每天24小时", "all day"],
    "Mo-Fr 00:00-24:00": ["Mon-Fri 24h", "周一至周五全天"],
    "22:00-06:00": ["22-6", "22:00-次日6:00", "10pm-6am", "晚10点至早6点", "晚上10点-6点"],
    "08:00-08:00": ["两班倒 白班8:00-20:00 夜班20:00-8:00", "08:00-08:00", "8:00-次日8:00"],
    "11:00-18:00,18:00-10:00": ["11am-10am", "11:00-18:00,18:00-10:00"],
    "18:00-24:00": ["6pm-midnight", "18-0", "晚6点-晚12点", "18:00以后"],
    "00:00-17:00": ["下午5点前", "before 5pm"],
    "Mo,We,Fr 13:00-17:00": ["周一、三、五 1-5pm", "每周一三五 中午1点-5点", "Mon/Wed/Fri 13-17"],
    "Mo,Sa-Su 10:00-16:00": ["Sat-Mon 10-16", "周六日、周一 十点到十六点"],
    "Mo-Tu,Th-Fr 08:00-17:00": ["Mon-Fri except Wed 8-17", "周一至周五8:00-17:00，周三除外"],
    "Fr 22:00-24:00; Sa 01:00-06:00": ["Fri 22-6, break 0-1"],
    "Fr 22:00-01:00; Sa 02:00-06:00": ["Fri 22-6, break 01:00-02:00"],
    "Mo 06:00-24:00; Tu-Fr 00:00-24:00; Sa 00:00-18:00": ["Mon 6:00 - Sat 18:00", "周一早6点至周六晚6点"],
    "Sa 00:00-08:00": ["Fri 24:00-08:00", "周五晚12点-早8点"],
    "20:00-02:00": ["20:00-02:00+1", "20:00-2:00（次日）", "20:00 to 02:00 the next day"],
    "Mo-Fr 08:05-18:00; Sa 09:00-12:00": ["一至五 8点5分-18点；六 9-12"],
    "Mo-Fr 08:00-12:00; 14:00-17:00": ["Mo-Fr 08:00-12:00; 14:00-17:00"],
}


@pytest.mark.parametrize(("typed", "clean"), [(typed, clean) for clean, forms in TYPED.items() for typed in forms])
def test_hours_as_planners_type_them(typed, clean):
    assert clean_hours(typed) == clean


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("9-5", "morning or the afternoon"),
        ("8:30-5:30", "morning or the afternoon"),
        ("8-8", "morning or the afternoon"),
        ("8-12, 2-5", "“2-5” does not say"),
        ("mornings", "unclear at “mornings”"),
        ("周六上午", "unclear at “上午”"),
        ("8:00-17:00 雨天除外", "unclear at “雨天除外”"),
        ("08:00", "unclear"),
        ("8.5-17.5", "unclear"),
        ("8-12-17", "unclear"),
        ("08:00-35:00", "“35:00” is not a time"),
        ("08:75-17:00", "not a time"),
        ("6:00-次日8:00", "longer than a day"),
        ("Mo-Fr", "no time of day"),
        ("周日休息", "no time of day"),
        ("closed", "never open"),
        ("不收货", "never open"),
        ("Sun 8-12, Sun closed", "never open"),
        ("Mon-Fri 8-17, Sat", "which days"),
        ("8-17, Sat 8-12", "which days"),
        ("8-17 Mon-Fri, Sat closed", "which days"),
        ("Mon-Fri 8-17 except Wed 8-12", "which days"),
        ("Mo-Sa 08:00-18:00; Sa 08:00-12:00", "a day twice"),
        ("8-18 " * 200, "too long"),
    ],
)
def test_what_is_unclear_is_refused(typed, cause):
    with pytest.raises(TimeError, match=cause):
        clean_hours(typed)


def test_the_manuals_examples_hold():
    manual = (Path(__file__).parents[3] / "docs" / "tables.md").read_text(encoding="utf-8")
    read, refused = manual.partition("### Weekly hours")[2].partition("###")[0].split("| refused |")
    examples = dict(re.findall(r"\| `(.+)` \| `(.+)` \|", read))
    assert examples and {typed: clean_hours(typed) for typed in examples} == examples
    for typed in re.findall(r"\n\| `(.+?)` \|", refused):
        with pytest.raises(TimeError):
            clean_hours(typed)


def test_words_in_both_languages():
    hours = f"{OFFICE}; Sa 22:00-06:00; Su 00:00-24:00"
    assert hours_in_words(hours) == (
        "Monday to Friday 08:30–12:00, 14:00–17:30; Saturday 22:00 to 06:00 the next day; Sunday all day"
    )
    with speaking("zh"):
        assert hours_in_words(hours) == "周一至周五 08:30–12:00、14:00–17:30；周六 22:00至次日06:00；周日 全天"
        assert hours_in_words("") == hours_in_words("00:00-24:00") == "全天开放"


def test_any_text_gives_clean_hours_or_a_refusal():
    draw = random.Random(0)
    parts = [*DAYS, *"-,;: 点半周一至休早晚", "8", "12", "18", "24", "00", "30", "pm", "8-18", "22-6", "lunch", "off"]
    accepted = 0
    for _trial in range(3000):
        try:
            clean = clean_hours(draw.choice(["", " "]).join(draw.choices(parts, k=draw.randint(1, 5))))
        except TimeError:
            continue
        accepted += 1
        assert clean_hours(clean) == clean and hours_in_words(clean) and weekly_spans(clean)
    assert accepted > 30
