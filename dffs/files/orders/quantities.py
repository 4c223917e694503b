"""Converting a line's quantity to units of its product, allowing for its unit of measure and what was delivered."""

import math
import re
from fractions import Fraction

from dffs.faults import Fault, option_remedy
from dffs.files.formats.source import ColumnDoubt
from dffs.files.parse.numbers import parse_number
from dffs.files.parse.text import as_text, fold
from dffs.files.parse.units import parse_unit
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.records import Record
from dffs.files.table.schema import SHIP_TO, recognise
from dffs.i18n import _, sentences
from dffs.model import Product

_ANY_PACK = ("unit", "units", "件")
"""Generic words for a unit, which need no notice because they fit any product."""
_PACKS = {
    word: words.split()[0]
    for words in (
        "piece pieces pc pcs pce ea each st nos 个 個 只 支",
        "case cases cs carton cartons ctn ctns car kar box boxes bx 箱",
        "pack packs packet packets pk pac pkg 包",
        "roll rolls rl rol 卷",
        "bag bags 袋",
        "bottle bottles btl 瓶",
        "can cans tin tins 罐 听",
        "drum drums barrel barrels 桶",
        *"提 条 盒 捆 扎 中包",
    )
    for word in words.split()
}
"""Maps each spelling of a kind of package to one name for that kind."""
_MEASURES = dict.fromkeys(("to", "metricton", "metrictons", "metrictonnes"), "t") | {"kilo": "kg", "kilos": "kg"}
"""Spellings that mean a measure only in a column of units, such as SAP's "TO" for a tonne."""
_BULK = re.compile(
    r"pal|pl|plts?|pallets?|skids?|layers?|containers?|trucks?|(truck)?loads?|gross|k|ths?|hundreds?|托盘?|栈?板|整?车|货?柜"
)
"""Units that hold an unknown or ambiguous number of products, such as pallets. They are refused."""


def is_all_delivered(reader: CellReader, record: Record) -> bool:
    """Tell whether a line has nothing left to deliver: its open quantity is 0, or all of it has been delivered."""
    if _is_open_quantity(reader):
        figure = parse_number(as_text(record.cells.get("quantity", "")))
        return bool(figure and not any(figure.values.values()))
    delivered = reader.optional(record, "delivered")
    return bool(delivered and delivered >= (reader.number(record, "quantity") or math.inf))


def is_empty_line(reader: CellReader, record: Record) -> bool:
    """Tell whether a row of an ERP's export orders nothing: it is a section's heading, or a line that was set to 0.

    In a file that shows no sign of an ERP, such a row is more likely a slip, and is left to be refused.
    """
    headers = reader.table.headers
    has_paths = "/" in headers.get("product", "")
    if not (has_paths or "status" in headers):
        return False
    figure = parse_number(as_text(record.cells.get("quantity", "")))
    return (
        not any(figure.values.values()) if figure else has_paths and not record.cells.keys() & {"product", "quantity"}
    )


def offers_a_quantity(notice: Fault) -> bool:
    """Tell whether a notice is of an unread column that may be the quantity to plan."""
    return isinstance(notice, ColumnDoubt) and not dict(notice.meanings).keys().isdisjoint(
        ("quantity", "plant_quantity")
    )


def _is_open_quantity(reader: CellReader) -> bool:
    """Tell whether the quantity column is an open quantity, from which deliveries are already subtracted."""
    match = recognise(reader.table.schema, reader.table.headers.get("quantity", ""))
    return match is not None and match.rank < SHIP_TO


def _word(unit: str) -> str:
    return re.sub(r"\(s\)$|\.$", "", fold(unit))


class Quantities:
    """Reads the quantities of one table.

    The plant does not say whether a unit of a product is a case or a roll, so any one package is taken as the unit.
    Counting the same product in two kinds of package is a fault, since one of them must be wrong.
    """

    def __init__(self, reader: CellReader) -> None:
        self.reader = reader
        self.subtracts = "delivered" in reader.table.headers and not _is_open_quantity(reader)
        self._packs: dict[str, tuple[str, Record]] = {}
        self._words: dict[str, tuple[str, Record]] = {}

    def read(self, record: Record, product: Product | None) -> int | None:
        """Return the units that a row still needs, or None after a fault."""
        reader = self.reader
        if (record.row, "quantity") in reader.table.merged:
            cause = _("This quantity is merged over several rows.")
            reader.fault(record, "quantity", cause, _("Give each row its own."))
        quantity = reader.positive(record, "quantity")
        if reader.has(record, "plant_quantity"):
            units = reader.positive(record, "plant_quantity")
            size = Fraction(units) / Fraction(quantity) if units and quantity else None
        else:
            size = self.size(record, product)
        if quantity is None or size is None:
            return None
        if self.subtracts and (delivered := reader.optional(record, "delivered")):
            reader.notice_once(
                record, "delivered", _("What has been delivered was taken off the quantities."), routine=True
            )
            quantity -= delivered
        return reader.whole(record, "quantity", quantity * float(size))

    def unit(self, record: Record) -> str:
        """Return what a row calls one unit of its product, or nothing. A dozen is no such word, as it is converted."""
        if self.reader.has(record, "plant_quantity"):
            return ""
        if not self.reader.has(record, "unit"):
            own = self._unit_of_figure(record)
            return own if fold(own) in (*_PACKS, *_ANY_PACK) else ""
        text = as_text(record.cells["unit"])
        unit = parse_unit(_MEASURES.get(_word(text), _word(text)))
        return "" if unit and not unit.dimensions and unit.size != 1 else text

    def size(self, record: Record, product: Product | None) -> Fraction | None:
        """Return how many units of the product one of the row's units holds, or None after a fault."""
        reader, own = self.reader, self._unit_of_figure(record)
        if not reader.has(record, "unit"):
            return Fraction(1) if not own or self._is_consistent(record, "quantity", own, product) else None
        if (text := reader.text(record, "unit")) is None or product is None:
            return None
        word = _word(text)
        unit = parse_unit(_MEASURES.get(word, word))
        if unit and unit.dimensions:
            return self._measured(record, unit.size, dict(unit.dimensions), product)
        if _BULK.fullmatch(word) or (not unit and re.search(r"\d", word)):
            self._refuse(record, "unit", _("The plant does not say how many units of product this holds."))
            return None
        if unit and unit.size != 1:
            if (counted := parse_unit(own)) and counted.size == unit.size:
                return Fraction(1)
            cause = _("Figures in {unit} were multiplied by {factor:,g}.", unit=text, factor=float(unit.size))
            reader.notice_once(record, "unit", cause, routine=True)
            return unit.size
        if word not in _ANY_PACK:
            reader.notice_once(
                record, "unit", _("One “{unit}” was taken as one unit of the product.", unit=text), routine=True
            )
        return Fraction(1) if self._is_consistent(record, "unit", word, product) else None

    def _unit_of_figure(self, record: Record) -> str:
        """Return the unit that is typed after a row's quantity, or else in that column's header."""
        figure = parse_number(cell) if isinstance(cell := record.cells.get("quantity"), str) else None
        return (figure and figure.unit) or self.reader.table.units.get("quantity", "")

    def _measured(self, record: Record, size: Fraction, kind: dict[str, int], product: Product) -> Fraction | None:
        """Accept a weight or a volume only if one unit of the product is exactly that much, such as a tonne."""
        one = product.weight_kg if kind == {"mass": 1} else product.volume_m3 if kind == {"volume": 1} else 0
        if math.isclose(one, size):
            return Fraction(1)
        cause = _("This is a measure, and orders are planned in whole units of product.")
        hint = (
            _("For {product}, 1 of it is {units:,.6g} units.", product=product.id, units=float(size) / one)
            if one
            else ""
        )
        self._refuse(record, "unit", cause, hint)
        return None

    def _is_consistent(self, record: Record, field: str, word: str, product: Product | None) -> bool:
        """Tell whether a row counts a product in the same kind of package as earlier rows, and report it if not."""
        if product is None or fold(word) in _ANY_PACK:
            return True
        other, row = self._words.setdefault(product.id, (fold(word), record))
        if other != fold(word) and field == "unit" and not {other, fold(word)} <= _PACKS.keys():
            cause = _(
                "Row {row} counts {product} in another unit, “{unit}”.", row=row.row, product=product.id, unit=other
            )
            self.reader.notice(record, field, cause, _("Both were taken as one unit of it. Check the quantities."))
        if not (pack := _PACKS.get(fold(word))):
            return True
        first, row = self._packs.setdefault(product.id, (word, record))
        if pack != _PACKS[fold(first)]:
            cause = _(
                "Row {row} counts {product} in another unit, “{unit}”.", row=row.row, product=product.id, unit=first
            )
            self.reader.fault(record, field, cause, _("Give every quantity of a product in the plant's unit of it."))
        return pack == _PACKS[fold(first)]

    def _refuse(self, record: Record, field: str, cause: str, hint: str = "") -> None:
        header = self.reader.table.headers[field]
        remedy = sentences(
            _("Give the quantity in units of product."),
            option_remedy(
                _('If it already is, leave this column out (--column "{header}=").', header=header),
                page=_("If it already is, upload the file without the column “{header}”.", header=header),
            ),
        )
        self.reader.fault(record, field, sentences(cause, hint), remedy)
