import pytest

from tests.ui.results import small_result


@pytest.fixture
def result():
    return small_result()
