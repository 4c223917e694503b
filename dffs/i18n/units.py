"""Numbers, times and names as users read them, in the current language."""

import math
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, timedelta

from dffs.i18n import _, current_language
from dffs.model import Plant

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_CURRENCIES_IN_CHINESE = {"CNY": "元", "RMB": "元", "USD": "美元", "EUR": "欧元", "HKD": "港元"}


def number(value: float, digits: int = 0, *, signed: bool = False) -> str:
    """Write a number with thousands separators. What rounds to zero has no sign."""
    text = f"{abs(value):,.{digits}f}"
    if not text.strip("0."):
        return text
    return f"−{text}" if value < 0 else f"+{text}" if signed else text


def round_up(value: float, digits: int) -> float:
    """Round a figure that is offered as a new limit, so that the limit holds it."""
    return math.ceil(round(value * 10**digits, 4)) / 10**digits


def money(amount: float, currency: str = "", *, signed: bool = False) -> str:
    """Write whole units of money; an amount under 100 keeps its cents, if it has any."""
    digits = 2 if abs(amount) < 100 and round(amount, 2) % 1 else 0
    return f"{number(amount, digits, signed=signed)} {unit_name(currency)}".strip()


def unit_name(unit: str) -> str:
    """Write a unit as the language does. Chinese has its own words for the common currencies."""
    return _CURRENCIES_IN_CHINESE.get(unit.upper(), unit) if current_language() == "zh" else unit


def kg(weight_kg: float, *, signed: bool = False) -> str:
    return f"{number(weight_kg, 1 if 0 < abs(weight_kg) < 10 else 0, signed=signed)} kg"


def km(distance_km: float, *, signed: bool = False) -> str:
    return f"{number(distance_km, signed=signed)} km"


def cubic_metres(volume_m3: float) -> str:
    return f"{number(volume_m3, 1)} m³"


def hours(duration_h: float, *, signed: bool = False) -> str:
    digits = 2 if 0.005 <= abs(duration_h) < 0.1 else 1
    return _("{hours} h", hours=number(duration_h, digits, signed=signed))


def minutes(duration_h: float) -> str:
    """Write a short time, such as a break or a changeover, in minutes. A long one is still in hours."""
    return hours(duration_h) if duration_h >= 2 else _("{minutes} min", minutes=f"{round(60 * duration_h, 1):g}")


def percent(share: float, digits: int = 0, *, signed: bool = False) -> str:
    return f"{number(100 * share, digits, signed=signed)}%"


def clock(hour: float, plan_start: datetime) -> datetime:
    """Return the time on the wall at an hour of the plan, to the minute. The calendar's ends cap it."""
    start = plan_start.replace(tzinfo=None)
    try:
        return start + timedelta(minutes=round(hour * 60))
    except OverflowError:
        return datetime(9999, 12, 31) if hour > 0 else datetime.min


def moment(hour: float, plan_start: datetime | None) -> str:
    """Write an hour of the plan: as a clock time if the plan has a start, else as hours."""
    if plan_start is None:
        return hours(hour)
    time = clock(hour, plan_start)
    return f"{day(time)} {time:%H:%M}"


def hours_until(hour: float, plan_start: datetime | None) -> str:
    """Write a limit that is typed as hours from the plan's start, with its clock time if there is one."""
    return with_unit(hours(hour), moment(hour, plan_start) if plan_start else "")


def period(start_h: float, end_h: float, plan_start: datetime | None) -> str:
    """Write a stretch of the plan's time. A day is named once."""
    if plan_start and (end := clock(end_h, plan_start)).date() == clock(start_h, plan_start).date():
        return f"{moment(start_h, plan_start)}–{end:%H:%M}"
    return f"{moment(start_h, plan_start)} – {moment(end_h, plan_start)}"


def day(time: date) -> str:
    return f"{time.month}月{time.day}日" if current_language() == "zh" else f"{time.day} {_MONTHS[time.month - 1]}"


def due_date(due_h: float, plan_start: datetime) -> date | datetime:
    """Return a due time as it is typed: midnight is the end of the day before, which is written without a time."""
    time = clock(due_h, plan_start)
    is_midnight = (time.hour, time.minute) == (0, 0) and time > datetime.min
    return time.date() - timedelta(days=1) if is_midnight else time


def deadline(due_h: float, plan_start: datetime | None) -> str:
    """Write a due time. One that was typed as 20 December stays on that day."""
    if plan_start is None or isinstance(due := due_date(due_h, plan_start), datetime):
        return moment(due_h, plan_start)
    return f"{day(due)} 24:00"


def with_unit(label: str, unit: str) -> str:
    """Write the title of a column or an axis."""
    return _("{label} ({unit})", label=label, unit=unit_name(unit)) if unit else label


def listed(texts: Iterable[object], most: int | None = None) -> str:
    """Join texts with the language's comma, counting those beyond `most`."""
    items = [str(text) for text in texts]
    shown = ("、" if current_language() == "zh" else ", ").join(items[:most])
    if most is None or len(items) <= most:
        return shown
    return _("{items} and {count} more", items=shown, count=number(len(items) - most))


def columns_wide(text: str) -> int:
    """Return a text's width in Latin letters, of which a Chinese character takes two."""
    return len(text) if text.isascii() else sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def factory_name(plant: Plant, factory: str) -> str:
    """Return a factory's name, with its id if another factory shares the name."""
    if factory not in plant.factory or not (name := plant.factory[factory].name):
        return factory
    return name if sum(other.name == name for other in plant.factories) == 1 else f"{name} ({factory})"


def product_name(plant: Plant, product: str) -> str:
    return plant.product[product].name or product


def product_label(plant: Plant, product: str) -> str:
    """Return a product's id and name, for those who pick it from a shelf."""
    return " ".join(dict.fromkeys([product, product_name(plant, product)]))
