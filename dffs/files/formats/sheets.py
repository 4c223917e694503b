"""Opening a file in the format that its contents show, whatever its extension says."""

import re
from collections.abc import Callable

from dffs.files.formats.delimited import read_delimited
from dffs.files.formats.encodings import open_text
from dffs.files.formats.source import Choices, Sheet, Source, load, refuse
from dffs.i18n import _

WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
"""The first bytes of an xlsx file (a zip archive) and of an xls file."""
OTHER_FORMATS = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"\x1f\x8b", b"Rar!", b"7z\xbc\xaf", b"{\\rtf")
"""The first bytes of files that hold no table: PDF, pictures, archives and RTF."""
TOP = 2_000
"""How many bytes are examined to tell the format."""

_MARKUP = re.compile(r"[\s\ufeff]*<(\?xml|!doctype|!--|html|head|meta|style|body|div|table|workbook)", re.IGNORECASE)
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")


def open_sheets(source: Source, choices: Choices, max_rows: int, is_column_name: Callable[[str], bool]) -> list[Sheet]:
    """Return a file's sheets, or raise InputError. A delimited text file gives one sheet without a name.

    At least one sheet has rows or a `refusal`. `is_column_name` tells whether a text is a header that the caller knows,
    which helps to detect a text file's separator.
    """
    upload = load(source)
    top = upload.data[:TOP]
    is_binary = not top.startswith((b"\xff\xfe", b"\xfe\xff")) and len(_CONTROL.findall(top)) > 2 * top.count(0) + 20
    if top.startswith(WORKBOOKS):
        from dffs.files.formats.workbooks import read_workbook  # Imported late, so that CSV files load faster.

        sheets = read_workbook(upload, max_rows)
    elif top.startswith(OTHER_FORMATS) or is_binary:
        cause = _("This is not a CSV file or an Excel workbook (.xlsx or .xls).")
        raise refuse(cause, _("Save it from Excel as .xlsx or “CSV UTF-8”."), upload.name)
    else:
        stream, notices = open_text(upload, choices.encoding)
        if _MARKUP.match(top.decode(stream.encoding, "ignore")):
            from dffs.files.formats.markup import read_markup

            sheets = read_markup(stream, upload.name, max_rows)
        else:
            sheets = [read_delimited(stream, upload.name, max_rows, is_column_name)]
        for sheet in sheets:
            sheet.notices += notices
    if not any(sheet.rows or sheet.refusal for sheet in sheets):
        raise refuse(_("This file is empty."), _("Export or save it again."), upload.name)
    return sheets
