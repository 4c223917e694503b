"""Where the bundled files and the user's own data live."""

import os
from pathlib import Path

from platformdirs import user_cache_path, user_data_path

_PACKAGE = Path(__file__).resolve().parent

# A wheel carries the checkout's top level (app.py, pages, docs, sample_data) inside the package.
APP_FOLDER = _PACKAGE / "bundle" if (_PACKAGE / "bundle").is_dir() else _PACKAGE.parent
SAMPLE_FOLDER = APP_FOLDER / "sample_data"
SAMPLE_PLANT = SAMPLE_FOLDER / "paper" / "plant"


def data_folder() -> Path:
    """Return the folder for the user's plant and runs. It may not exist yet."""
    home = os.environ.get("DFFS_HOME")
    return Path(home).expanduser() if home else user_data_path("dffs", appauthor=False)


def cache_folder() -> Path:
    """Return the user's folder for what can be made again. It may not exist yet."""
    return user_cache_path("dffs", appauthor=False)
