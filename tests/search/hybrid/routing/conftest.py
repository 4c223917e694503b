import pytest

pytest.register_assert_rewrite("tests.search.hybrid.routing.cases", "tests.search.hybrid.routing.reference")
