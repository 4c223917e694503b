"""A first pass over an xlsx file, for what calamine does not tell.

Calamine sets memory aside for the whole rectangle round a sheet's cells, so one far-away cell could end the process.
It also returns error cells and uncalculated formulas as empty, and knows nothing of hidden or struck-out
rows, of 7 shown as 007, or of 2 shown as 2吨.
"""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from dffs.files.formats.source import MAX_CELLS
from dffs.files.parse.numbers import with_unit
from dffs.files.parse.units import parse_unit

UNCALCULATED = "#FORMULA!"
TIMED_FORMATS = {"22": "m/d/yy h:mm"}
"""The one built-in number format that shows both a date and a time."""
TRUE = ("1", "true")

_UNIT_FORMAT = re.compile(r'(?:General|[#,]*[0#](?:\.[0#]+)?)((?:"[^"]*"|\\.| |[^\x00-\x7f])+)(?:_.)?(?:;.*)?')

CellAddress = tuple[int, int]
"""A row's number and a column's index."""


@dataclass
class SheetScan:
    """`corner` bounds the cells that hold something. A survey stops when `crowded` or `sprawling` comes true."""

    rows: int = 0
    corner: CellAddress = (0, 0)
    last: CellAddress = (0, 0)
    has_too_many_rows: bool = False
    has_too_many_cells: bool = False
    displayed: dict[CellAddress, str] = field(default_factory=dict)
    timed: set[CellAddress] = field(default_factory=set)
    hidden_rows: set[int] = field(default_factory=set)
    struck_rows: set[int] = field(default_factory=set)
    has_stale_formulas: bool = False
    """Whether it has formulas that Excel was told not to keep up to date."""


def scan_sheets(archive: ZipFile, max_rows: int) -> dict[str, SheetScan]:
    """Return each sheet's survey by its name."""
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
    """Return the format code of each style that has one of interest."""
    codes = TIMED_FORMATS | {
        code.get("numFmtId"): code.get("formatCode", "") for code in styles.iterfind(".//{*}numFmt")
    }
    used = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(index): codes.get(style.get("numFmtId", ""), "") for index, style in used}


def _struck_styles(styles: ElementTree.Element) -> set[str]:
    fonts = enumerate(styles.iterfind("{*}fonts/{*}font"))
    struck = {str(n) for n, font in fonts if any(line.get("val", "1") in TRUE for line in font.iterfind("{*}strike"))}
    return {str(n) for n, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")) if style.get("fontId") in struck}


def _measure(code: str) -> str:
    """Return the measure that a number format shows after the figure, if any."""
    text = re.sub(r'["\\]', "", found[1]).strip() if (found := _UNIT_FORMAT.fullmatch(code)) else ""
    unit = parse_unit(text)
    return text if unit and (unit.dimensions or unit.size > 1) else ""


class _LimitError(Exception):
    pass


class _SheetScanner:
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
            case "extLst":  # Rules for validation and colouring hold formulas too.
                self.cell = {}

    def move(self, address: str | None) -> None:
        if not address:
            self.column += 1
            return
        letters = address.rstrip("0123456789")
        self.row, self.column = int(address[len(letters) :]), -1
        for letter in letters.upper():
            self.column = (self.column + 1) * 26 + ord(letter) - ord("A")

    def count(self) -> None:
        found = self.found
        found.rows += self.row != found.last[0]
        found.last = self.row, self.column
        if self.hidden:
            found.hidden_rows.add(self.row)
        if self.row > found.corner[0] or self.column > found.corner[1]:
            found.corner = max(self.row, found.corner[0]), max(self.column, found.corner[1])
            found.has_too_many_cells = found.corner[0] * (found.corner[1] + 1) > MAX_CELLS
        found.has_too_many_rows = found.rows > self.max_rows
        if found.has_too_many_rows or found.has_too_many_cells:
            raise _LimitError

    def read_value(self, text: str) -> None:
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
