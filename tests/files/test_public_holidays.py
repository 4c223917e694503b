from datetime import date

from msgspec.structs import replace

from dffs.files.plant.public_holidays import countries, public_holidays
from dffs.files.reading import Upload, read_plant
from dffs.files.writing import plant_workbook
from dffs.i18n import speaking
from tests.company import company_plant

FIRST = date(2026, 12, 21)


def test_the_spring_festival_closes_nine_days_and_two_sundays_pay_for_them():
    with speaking("zh"):
        days = {day.date: day for day in public_holidays("CN", FIRST)}
        assert countries()["CN"] == "中国"
    assert [day.day for day in days if day.month == 2 and not days[day].works_as] == list(range(5, 14))
    worked = {str(day.date): (day.works_as, day.name) for day in days.values() if day.works_as and day.date.month < 3}
    assert worked == {"2027-01-31": ("Th", "春节补班"), "2027-02-14": ("Fr", "春节补班")}
    assert (days[date(2027, 2, 13)].name, min(days)) == ("春节", date(2027, 1, 1))


def test_a_country_without_made_up_days_keeps_its_saturdays_and_has_english_names_if_no_others():
    with speaking("zh"):
        days = {day.date: day.name for day in public_holidays("DE", FIRST)}
    assert (days[date(2027, 3, 26)], date(2027, 3, 27) in days) == ("Good Friday", False)


def test_the_rows_read_back_as_they_are():
    with speaking("zh"):
        plant = replace(company_plant(), holidays=public_holidays("CN", FIRST))
    assert read_plant(Upload("plant.xlsx", plant_workbook(plant))).value.holidays == plant.holidays
