from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dffs.faults import InputError
from dffs.files.reading import Upload, read_plant
from dffs.files.writing import orders_csv
from tests.files.making import CLEAN, DATED_PLANT, HEADER, ROWS, one_line, read, workbook
from tests.problems import TINY

PIECES = [*"0123456789.,-+/:%' e\"\n\0;年月日万°()", "00", "2027", "h", "kg", "Jan", "pm", "合计", "市", "P01", "e308"]
CELLS = st.lists(st.sampled_from(PIECES), max_size=8).map("".join) | st.text(max_size=6)
seeded = settings(derandomize=True, deadline=None, max_examples=150, database=None)


@pytest.mark.slow
@seeded
@given(st.dictionaries(st.sampled_from([*HEADER, "due_h", "made_at", "town"]), CELLS, min_size=1, max_size=2))
def test_any_cell_is_refused_or_gives_orders_that_read_back(cells):
    try:
        orders = read(one_line(**cells), DATED_PLANT).value
    except InputError:
        return
    assert read(orders_csv(orders), DATED_PLANT).value == orders


@seeded
@given(
    st.sampled_from([CLEAN.encode(), CLEAN.encode("utf-16"), workbook([HEADER, *ROWS])]), st.floats(0, 1), st.binary()
)
def test_damage_never_gets_past_as_another_error(data, where, junk):
    at = int(where * len(data))
    with suppress(InputError):
        assert read(data[:at] + junk + data[at + len(junk) :]).value


@pytest.mark.slow
@seeded
@given(st.integers(0, 5), st.integers(0, 30), CELLS)
def test_any_plant_cell_is_refused_or_gives_a_plant(table, place, cell):
    files = [Upload(path.name, path.read_bytes()) for path in sorted((TINY / "plant").iterdir())]
    cells = files[table].data.split(b",")
    cells[place % len(cells)] = cell.encode()
    files[table] = Upload(files[table].name, b",".join(cells))
    with suppress(InputError):
        assert read_plant(files).value.factories
