"""Judging the columns of an order book, a stock report or a progress file that no header matched.

No list of headers is complete, so a column's cells say whether it could change the plan: as a status, a date, a place
or a second quantity. Its header serves mostly to clear it, since prices, clerks and dates of entry are in every export.
A doubt is a notice and never a fault. The dashboard asks it as a question, and the plant keeps the answer.
"""

import re
from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import islice

from dffs.faults import option_remedy
from dffs.files.formats.source import ColumnDoubt
from dffs.files.parse.dates import looks_like_date
from dffs.files.parse.numbers import parse_number
from dffs.files.parse.order_status import is_open, is_retired
from dffs.files.parse.text import NO, YES, as_text, fold, name_key
from dffs.files.places.locating import NAMES
from dffs.files.places.towns import find_towns, lies_in
from dffs.files.places.towns.areas import areas_called
from dffs.files.stock.count import is_unshippable
from dffs.files.table.layout import continues_order
from dffs.files.table.marks import LEAVE_OUT, is_mark, leave_out, leaves_out
from dffs.files.table.records import Record, Table
from dffs.files.table.report import listed, row_ranges
from dffs.files.table.schema import SHIP_TO, SHIP_TO_WORDS, recognise
from dffs.i18n import _, sentences

SAMPLED = 30
"""How many rows or different texts are put to a slow test."""
MOST_STATUSES = 12
"""A column with more different texts than this is not a list of statuses."""
LONGEST_STATUS = 30


def _words(english: str, chinese: str) -> re.Pattern[str]:
    """Return a pattern that finds a Chinese word anywhere, and an English one at the start of a word."""
    return re.compile(f"(?<![a-z])({english})|{chinese}")


_HARMLESS = _words(
    "price|amount|cost|total value|value|tax|vat|discount|currency|pay|paid|invoic|bill|credit limit|margin|freight|"
    "print|sync|gift|free|urgent|rush|priority|weight|volume|sales ?(person|man|rep|team|org|office|group)|creat|modif|"
    "updat|enter|phone|e ?mail|zip|post(al| ?code)|barcode|description|marketing|(pos|line|seq)( no)?$",
    "价|金额|成本|税|折扣|币|[收付回货]款|结算|票|打印|同步|赠品|加急|紧急|优先|重量|[毛净]重|体积|运费|[销售业务]{2}[员部组]|"
    "部门|组织|制单|创建|录入|修改|变更|更新|审[核批](人|日期|时间)|电话|邮编|条码|描述|摘要|[行序]号",
)
_ENDED = _words(
    r"clos(ed|ure|ing)|cancel|void|delet|reject|revers|terminat|hold|held|block|frozen|suspend|shipped|delivered|"
    r"d[ei]spatched|fulfilled|completed|returned|refund|archiv|expired|actual|goods issue|waybill|tracking n",
    "关闭|關閉|终止|中止|作废|取消|删除|撤销|冲销|冻结|暂停|挂起|结案|拒绝|驳回|退货|签收|过期|实际|已[发出交送完]|出库[日时单人]|发货[单人]|"
    "(运|快递|物流)单号",
)
"""Headers under which any mark may say that a row is finished with."""
_STATUS = _words(r"status|state\b|phase|stage|disposition", "状态|狀態|阶段|进度")
_FLAG = _words(r"is\b|flag|active|valid|enabled|open\b|approved|confirmed|released", "是否|标[志记识]|有效|启用")
_OF_ENTRY = _words(
    r"(order(ed)?|document|doc|posting|entry|so|po|quotation|confirmation|booking) (date|time|on|at)|"
    r"^date( order(ed)?)?$",
    "^日期$|(订单|下单|单据|订货|订购|业务|签订|合同)(日期|时间)",
)
"""Headers of the date on which an order was placed."""
_EARLIEST = _words("earliest|not before|from|start", "最早|开始|不早于")
_PLACE = _words(
    "ship|deliver|unload|dest|site|region|state|province|count[ry]|city|town|address|location|place|area",
    "收货|送货|卸货|到货|目的|地[址点区]|省|市|县|区域|站点|工地",
)
_OTHER_PLACE = _words(
    "warehouse|origin|from|plant|factory|company|branch|sales|name|contact", "仓|产地|发货|厂|公司|注册|销售|名|人"
)
_QUANTITY = _words(
    r"qty|quantit|units|pcs|pieces|cases|menge|count\b|good\b|scrap|yield", "数量|數量|[件箱支瓶个]数|量$|[格品废]数"
)
_STILL_OPEN = _words("outstanding|remaining|backlog|unshipped|undelivered", "[未待欠][发交送]|剩余")
"""Headers of the part of a quantity that is still to be delivered."""
_OTHER_QUANTITY = _words(
    "reserv|availab|on hand|in stock|transit|inspect|blocked|safety|min|max|forecast|incoming|outgoing|planned|"
    "(units|qty|quantity|pcs|pieces) per",
    "预留|锁|可用|库存[量数]|现存|在途|待检|质检|安全|最[低高小大]|预计|计划|应|[入出]库|期初|收入|发出|装箱|每",
)
"""Headers of quantities that are known to be about something else."""
_SHIP_TO_REGION = re.compile(f"({'|'.join(map(name_key, SHIP_TO_WORDS.split(', ')))})(region|area|地区|区域)")


def ship_to_regions(table: Table) -> dict[str, str]:
    """Return the field of a column such as "Ship Region", if it holds nothing but provinces and the table has none."""
    titles = (title for title in table.unused_columns if _SHIP_TO_REGION.fullmatch(name_key(title)))
    return {
        title: "province"
        for title in titles
        if "province" not in table.headers and (texts := list(filter(is_mark, table.unused_columns[title])))
        if len(texts) == len(table.unused_columns[title]) and all(map(_is_region, texts))
    }


def doubt_about(table: Table, title: str, cells: Mapping[int, str]) -> ColumnDoubt | None:
    """Return the doubt about an unread column, given its filled cells by row, or None if it seems harmless."""
    column = _UnreadColumn(table, title, cells)
    if not cells or (column.says(_HARMLESS) and not column.says(_ENDED)):
        return None
    kinds = column.as_status, column.as_flag, column.as_date, column.as_quantity, column.as_mark, column.as_place
    return next(filter(None, (kind() for kind in kinds)), None)


def _is_region(text: str) -> bool:
    return any(region for _country, region in areas_called(text))


def _figure(text: str) -> float | None:
    number = parse_number(text)
    return max(number.values.values()) if number and not number.unit else None


def _mostly(found: Iterable[object]) -> bool:
    tests = list(map(bool, found))
    return 2 * sum(tests) > len(tests)


class _UnreadColumn:
    """One unread column. Each `as_` method returns the doubt of one kind, or None if the cells are not of that kind."""

    def __init__(self, table: Table, title: str, cells: Mapping[int, str]) -> None:
        self.table, self.title, self.cells = table, title, cells
        self.is_orders = table.schema.has("status")
        self.texts = list(dict.fromkeys(cells.values()))
        self.marks = list(filter(is_mark, self.texts))
        self._words = re.sub(r"[\W_]+", " ", re.sub("(?<=[a-z])(?=[A-Z])", " ", title)).casefold().strip()

    def says(self, pattern: re.Pattern[str]) -> bool:
        return bool(pattern.search(self._words))

    @cached_property
    def is_partly_marked(self) -> bool:
        """Whether some rows are marked and others not. A row that only continues an order need not repeat its mark."""
        marks = set(self.marks)
        rows = (record.row for record in self.table.records if not (self.is_orders and continues_order(record)))
        return bool(marks) and any(self.cells.get(row) not in marks for row in rows)

    def as_status(self) -> ColumnDoubt | None:
        """Doubt words that end a row, under any header, and unknown words or codes under a header of statuses."""
        ended = [text for text in self.texts[: 10 * SAMPLED] if self._ends_a_row(text)]
        if ended:
            return self._leaving_out(leave_out(ended), ended)
        unknown = [text for text in self.texts[:MOST_STATUSES] if not is_open(text) and fold(text) not in YES + NO]
        if self.says(_STATUS) and unknown and 1 < len(self.texts) + self.is_partly_marked <= MOST_STATUSES:
            if all(map(areas_called, self.texts)) and self.table.schema.has_place:
                return self.as_place()
            cause = _("This column was not read, but it seems to hold statuses: {values}.", values=listed(self.texts))
            return self._doubt(cause, [], leave_out(unknown[-1:]), ())
        return None

    def as_flag(self) -> ColumnDoubt | None:
        """Doubt a column of yes and no that tells some rows from others, or that says that all have ended."""
        if not all(fold(text) in YES + NO for text in self.texts[:MOST_STATUSES]):
            return None
        is_named = self.says(_ENDED) or self.says(_FLAG) or self.says(_STATUS)
        if not is_named and all(_figure(text) is not None for text in self.texts):
            return None
        noes = [text for text in self.texts if not is_mark(text)]
        if self.says(_ENDED) and self.marks:
            return self._leaving_out(LEAVE_OUT, self.marks)
        if self.is_partly_marked:
            cause = _("This column was not read, but it says yes for some rows and not for others.")
            return self._doubt(cause, [], leave_out(noes if noes and self.says(_FLAG) else self.marks), ())
        return None

    def as_date(self) -> ColumnDoubt | None:
        """Doubt dates that only some rows have, and those that could be an order's missing due or earliest time."""
        dates = self.marks[:SAMPLED]
        if not _mostly(_figure(text) is None and looks_like_date(text) for text in dates):
            return None
        if self.says(_ENDED) and (self.is_orders or self.is_partly_marked):
            return self._leaving_out(LEAVE_OUT)
        if not self.is_orders or self.says(_OF_ENTRY) or recognise(self.table.schema, self.title):
            return None
        fields = ["earliest_h"] if self.says(_EARLIEST) else ["due_h", "earliest_h"]
        if fields[0] in self.table.headers and not self.is_partly_marked:
            return None
        cause = _("This column was not read, but it holds dates, such as {value}.", value=dates[0])
        meanings = [self._field(field) for field in fields if field not in self.table.headers]
        if self.is_partly_marked:
            meanings.append((LEAVE_OUT, _("Leave out the rows that have one")))
        return self._doubt(cause, meanings)

    def as_mark(self) -> ColumnDoubt | None:
        """Doubt any text under a header that speaks of closing or shipping, such as the name of who closed a line."""
        is_quantity = self.says(_QUANTITY) or (not self.is_orders and all(map(parse_number, self.marks[:SAMPLED])))
        is_marked = self.is_partly_marked and not any(map(is_open, self.marks[:SAMPLED]))
        return self._leaving_out(LEAVE_OUT) if self.says(_ENDED) and is_marked and not is_quantity else None

    def as_quantity(self) -> ColumnDoubt | None:
        """Doubt figures that differ from the quantity, if their header or their ratio to it says that they are one."""
        pairs = self._beside_quantities
        is_share = self._is_share(pairs)
        if not (differing := [(row, own, other) for row, own, other in pairs if (other or is_share) and other != own]):
            return None
        match = recognise(self.table.schema, self.title)
        read = recognise(self.table.schema, self.table.headers["quantity"])
        is_open_quantity = bool(read and read.rank < SHIP_TO)
        if match or (is_open_quantity and all(other >= own for _row, own, other in pairs)):
            return None  # It is known, and has been overruled.
        is_part, is_converted = all(other <= own for _row, own, other in pairs), self._is_converted(pairs)
        if self.says(_OTHER_QUANTITY) and (is_part or not is_converted):
            return None
        if not (self.says(_QUANTITY) or is_converted or is_share):
            return None
        row, own, other = differing[0]
        cause = _(
            "This column was not read, but it may be a quantity: row {row} has {other:,.10g} beside {own:,.10g}.",
            row=row,
            other=other,
            own=own,
        )
        fields = ["delivered", "frozen", "quantity"] if is_part else ["quantity"]
        if self.is_orders and not is_open_quantity and (is_converted or not is_part):
            fields[-1] = "plant_quantity"
        if is_share and self.says(_STILL_OPEN):
            fields = ["quantity"]
        free = (f for f in fields if f == "quantity" or (self.table.schema.has(f) and f not in self.table.headers))
        return self._doubt(cause, [self._field(field) for field in free])

    def as_place(self) -> ColumnDoubt | None:
        """Doubt provinces, countries or towns that disagree with where the rows have been placed by name."""
        if not self.is_orders or self.says(_OTHER_PLACE) or recognise(self.table.schema, self.title):
            return None
        rows = {self._names(record): record.row for record in self.table.records if self._is_placed_by_name(record)}
        sample = [(names[1:], names[0], row) for names, row in rows.items()][: 10 * SAMPLED]
        texts = list(dict.fromkeys(text for _names, text, _row in sample))[:SAMPLED]
        if not texts or not _mostly(_figure(text) is None for text in texts):
            return None
        is_area = _mostly(
            _is_region(text) or (areas_called(text) and (len(text) > 3 or self.says(_PLACE))) for text in texts
        )
        if is_area:
            field = "province" if _mostly(map(_is_region, texts)) else "country"
        elif self.says(_PLACE) or _mostly(re.search("[市县区镇].*[路街道号]|[市县区镇]$", text) for text in texts):
            field = "town"
        else:
            return None
        for names, text, row in sample:
            here, named = find_towns(*names), [] if is_area else find_towns(text)
            if is_area and areas_called(text):
                differs = not all(lies_in(town, text) for town in here)
            else:
                differs = len(here) == len(named) == 1 and here != named and named[0] not in here[0].within
            if differs:
                cause = _(
                    "This column was not read, but it seems to hold places: row {row} has “{other}” beside “{own}”.",
                    row=row,
                    other=text,
                    own=" ".join(names),
                )
                return self._doubt(cause, [self._field(field)])
        return None

    def _is_placed_by_name(self, record: Record) -> bool:
        return record.row in self.cells and "latitude" not in record.cells and not record.cells.keys().isdisjoint(NAMES)

    def _names(self, record: Record) -> tuple[str, ...]:
        """Return a row's text in this column, and then those that name its place."""
        return self.cells[record.row], *(as_text(record.cells[field]) for field in NAMES if field in record.cells)

    def _ends_a_row(self, text: str) -> bool:
        is_stock = self.table.schema.has("condition") and not self.says(_OTHER_PLACE)
        return len(text) <= LONGEST_STATUS and (is_retired(text) or (is_stock and is_unshippable(text)))

    @cached_property
    def _beside_quantities(self) -> list[tuple[int, float, float]]:
        """Each row that has both figures, with its quantity and this column's. It is empty for a column of texts."""
        if not _mostly(_figure(text) is not None for text in self.texts[:SAMPLED]):
            return []
        both = ((r.row, as_text(r.cells.get("quantity", ""))) for r in self.table.records if r.row in self.cells)
        figures = ((row, _figure(own), _figure(self.cells[row])) for row, own in islice(both, 100 * SAMPLED))
        return [(row, own, other) for row, own, other in figures if own and other is not None]

    def _is_share(self, pairs: list[tuple[int, float, float]]) -> bool:
        """Tell whether the figures are parts of the quantities, such as what is still open or is damaged.

        Line numbers are small whole figures too. So some row must have 0, unless the header says what is still open.
        """
        others = [other for _row, _own, other in pairs]
        is_within = all(0 <= other <= own and other.is_integer() for _row, own, other in pairs)
        return is_within and (self.says(_STILL_OPEN) or (0 in others and max(others) > 1))

    def _is_converted(self, pairs: list[tuple[int, float, float]]) -> bool:
        """Tell whether the figures are the quantities in another unit, because every ratio is whole.

        So are amounts at whole prices. Unless the header speaks of a quantity, some row must therefore be equal.
        """
        is_whole = all(other and max(own / other, other / own).is_integer() for _row, own, other in pairs)
        is_named = self.says(_QUANTITY) and all(other > own > 1 for _row, own, other in pairs)
        return is_whole and (is_named or any(own == other > 1 for _row, own, other in pairs))

    def _field(self, field: str) -> tuple[str, str]:
        return field, _("Read it as “{label}”", label=self.table.schema.label_of(field))

    def _leaving_out(self, meaning: str, values: Iterable[str] | None = None) -> ColumnDoubt:
        """Return the doubt that some rows should be left out: those with some `values`, or else all that are marked."""
        marks = {text for text in self.texts if leaves_out(meaning, text)}
        rows = [row for row, text in self.cells.items() if text in marks]
        cause = _(
            "This column was not read, so what it marks “{status}” counts like the rest (rows {rows}).",
            status=listed(list(dict.fromkeys(self.cells[row] for row in rows)), 3),
            rows=row_ranges(rows),
        )
        if values is None or len(self.texts) > MOST_STATUSES or meaning == LEAVE_OUT:
            return self._doubt(cause, [(meaning, _("Leave those rows out"))])
        return self._doubt(cause, [], meaning, tuple(values))

    def _doubt(
        self, cause: str, meanings: list[tuple[str, str]], example: str = "", suggested: tuple[str, ...] | None = None
    ) -> ColumnDoubt:
        """Return a doubt with its remedy. Given `suggested`, the user picks among the column's texts.

        The remedy shows the first of the `meanings`, or else the `example`.
        """
        table = self.table
        remedy = _(
            'If it matters, say what it means, as in {option} "{header}={meaning}". If not, pass {option} "{header}=".',
            option="--progress-column" if table.schema.name == "progress" else "--column",
            header=self.title,
            meaning=example or meanings[0][0],
        )
        kept = _("A row in the plant's columns table says it for good.")
        page = _("If it matters, say what it means under Column meanings on the Plant page.")
        return ColumnDoubt(
            cause,
            option_remedy(sentences(remedy, kept), page=page),
            table.file,
            table.sheet,
            column=self.title,
            kind_of_file=table.schema.name,
            meanings=tuple(meanings),
            values=() if suggested is None else tuple(self.texts),
            suggested=suggested or (),
        )
