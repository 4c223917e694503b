"""A streaming pass over the XML of an xlsx file, which finds what the calamine library does not report.

Calamine allocates the whole rectangle round a sheet's cells, so one far-away cell could exhaust the memory. The scan
finds such a sheet before it is loaded. Calamine also returns error cells and uncalculated formulas as empty. It knows
nothing of hidden or struck-out rows, or of number formats that show 7 as 007 or 2 as 2吨.
"""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from dffs.files.formats.source import MAX_CELLS, SPARE_ROWS
from dffs.files.parse.numbers import with_unit
from dffs.files.parse.units import parse_unit

UNCALCULATED = "#FORMULA!"
"""The text that stands in for a formula that has no saved result."""
TIMED_FORMATS = {"22": "m/d/yy h:mm"}
"""The one built-in number format that shows both a date and a time."""
TRUE = ("1", "true")

_UNIT_FORMAT = re.compile(r'(?:General|[#,]*[0#](?:\.[0#]+)?)((?:"[^"]*"|\\.| |[^\x00-\x7f])+)(?:_.)?(?:;.*)?')

CellAddress = tuple[int, int]
"""A row's number, from 1, and a column's index, from 0."""


@dataclass
class SheetScan:
    """What the scan found in one sheet. It stops early when the sheet has too many rows or cells."""

    rows: int = 0
    corner: CellAddress = (0, 0)
    """The bottom right corner of the rectangle round the filled cells."""
    last: CellAddress = (0, 0)
    """The last filled cell that was seen. If the scan stopped early, this cell passed the limit."""
    has_too_many_rows: bool = False
    has_too_many_cells: bool = False
    displayed: dict[CellAddress, str] = field(default_factory=dict)
    """Texts that replace calamine's values: errors, uncalculated formulas, padded ids and numbers with a unit."""
    timed: set[CellAddress] = field(default_factory=set)
    """The cells whose format shows a time of day."""
    hidden_rows: set[int] = field(default_factory=set)
    struck_rows: set[int] = field(default_factory=set)
    has_stale_formulas: bool = False
    """Whether the sheet has formulas that Excel was told not to recalculate."""


def scan_sheets(archive: ZipFile, max_rows: int) -> dict[str, SheetScan]:
    """Return the scan of each sheet by its name."""
    parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}

    def tree(part: str) -> ElementTree.Element:
        return ElementTree.fromstring(archive.read(parts[part]))

    styles = tree("xl/styles.xml") if "xl/styles.xml" in parts else ElementTree.Element("styleSheet")
    formats, struck, workbook = _number_formats(styles), _struck_styles(styles), tree("xl/workbook.xml")
    calculation = next((element.attrib for element in workbook.iterfind("{*}calcPr")), {})
    targets = {link.get("Id"): link.get("Target", "").lower() for link in tree("xl/_rels/workbook.xml.rels")}
    scans = {}
    for sheet in workbook.iterfind("{*}sheets/{*}sheet"):
        target = targets[next((value for name, value in sheet.items() if name.endswith("}id")), None)]
        scanner = _SheetScanner(formats, struck, calculation, max_rows)
        with archive.open(parts["xl/" + target.lstrip("/").removeprefix("xl/")]) as part, suppress(_LimitError):
            scanner.parser.ParseFile(part)
        scans[sheet.get("name", "")] = scanner.found
    return scans


def _number_formats(styles: ElementTree.Element) -> dict[str, str]:
    """Return the number format code of each cell style. Built-in formats other than `TIMED_FORMATS` are empty."""
    codes = TIMED_FORMATS | {
        code.get("numFmtId"): code.get("formatCode", "") for code in styles.iterfind(".//{*}numFmt")
    }
    used = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(index): codes.get(style.get("numFmtId", ""), "") for index, style in used}


def _struck_styles(styles: ElementTree.Element) -> set[str]:
    """Return the cell styles whose font is struck through."""
    fonts = enumerate(styles.iterfind("{*}fonts/{*}font"))
    struck = {str(n) for n, font in fonts if any(line.get("val", "1") in TRUE for line in font.iterfind("{*}strike"))}
    return {str(n) for n, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")) if style.get("fontId") in struck}


def _measure(code: str) -> str:
    """Return the unit that a number format shows after the number, if it is a measure or a multiple such as 万."""
    text = re.sub(r'["\\]', "", found[1]).strip() if (found := _UNIT_FORMAT.fullmatch(code)) else ""
    unit = parse_unit(text)
    return text if unit and (unit.dimensions or unit.size > 1) else ""


class _LimitError(Exception):
    """Stops the XML parser when a sheet passes a limit."""


class _SheetScanner:
    """Handles the XML events of one sheet, and collects its `SheetScan` in `found`."""

    def __init__(self, formats: dict[str, str], struck: set[str], calculation: dict[str, str], max_rows: int) -> None:
        self.found, self.struck, self.max_rows = SheetScan(), struck, max_rows
        # A program that cannot calculate writes 0 for each result, and asks Excel to calculate them on opening.
        self.has_placeholders = calculation.get("fullCalcOnLoad") in TRUE
        self.is_manual = calculation.get("calcMode") == "manual" and calculation.get("calcOnSave", "1") not in TRUE
        self.measures = {style: measure for style, code in formats.items() if (measure := _measure(code))}
        self.padded = {style: len(code) for style, code in formats.items() if re.fullmatch("00+", code)}
        self.timed = {style for style, code in formats.items() if "h" in code.lower()}
        self.row, self.column, self.hidden = 0, -1, False
        self.cell: dict[str, str] = {}
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self.start

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        """Handle an opening tag: a row, a cell (c), its formula (f), or its value (v, or is for inline text)."""
        self.parser.CharacterDataHandler = None
        match tag.rpartition(":")[2]:
            case "row":
                self.row, self.column = int(attributes.get("r", self.row + 1)), -1
                self.hidden = attributes.get("hidden") in TRUE
            case "c":
                self.cell = attributes
                self.move(attributes.get("r"))
            case "f" if self.cell:
                self.count()
                self.found.has_stale_formulas = self.is_manual
                if self.cell.get("t") != "str":
                    self.found.displayed[self.row, self.column] = UNCALCULATED
            case "v" | "is":
                self.count()
                self.parser.CharacterDataHandler = self.read_value
            case "extLst":  # Validation and colouring rules follow. Their formulas belong to no cell.
                self.cell = {}

    def move(self, address: str | None) -> None:
        """Move to a cell's address, such as B7. A cell without an address follows the previous one."""
        if not address:
            self.column += 1
            return
        letters = address.rstrip("0123456789")
        self.row, self.column = int(address[len(letters) :]), -1
        for letter in letters.upper():
            self.column = (self.column + 1) * 26 + ord(letter) - ord("A")

    def count(self) -> None:
        """Count the current cell as filled, and stop the scan if the sheet passes a limit."""
        found = self.found
        found.rows += self.row != found.last[0]
        found.last = self.row, self.column
        if self.hidden:
            found.hidden_rows.add(self.row)
        if self.row > found.corner[0] or self.column > found.corner[1]:
            found.corner = max(self.row, found.corner[0]), max(self.column, found.corner[1])
            found.has_too_many_cells = found.corner[0] * (found.corner[1] + 1) > MAX_CELLS
        found.has_too_many_rows = found.rows > self.max_rows + SPARE_ROWS
        if found.has_too_many_rows or found.has_too_many_cells:
            raise _LimitError

    def read_value(self, text: str) -> None:
        """Note how the current cell is displayed, if that differs from the value that calamine will give."""
        if not text.strip():
            return
        address, style = (self.row, self.column), self.cell.get("s", "")
        if text == "0" and self.has_placeholders and self.found.displayed.get(address) == UNCALCULATED:
            return
        self.found.displayed.pop(address, None)
        if style in self.struck:
            self.found.struck_rows.add(self.row)
        if self.cell.get("t") == "e":
            self.found.displayed[address] = text
        elif style in self.padded and self.cell.get("t", "n") == "n" and text.isdecimal():
            self.found.displayed[address] = text.zfill(self.padded[style])
        elif style in self.measures and self.cell.get("t", "n") == "n":
            self.found.displayed[address] = with_unit(float(text), self.measures[style])
        elif style in self.timed:
            self.found.timed.add(address)
