"""Finding the record that a cell refers to, such as a product or a factory, by its id or its name."""

import re
from collections import defaultdict
from collections.abc import Mapping
from difflib import get_close_matches

from dffs.faults import InputError, option_remedy
from dffs.files.formats.source import Question
from dffs.files.parse.text import as_text, fold
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.records import Record
from dffs.files.table.report import listed
from dffs.i18n import _

SUGGESTED = 50
"""How many different unknown names get suggestions of similar ones. Finding those is slow."""
_CODE_AND_NAME = re.compile(r"\[(.+?)\]\s*(.*)")


class IdLookup:
    """Resolves texts to ids. It tries the exact id, then the exact name, then either in any case and spacing.

    The id followed by the name, as in "P01 Tissue", is accepted too, and so is Odoo's "[P01] Tissue".
    """

    def __init__(self, names: Mapping[str, str], unknown: str) -> None:
        """`names` has the name of each id. `unknown` is the translated cause to report for a text that matches none."""
        self.names, self.unknown = names, unknown
        self._exact: dict[str, list[str]] = defaultdict(list)
        self._loose: dict[str, list[str]] = defaultdict(list)
        for key in names:
            self._loose[fold(key)].append(key)
        ids = set(self._loose)
        for key, name in names.items():
            self._exact[name].append(key)
            for spelling in {fold(name), fold(key + name)} - ids:
                self._loose[spelling].append(key)
        self._remedies: dict[str, str] = {}

    def knows(self, text: str) -> bool:
        """Tell whether a text matches any id or name."""
        return fold(self._plain(text)) in self._loose

    def _plain(self, text: str) -> str:
        """Return the part of "[code] name" that is known, the code first. Any other text is unchanged."""
        both = _CODE_AND_NAME.fullmatch(text)
        return next((part for part in (text, *both.groups()) if fold(part) in self._loose), text) if both else text

    def matches(self, text: str) -> list[str]:
        """Return the ids that a text may mean."""
        plain = self._plain(text)
        return [text] if text in self.names else self._exact.get(plain) or self._loose.get(fold(plain), [])

    def check_column(self, reader: CellReader, field: str) -> None:
        """Raise InputError with a question if nothing in a field is known, but most of an unused column is.

        This catches a wrong choice of column, such as an "Item" that holds line numbers and not products.
        """
        table = reader.table
        if any(self.knows(as_text(record.cells.get(field, ""))) for record in table.records):
            return
        for title, texts in table.unused_columns.items():
            if table.records and 2 * sum(map(self.knows, texts)) > len(texts):
                cause = _(
                    "Nothing in “{header}” is in the plant, but “{other}” fits.",
                    header=table.headers[field],
                    other=title,
                )
                remedy = option_remedy(
                    _('Pick that column (--column "{other}={field}"), or rename it {field}.', other=title, field=field),
                    page=_("Rename the column “{other}” to {field}.", other=title, field=field),
                )
                raise InputError(
                    [Question(cause, remedy, table.file, table.sheet, table.header_row, field, topic="columns")]
                )

    def find(self, reader: CellReader, record: Record, field: str) -> str | None:
        """Return the id that a cell means, or None after reporting that it is empty, unknown or ambiguous."""
        text = reader.text(record, field)
        if text is None or text in self.names:
            return text
        found = self.matches(text)
        if len(found) == 1:
            cause = _("This and others like it were matched by name, case or spacing.")
            reader.notice_once(record, field, cause, routine=True)
            return found[0]
        if found:
            reader.fault(
                record, field, _("More than one has this name."), _("Use one of: {names}.", names=listed(found))
            )
        else:
            reader.fault(record, field, self.unknown, self._remedy(text))
        return None

    def _remedy(self, text: str) -> str:
        """Return the remedy for an unknown text, which names the most similar ids."""
        if text not in self._remedies and len(self._remedies) < SUGGESTED:
            spellings = get_close_matches(fold(text)[:100], self._loose, n=9, cutoff=0.4)
            spellings[:0] = [spelling for spelling in self._loose if _unpadded(spelling) == _unpadded(fold(text))]
            nearest = list(dict.fromkeys(key for spelling in spellings for key in self._loose[spelling]))[:3]
            labels = [key if self.names[key] == key else f"{key} ({self.names[key]})" for key in nearest or self.names]
            remedy = _("The nearest are: {names}.", names=listed(labels))
            self._remedies[text] = remedy if nearest else _("Use one of: {names}.", names=listed(labels))
        return self._remedies.get(text) or _("Correct it, or add it to the plant.")


def _unpadded(text: str) -> str:
    """Return a text without the leading zeros of its numbers. People and Excel drop them, so P1 probably means P01."""
    return re.sub(r"(?<!\d)0+(?=\d)", "", text)
