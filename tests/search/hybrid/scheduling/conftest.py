import pytest

pytest.register_assert_rewrite("tests.search.hybrid.scheduling.reference")
