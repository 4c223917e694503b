"""The one tokeniser for times in English and Chinese, on which weekly hours, dates and durations are all parsed.

`tokenise` turns a cell into tokens, and never skips a word: one that it does not know is a token too. A parser then
takes phrases from the front of a `Words` until none is left, or else raises a `TimeError` that names the word at which
it stopped. So a word can be missing from `VOCABULARY`, but it cannot be dropped.

The libraries for this are made to find a time in prose, and pass over what they do not know. `dateparser` reads "after
Jan 15" as "by Jan 15", and cannot read 1月15日下午3点半. `dateutil` takes the end of 14:00-16:00 for a time zone. Both
drop a weekday without checking it. `pytimeparse2` has no Chinese, and reads 1:30 as 90 seconds. `cn2an` cannot tell a
weekday from a number, and turns 周二十点 into 周20点. None of them reads weekly hours.
"""

import re
from collections.abc import Iterable, Iterator
from enum import Enum, auto
from functools import cache, lru_cache
from typing import NamedTuple

from dffs.files.parse.text import normalise
from dffs.files.parse.units import TIME_UNITS
from dffs.i18n import _

MAX_LENGTH = 500


class TimeError(ValueError):
    """A time that cannot be used. `cause` and `remedy` are translated sentences, and the remedy may be empty."""

    def __init__(self, cause: str, remedy: str = "") -> None:
        super().__init__(cause)
        self.cause, self.remedy = cause, remedy


class Kind(Enum):
    """The kinds of token. `VOCABULARY` has the words of each, and says what their values are."""

    NUMBER = auto()
    DECIMAL = auto()
    FOUR_DIGITS = auto()
    """A year, or a time such as 0830."""
    TIME = auto()
    """Such as 8:30, 8h30, 8点半 or noon. Its value is in seconds."""
    DATE = auto()
    """Three numbers with marks between, such as 2027-01-15 or 15/1/27."""
    WEEKDAY = auto()
    DAYS = auto()
    DAYS_OFF = auto()
    HOLIDAYS = auto()
    MONTH_NAME = auto()
    YEAR = auto()
    MONTH = auto()
    DAY = auto()
    ORDINAL = auto()
    PART_OF_DAY = auto()
    MERIDIEM = auto()
    NEXT_DAY = auto()
    ALL_DAY = auto()
    NONSTOP = auto()
    ZONE = auto()
    UNIT = auto()
    HALF = auto()
    EACH = auto()
    """Such as "per trip", which leaves a duration as it is."""
    PER = auto()
    """A "per" before anything else, as in "2 min per case"."""
    ABOUT = auto()
    FROM = auto()
    BETWEEN = auto()
    TO = auto()
    BEFORE = auto()
    AFTER = auto()
    CLOSED = auto()
    EXCEPT = auto()
    OUTSIDE = auto()
    """The 外 of 除周日外, which means "except Sunday"."""
    BREAK = auto()
    AS_USUAL = auto()
    INCLUDING = auto()
    SHIFT = auto()
    WORKED_AS = auto()
    """Names the weekday whose hours a made-up working day has, as in 补周一的班."""
    WORKING = auto()
    DELIVERY = auto()
    DISPATCH = auto()
    FILLER = auto()
    AND = auto()
    OR = auto()
    COMMA = auto()
    SLASH = auto()
    TIMES = auto()
    """The multiplication sign of 7×24."""
    SEMICOLON = auto()
    BRACKET = auto()
    COLON = auto()
    DOT = auto()
    UNKNOWN = auto()


class Token(NamedTuple):
    """A word or a number, with its text in lower case. `value` is a number, or `values` several, as its kind needs."""

    kind: Kind
    text: str
    value: float = 0
    values: tuple[int, ...] = ()


_WEEKDAYS = (
    "mo mon monday mondays",
    "tu tue tues tuesday tuesdays",
    "w we wed weds wednesday wednesdays",
    "th thu thur thurs thursday thursdays",
    "f fr fri friday fridays",
    "sa sat saturday saturdays",
    "su sun sunday sundays",
)
_MONTHS = "january february march april may june july august september october november december"
_SPOKEN_UNITS: dict[object, str] = {1: " m", 60: " 钟 钟头"}
"""Spellings that are units of time only where a time is expected, by their minutes."""
_NUMBERS = "zero one two three four five six seven eight nine ten eleven twelve"

VOCABULARY: dict[Kind, dict[float | tuple[int, ...], str]] = {
    Kind.NUMBER: dict(enumerate(_NUMBERS.split()))
    | {1: "one a an", 15: "fifteen", 20: "twenty", 30: "thirty", 40: "forty", 45: "forty-five forty_five"},
    Kind.TIME: {12 * 3600: "noon 12_noon 12:00_noon midday 正午", 0: "midnight 12_midnight 12:00_midnight"},
    Kind.WEEKDAY: dict(enumerate(_WEEKDAYS)),
    # The values of DAYS are the weekdays meant, and those of DAYS_OFF the ones that are usually meant.
    Kind.DAYS: {
        (0, 1, 2, 3, 4): "weekday weekdays week_days workday workdays work_day work_days working_day working_days "
        "business_day business_days 工作日 平日",
        (5, 6): "weekend weekends 周末 双休日",
        (0, 2, 4): "mwf",
        (0, 1, 2, 3, 4, 5, 6): "daily everyday every_day all_week 7_days_a_week seven_days_a_week 每天 每日 天天 全周 "
        "每周7天 每周七天 全年无休 无休",
    },
    Kind.DAYS_OFF: {(6,): "单休 周末单休 做六休一 上六休一 六天制", (5, 6): "双休 周末双休 做五休二 上五休二 五天制"},
    Kind.HOLIDAYS: {
        0: "holiday holidays public_holiday public_holidays bank_holiday bank_holidays national_holiday ph "
        "节假日 假日 节日 假期 法定节假日 法定假日 国家法定节假日 公众假期"
    },
    Kind.MONTH_NAME: {
        number: " ".join(name[:length] for length in range(3, len(name) + 1))
        for number, name in enumerate(_MONTHS.split(), start=1)
    },
    Kind.YEAR: {0: "年"},
    Kind.MONTH: {0: "月"},
    Kind.ORDINAL: {0: "st nd rd"},
    # The values of PART_OF_DAY and MERIDIEM are two pairs of hours. A time that the word goes with lies within the
    # first pair. The second is the period that the word means by itself.
    Kind.PART_OF_DAY: {
        (0, 9, 0, 6): "凌晨",
        (0, 13, 0, 12): "上午 早上 早晨 清晨 早 朝 morning mornings",
        (10, 15, 12, 12): "中午",
        (12, 24, 12, 18): "下午 午后 afternoon afternoons",
        (15, 27, 18, 24): "晚 傍晚 evening evenings",
        (16, 28, 18, 24): "晚上 晚间",
        (18, 31, 18, 24): "夜里 夜间 夜晚 深夜 半夜 午夜 night nights overnight",
    },
    Kind.MERIDIEM: {
        (0, 12, 0, 12): "am a.m in_the_morning",
        (12, 24, 12, 18): "pm p.m p in_the_afternoon",
        (15, 27, 18, 24): "in_the_evening",
        (18, 31, 18, 24): "at_night",
    },
    Kind.NEXT_DAY: {0: "次日 翌日 隔日 第二天 next_day the_next_day +1"},
    Kind.ALL_DAY: {
        0: "all_day all_hours always anytime any_time any round_the_clock around_the_clock "
        "no_restriction no_restrictions 全天 全天候 全日 不限 不限时间 无限制 无要求 随时 任何时间 任意时间",
        1: "eod end_of_day",
    },
    Kind.NONSTOP: {0: "continuous non-stop nonstop 连续 不间断 不停机"},
    Kind.ZONE: {0: "z utc gmt cet cest bst est edt cst cdt mst mdt pst pdt 北京时间"},
    # The value of a UNIT is in seconds. DAY is one too, unless it ends a date.
    Kind.UNIT: {int(3600 * hours): names + _SPOKEN_UNITS.get(hours * 60, "") for hours, names in TIME_UNITS.items()}
    | {900: "刻钟 quarter_of_an_hour quarter_hour"},
    Kind.DAY: {86400: "日", 0: "号"},
    Kind.HALF: {0.5: "半 半个 half half_a half_an a_half and_a_half"},
    Kind.EACH: {
        0: "per_trip per_truck per_order per_stop per_call per_delivery per_load /trip /truck /order /stop "
        "/次 /车 /趟 /单 /站 /台 /辆 每次 每车 每趟 每单 每站"
    },
    Kind.PER: {0: "per each 每"},
    Kind.ABOUT: {0: "about approx approximately around roughly circa ca ≈ 约 大约 大概 左右 within 内 以内 之内"},
    Kind.FROM: {0: "from 从 自"},
    Kind.BETWEEN: {0: "between"},
    # TO has the value 1 if it also means "before" where nothing precedes it.
    Kind.TO: {0: "- -- — —— ― ‐ ‑ ~ 〜 to through thru 至 到", 1: "til till until"},
    # BEFORE and AFTER have the value 1 if they leave out the day that they go with.
    Kind.BEFORE: {
        0: "by no_later_than not_later_than not_after on_or_before latest up_to 前 之前 以前 (含)前 (含)之前 "
        "最晚 最迟 不晚于 不迟于 截止 截至",
        1: "before",
    },
    Kind.AFTER: {
        0: "not_before no_earlier_than on_or_after earliest onwards 后 之后 以后 起 最早 不早于",
        1: "after",
    },
    Kind.CLOSED: {
        0: "closed close off day_off never no_deliveries no_delivery 休息 休息日 休 关闭 关门 停工 停产 停机 放假 除外 "
        "不收货 不发货 不送货 不卸货 不上班 不营业 不开放 不生产 不收"
    },
    Kind.EXCEPT: {0: "except excepting excluding excl but_not not no 除 除了 不含 不包括"},
    Kind.OUTSIDE: {0: "外 以外 之外"},
    # BREAK has the value 1 if it is at midday, and SHIFT if it is late in the day.
    Kind.BREAK: {
        0: "break 吃饭",
        1: "lunch lunch_break lunchbreak closed_for_lunch 午休 午休时间 午餐 午饭 中午休息 午间休息",
    },
    Kind.AS_USUAL: {0: "as_usual included 不休 不休息 照常 正常"},
    Kind.INCLUDING: {0: "including incl 含 包括"},
    Kind.SHIFT: {
        0: "day_shift early_shift morning_shift first_shift 1st_shift shift_1 shift_a shift_b shift_c "
        "白班 长白班 常白班 日班 早班 甲班 乙班 丙班 丁班 一班 a班 b班 c班",
        1: "night_shift late_shift evening_shift afternoon_shift second_shift third_shift 2nd_shift 3rd_shift "
        "shift_2 shift_3 中班 晚班 夜班 小夜班 大夜班 二班 三班",
    },
    Kind.WORKED_AS: {0: "as works_as worked_as work_as like 补 补上 按 按照 上 同"},
    Kind.WORKING: {0: "work working 班 的班 上班 补班 调休上班 调班 工作 作息"},
    Kind.DELIVERY: {
        0: "due deliver delivery deliveries receiving 收货 送货 交货 到货 送到 送达 到达 到厂 卸货 收 须 必须"
    },
    Kind.DISPATCH: {0: "dispatch shipping loading 发货 装货 装车"},
    Kind.FILLER: {
        0: "open on at @ the of only for every shifts 时间 时段 可 均 仅 仅限 逢 每逢 其中 之间 "
        "营业 开放 生产 运行 一班制 二班制 两班制 三班制 一班倒 二班倒 两班倒 三班倒"
    },
    Kind.AND: {0: "and & 和 及 与"},
    Kind.OR: {0: "or 或"},
    Kind.COMMA: {0: ", 、 +"},
    Kind.SLASH: {0: "/"},
    Kind.TIMES: {0: "x × *"},
    Kind.SEMICOLON: {0: "; |"},
    Kind.BRACKET: {0: "( ) [ ] 【 】"},
    Kind.COLON: {0: ":"},
    Kind.DOT: {0: "."},
}
"""The words of each kind by their value. An underscore stands for a space. A later entry overrules an earlier one."""

_WORDS = {
    text: Token(kind, text, values=value) if isinstance(value, tuple) else Token(kind, text, value)
    for kind, entries in VOCABULARY.items()
    for value, words in entries.items()
    for text in words.replace(" ", "\n").replace("_", " ").split("\n")
} | {"\n": Token(Kind.SEMICOLON, "\n")}
_SIMPLIFIED = str.maketrans("週禮點時兩與後號鐘個約間節補貨單雙無從", "周礼点时两与后号钟个约间节补货单双无从")
_NUMERALS = {numeral: n for n, numeral in enumerate("零一二三四五六七八九")} | {"〇": 0, "两": 2}
_DIGIT = "[一二两三四五六七八九]"
_NUMERAL = rf"(?:(?:{_DIGIT}百)?{_DIGIT}?十{_DIGIT}?|{_DIGIT}百|零?{_DIGIT}|零)"
_SMALL = rf"(?:\d\d?(?!\d)|{_NUMERAL})"
_WEEK = "(?:周|星期|礼拜)"
_FIRST_DAY = r"(?:[一二三四五六日天]|[1-7](?![\d点时天]|[:.]\d\d))"
_NEXT_DAY = r"(?:[一三四五六日]|二(?!十))(?![点时班]|小时)"


def _word_pattern(word: str) -> str:
    """Return the pattern of a word that is not the beginning of a longer word or number."""
    end = r"(?!\d|[-:.]\d)" if word[-1].isdecimal() else "(?![a-z])" if "a" <= word[-1] <= "z" else ""
    return re.escape(word) + end


_TOKEN = re.compile(
    "|".join(
        (  # The first alternative that matches wins, so those that depend on their neighbours precede the vocabulary.
            r"(?P<zone>(?:utc|gmt) ?[-+]\d\d?(?::?\d\d)?|\+(?!1$)\d\d?(?::?\d\d)?$)",
            r"(?P<monday>m(?= ?[-/,&~] ?(?:tu|th|w|f|sa|su)))",  # The M of "M-F".
            r"(?P<meridiem>(?<=\d)a(?![a-z.班])|(?<=\d )a(?= ?-|$))",  # The a of "8a-5p".
            r"(?P<ordinal>(?<=\d)th\b)",  # In "15th" it is not Thursday.
            r"(?P<delivery>(?<=前)到$)",  # In 15日前到 it means "arrive", and not "to".
            r"(?P<iso>(?<=\d)t(?=\d))",  # The T of 2027-01-15T08:00.
            # Chinese weekdays that share one 周, as in 周一至五 and 周一三五, or have none, as in 一至五 8:00-17:00.
            rf"(?P<days>每?{_WEEK}{_FIRST_DAY}(?: ?[-~至到、,/和及与]? ?{_NEXT_DAY}|[-~至到、]{_FIRST_DAY}(?![-点时]))*"
            r"|(?<![^\s;,(])(?<!\d )[一二三四五六日](?:[-~至到][一二三四五六日])?(?=[\s:\d)])(?! ?[点时小分个月])"
            r"|(?<=\d )[一二三四五六](?= ?\d))",
            "(?P<word>{})".format("|".join(map(_word_pattern, sorted(_WORDS, key=len, reverse=True)))),
            r"(?P<date>(?:(?:19|2[01])\d\d(?: ?[-/.] ?\d\d?){2}|^\d{4} \d\d? \d\d?"
            r"|\d\d?(?P<mark>[-/.])\d\d?(?P=mark)(?:\d{4}|\d\d))(?![\d:]))",
            r"(?P<time>\d+:\d\d?(?::\d\d(?:\.\d+)?)?(?!\d)[分点]?|\d\d?h\d\d(?![\dm])"
            rf"|{_SMALL} ?[点时](?!间)(?:半|[一三]刻|[整钟]|{_SMALL}(?![点时:])分?(?:{_SMALL}秒)?)?)",
            rf"(?:零(?=\d))?(?P<number>\d+(?:\.\d+)?|[〇零一二三四五六七八九]{{4}}(?=年)|{_NUMERAL})个?",
            r"(?P<unknown>[a-z]+|[^\W\d_a-z]+|\S)",
        )
    )
)


@lru_cache(maxsize=4096)
def tokenise(text: str) -> tuple[Token, ...]:
    """Return the tokens of a text. Together they hold all of it but its spaces. A very long one is not understood."""
    if len(text) > MAX_LENGTH:
        return (Token(Kind.UNKNOWN, text),)
    text = re.sub(r"[^\S\n]+", " ", normalise(text).translate(_SIMPLIFIED).replace("元月", "一月"))
    return tuple(token for found in _TOKEN.finditer(text) for token in _tokens_of(found))


def _tokens_of(found: re.Match[str]) -> Iterator[Token]:
    text = found[0]
    match found.lastgroup:
        case "word":
            yield _WORDS[text]
        case "monday" | "meridiem" | "iso":  # These letters stand for a word only beside certain others.
            yield _WORDS[{"m": "mon", "a": "am", "t": "at"}[text]]._replace(text=text)
        case "days":
            for mark in re.findall("[-~至到一二三四五六日天1-7]", text):
                day = 7 if mark in "日天" else 0 if mark in "-~至到" else _number(mark)
                yield Token(Kind.WEEKDAY, f"周{mark}", day - 1) if day else _WORDS[mark]
        case "time":
            yield _time(text)
        case "number":
            kind = Kind.FOUR_DIGITS if len(text) == 4 and text.isdecimal() else Kind.NUMBER
            yield Token(Kind.DECIMAL if "." in text else kind, text, _number(found["number"]))
        case name:
            yield Token(Kind[str(name).upper()], text)


def _number(text: str) -> float:
    """Return the value of digits or of Chinese numerals."""
    if text[0].isdecimal():
        return float(text)
    total = digits = 0
    for numeral in text:
        if numeral in "十百":
            total, digits = total + (digits or 1) * (10 if numeral == "十" else 100), 0
        else:
            digits = 10 * digits + _NUMERALS[numeral]
    return total + digits


def _time(text: str) -> Token:
    plain = text.replace("半", "30").replace("一刻", "15").replace("三刻", "45")
    hour, minute, second, *_rest = (*map(_number, re.findall(rf"[\d.]+|{_NUMERAL}", plain)), 0, 0)
    if minute >= 60 or second >= 60:
        return Token(Kind.TIME, text, float("inf"))
    return Token(Kind.TIME, text, 3600 * hour + 60 * minute + second)


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(re.sub(r"\b[A-Z][A-Z_]+\b", lambda name: _letter(Kind[name[0]]), pattern), re.VERBOSE)


def _letter(kind: Kind) -> str:
    return chr(0x100 + kind.value)


Phrase = dict[str, tuple[Token, ...]]
"""The tokens of each named group of a pattern, which may be none. Those of the whole phrase are under "all"."""


class Words:
    """The tokens of a cell, from which a parser takes one phrase after another.

    A phrase's pattern is a regular expression over the names of kinds, in which spaces mean nothing. For example,
    `(?P<first>WEEKDAY) (TO WEEKDAY)?` matches "Monday" and 周一至五. To match it, each kind is encoded as one
    character, in the pattern and in the tokens alike. So `.` is any one token, and `$` is the end of the cell.
    """

    def __init__(self, tokens: Iterable[Token]) -> None:
        self.tokens, self.taken = tuple(tokens), 0
        self._letters = "".join(_letter(token.kind) for token in self.tokens)

    def __bool__(self) -> bool:
        """Tell whether any token is left."""
        return self.taken < len(self.tokens)

    def take(self, pattern: str) -> Phrase | None:
        """Take the phrase that the remaining tokens begin with, or return None if they do not match the pattern."""
        found = _compiled(pattern).match(self._letters, self.taken)
        if not found or not found[0]:
            return None
        self.taken = found.end()
        groups = {name: self.tokens[slice(*found.span(name))] for name in found.re.groupindex}
        return groups | {"all": self.tokens[slice(*found.span())]}

    def unclear(self) -> TimeError:
        """Return the error that names the first unknown word that is left, or else the next word."""
        left = self.tokens[self.taken :] or self.tokens[-1:]
        return unclear([token for token in left if token.kind is Kind.UNKNOWN][:1] or left[:1])


def unclear(tokens: Iterable[Token]) -> TimeError:
    """Return the error for some words that were not understood."""
    return TimeError(_("This is unclear at “{part}”.", part=as_typed(tokens)[:20]))


def as_typed(tokens: Iterable[Token]) -> str:
    """Return some tokens as a text, with a space only beside an English word."""
    return re.sub(r"(?<![a-z]{2}) (?![a-z]{2})", "", " ".join(token.text for token in tokens))
