"""Weekly hours said in words."""

from dffs.i18n import N_, _, current_language

_DAYS = {
    "Mo": N_("Monday"),
    "Tu": N_("Tuesday"),
    "We": N_("Wednesday"),
    "Th": N_("Thursday"),
    "Fr": N_("Friday"),
    "Sa": N_("Saturday"),
    "Su": N_("Sunday"),
}
_ALL_DAY = ("00:00-24:00", "00:00-00:00")


def weekday_names() -> dict[str, str]:
    """Return the name of each weekday of the clean notation, such as Monday for `Mo`."""
    return {day: _(name) for day, name in _DAYS.items()}


def hours_in_words(hours: str) -> str:
    """Say hours of the clean notation: `Mo-Fr 22:00-06:00` is "Monday to Friday 22:00 to 06:00 the next day"."""
    if not hours or hours in _ALL_DAY:
        return _("always open")
    comma, semicolon = ("、", "；") if current_language() == "zh" else (", ", "; ")
    rules = []
    for rule in hours.split(";"):
        days, _space, spans = rule.strip().rpartition(" ")
        said = comma.join(map(_days, days.split(","))) if days else _("every day")
        rules.append(f"{said} {comma.join(map(_span, spans.split(',')))}")
    return semicolon.join(rules)


def _days(days: str) -> str:
    first, *last = (_(_DAYS[day]) for day in days.split("-"))
    return _("{first_day} to {last_day}", first_day=first, last_day=last[0]) if last else first


def _span(span: str) -> str:
    if span in _ALL_DAY:
        return _("all day")
    start, end = span.split("-")
    if end <= start and end != "00:00":
        return _("{start} to {end} the next day", start=start, end=end)
    return f"{start}–{'24:00' if end == '00:00' else end}"
