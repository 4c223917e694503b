import pytest


@pytest.fixture(autouse=True)
def data_folder(tmp_path, monkeypatch):
    """No test may touch the real user's plant or runs."""
    monkeypatch.setenv("DFFS_HOME", str(tmp_path / "home"))
    return tmp_path / "home"
