"""A country's public holidays and made-up working days, from the `holidays` package, as rows of the holidays table."""

from collections import Counter
from datetime import date, timedelta
from itertools import groupby

import holidays
from babel import Locale

from dffs.i18n import _, current_language
from dffs.model import Holiday
from dffs.model.hours import DAYS

DAYS_AHEAD = 366
"""Governments announce their made-up working days about a year ahead, so later dates would be guesses."""
LOCALES = {"zh": "zh_CN", "en": "en_US"}
"""What the package calls dffs's languages."""
FRIDAY = 4


def countries() -> dict[str, str]:
    """Return the name of each country or region that the package covers, in the current language, by its ISO code."""
    names = Locale(current_language()).territories
    codes = holidays.list_supported_countries(include_aliases=False)
    return dict(sorted(((code, names.get(code, code)) for code in codes), key=lambda pair: pair[1]))


def public_holidays(country: str, first: date) -> tuple[Holiday, ...]:
    """Return a country's days off and made-up working days for a year from the `first` day.

    A made-up working day is worked as the weekday whose day off it pays for. In a country that has such days, the
    weekend days within or next to a holiday belong to it. The package leaves those out, as it takes a weekend to be
    free, but a factory that works on Saturdays would then open in the middle of the Spring Festival.

    The names are in the current language if the package has them in it, and otherwise in English.
    """
    years = range(first.year - 1, first.year + 3)
    spoken = holidays.country_holidays(country).supported_languages
    language = next((code for code in (LOCALES[current_language()], LOCALES["en"]) if code in spoken), None)
    calendar = holidays.country_holidays(country, years=years, language=language, expand=False)
    days = [first + timedelta(days=n) for n in range(-DAYS_AHEAD, 2 * DAYS_AHEAD)]

    off: dict[date, str] = dict(calendar)
    festivals: dict[date, str] = {}
    for _is_worked, run in groupby(days, key=calendar.is_working_day):
        break_days = list(run)
        if names := Counter(calendar[day] for day in break_days if day in calendar):
            festivals |= dict.fromkeys(break_days, names.most_common(1)[0][0])
    made_up = {day: day_off for day, day_off in _swaps(calendar).items() if day not in calendar}
    if any(day.year in years for day in made_up):
        off = festivals | off
    found = [Holiday(day, name) for day, name in off.items()]
    for day in (day for day in days if day.weekday() in calendar.weekend and calendar.is_working_day(day)):
        day_off = made_up.get(day)
        name = _("Made-up working day for {holiday}", holiday=festivals[day_off]) if day_off in festivals else ""
        found.append(Holiday(day, name or _("Made-up working day"), DAYS[day_off.weekday() if day_off else FRIDAY]))
    return tuple(sorted((day for day in found if 0 <= (day.date - first).days < DAYS_AHEAD), key=lambda day: day.date))


def _swaps(calendar: holidays.HolidayBase) -> dict[date, date]:
    """Return the day off that each made-up working day pays for.

    The package lists a swap as the day off's month and day, then the working day's, and its year if that differs.
    """
    swaps = {}
    for year, entries in getattr(calendar, "special_public_holidays", {}).items():
        for entry in entries if entries and isinstance(entries[0], tuple) else [entries]:
            if len(entry) > 3:
                off_month, off_day, month, day, *other_year = entry
                swaps[date(other_year[0] if other_year else year, month, day)] = date(year, off_month, off_day)
    return swaps
