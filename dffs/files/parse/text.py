"""A cell as text, and the normalised forms in which texts are compared."""

import re
import unicodedata
from datetime import date, datetime, time, timedelta

Cell = str | float | bool | datetime | date | time | timedelta
"""A cell's value as a file gives it. An empty cell is an empty text."""

DASHES = ("-", "--", "—", "–", "/", "无")
"""What people type in an optional cell to say that it is empty."""
YES = ("yes", "y", "true", "1", "1.0", "on", "x", "是", "有", "√", "✓")
NO = ("no", "n", "false", "0", "0.0", "off", "否", "不")

_UNSEEN = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\u200e\u200f\u202a-\u202e\ufeff]")
"""Terminal colour codes, control characters, zero-width characters and direction marks."""
_TYPOGRAPHY = str.maketrans("−–’”。", "--'\".")
_DIGITS = str.maketrans("一二三四五六七八九", "123456789")


def as_text(cell: Cell) -> str:
    """Return a cell as the text that its author sees, without surrounding spaces or invisible characters."""
    if isinstance(cell, str):
        if cell.isascii() and cell.isprintable():
            return cell.strip()
        return _UNSEEN.sub("", unicodedata.normalize("NFC", cell)).replace("\xa0", " ").replace("\r\n", "\n").strip()
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    return cell.isoformat(" ", "seconds" if cell.second else "minutes") if isinstance(cell, datetime) else str(cell)


def normalise(text: str) -> str:
    """Return a text ready for parsing: in lower case, with ASCII for full-width and typographic characters."""
    return unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY).casefold().strip()


def fold(text: str) -> str:
    """Return a key for comparing ids and names, which ignores case, spacing and character width."""
    return "".join(unicodedata.normalize("NFKC", text).casefold().split())


def name_key(text: str) -> str:
    """Return a key for comparing headers and statuses: like `fold`, but with letters and digits only."""
    return "".join(filter(str.isalnum, fold(text)))


def in_digits(text: str) -> str:
    """Return a text with the Chinese numerals from one to nine replaced by digits."""
    return text.translate(_DIGITS)
