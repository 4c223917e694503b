"""Columns that the user has said mark the rows to leave out, such as "Cancelled at" or 行关闭人."""

import re
from collections.abc import Iterable

from dffs.files.parse.text import DASHES, NO, fold

LEAVE_OUT = "leave_out"
"""The meaning of such a column in `Choices.columns`. A colon and the texts that count may follow, with | between."""

_NOTHING = re.compile(r"null|none|n/?a|nil|0[0.:/-]*|(1900|1899|1753|0001|9999)-\d\d-\d\d.*")
"""What databases write for an empty cell."""


def leave_out(texts: Iterable[str]) -> str:
    """Return the meaning that leaves out the rows with one of some texts."""
    return f"{LEAVE_OUT}:{'|'.join(texts)}"


def is_leave_out(meaning: str) -> bool:
    return meaning.partition(":")[0].strip() == LEAVE_OUT


def is_mark(text: str) -> bool:
    """Tell whether a cell says anything but "no" or nothing."""
    return fold(text) not in ("", *DASHES, *NO) and not _NOTHING.fullmatch(fold(text))


def leaves_out(meaning: str, text: str) -> bool:
    """Tell whether a cell leaves its row out, in a column of a meaning that `is_leave_out`."""
    texts = fold(meaning.partition(":")[2])
    return bool(text) and f"|{fold(text)}|" in f"|{texts}|" if texts else is_mark(text)
