"""Detecting a text file's encoding.

General-purpose detectors misread short Chinese files. So this module detects only Unicode, GB18030 and Western European
text, and asks the user about anything else.
"""

import codecs
import io
import re
from itertools import islice

from dffs.faults import Fault, InputError, option_remedy
from dffs.files.formats.source import Question, Upload, refuse
from dffs.i18n import N_, _

SAMPLE_LINES = 300
SURE = 0.8
"""The share of a sample that must look right for an encoding to be accepted without asking."""

ENCODINGS = {
    "utf-8": N_("Unicode"),
    "gb18030": N_("Simplified Chinese"),
    "big5": N_("Traditional Chinese"),
    "cp1252": N_("Western European"),
    "cp1250": N_("Central European"),
    "cp1251": N_("Cyrillic"),
    "cp932": N_("Japanese"),
    "cp949": N_("Korean"),
}
"""The encodings that the user is offered, with their labels."""
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    ("\ufeff".encode("gb18030"), "gb18030"),
)

_FOREIGN_RUN = re.compile(r"([A-Za-z]?)([^\x00-\x7f]+)(?=([A-Za-z]?))")
_WESTERN_LETTERS = re.compile("[À-ÖØ-öø-ÿŒœŠšŽž’]{1,2}[’”»\xa0]?|[‘“«\xa0][À-ÖØ-öø-ÿ]")
_WESTERN_SIGNS = re.compile("[\xa0€£¥°²³ºª–—‘’“”«»…·×®©™µ]{1,3}")


def open_text(upload: Upload, chosen: str | None) -> tuple[io.TextIOWrapper, list[Fault]]:
    """Return a file as a text stream, with a notice if its encoding had to be inferred.

    A byte-order mark overrules the `chosen` encoding. Bytes that cannot be decoded become surrogates, so that the
    reader can report the line that holds them.
    """
    known = _from_byte_order_mark(upload.data) or chosen
    encoding, notices = (known, []) if known else _infer(upload)
    try:
        return io.TextIOWrapper(io.BytesIO(upload.data), encoding, "surrogateescape", newline=""), notices
    except LookupError:
        cause = _("“{encoding}” is not an encoding.", encoding=encoding)
        raise refuse(cause, _("Use one of: {names}.", names=", ".join(ENCODINGS)), upload.name) from None


def _from_byte_order_mark(data: bytes) -> str | None:
    """Return the encoding that a byte-order mark shows, or that the zero bytes of unmarked UTF-16 show."""
    for mark, encoding in BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > max(len(data[:2000]) / 8, 4 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _infer(upload: Upload) -> tuple[str, list[Fault]]:
    """Return the one encoding that fits a sample of the non-ASCII lines, or raise InputError with a question."""
    if upload.data.isascii():
        return "utf-8", []
    lines = enumerate(io.BytesIO(upload.data), start=1)
    sample = dict(islice(((n, line[:20_000]) for n, line in lines if not line.isascii()), SAMPLE_LINES))
    others = {number: line for number, line in sample.items() if _decoded(line, "utf-8") is None}
    if len(others) <= (1 - SURE) * len(sample):
        return "utf-8", []
    text = b"".join(sample.values())
    fitting = [name for name, fits in (("gb18030", _looks_chinese(text)), ("cp1252", _looks_western(text))) if fits]
    # Western text can pass for traditional Chinese, as the "ße" of Straße does, but then it is not valid GB2312.
    if len(fitting) == 2 and _decoded(text, "gb2312") is None:
        fitting = ["cp1252"]
    if fitting == ["gb18030"] and _looks_like_another_script(text):
        fitting = []
    row, line = next(iter(others.items()))
    if len(fitting) == 1:
        cause = _("The text was read as {script} ({encoding}).", script=_(ENCODINGS[fitting[0]]), encoding=fitting[0])
        return fitting[0], [Fault(cause, file=upload.name, routine=True)]
    readings = {name: _decoded(line, name) for name in ENCODINGS if _decoded(text, name)}
    raise InputError(
        [
            Question(
                _("The file is not in UTF-8, and its encoding cannot be told."),
                option_remedy(
                    _("Save it from Excel as “CSV UTF-8”, or choose the encoding (--encoding)."),
                    page=_("Save it from Excel as “CSV UTF-8”."),
                ),
                upload.name,
                row=row,
                value=line.decode(errors="replace").strip()[:60],
                topic="encoding",
                answers=tuple((name, f"{_(ENCODINGS[name])}: {read[:60]}") for name, read in readings.items() if read),
            )
        ]
    )


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return codecs.getincrementaldecoder(encoding)().decode(data)  # A sample may end inside a character.
    except UnicodeDecodeError:
        return None


def _looks_chinese(data: bytes) -> bool:
    """Tell whether bytes decode to common Chinese characters. Other encodings often decode too, but to rare ones."""

    def is_usual(character: str) -> bool:
        simplified = character.encode("gb2312", "ignore") >= b"\xb0" or character in "，。、（）：；·—“”　℃°"
        traditional = b"\xa1" <= character.encode("big5", "ignore") < b"\xc6\x7f"
        return simplified or traditional or "！" <= character <= "～" or len(character.encode("gb18030")) == 4

    foreign = [character for character in _decoded(data, "gb18030") or "" if not character.isascii()][:5000]
    return bool(foreign) and sum(map(is_usual, foreign)) >= SURE * len(foreign)


def _looks_like_another_script(data: bytes) -> bool:
    """Tell whether bytes look Russian, Japanese or Korean.

    Text in those encodings can pass for common Chinese characters, whereas Chinese seldom passes for any of them.
    """
    russian, japanese, korean = (
        re.findall(r"[^\x00-\x7f]+", _decoded(data, encoding) or "") for encoding in ("cp1251", "cp932", "euc_kr")
    )
    syllables = set("".join(korean))
    return (
        (bool(russian) and all(re.fullmatch("[А-яЁё][а-яё]{2,}", word) for word in russian))
        or any(re.search("[ぁ-ヶ]{3}", word) for word in japanese)
        or (len(syllables) >= 5 and all("가" <= syllable <= "힣" for syllable in syllables))
    )


def _looks_western(data: bytes) -> bool:
    """Tell whether bytes look like cp1252, where accented letters come singly or in pairs inside Latin words."""
    runs = _FOREIGN_RUN.findall(_decoded(data, "cp1252") or "")
    usual = sum(
        bool(_WESTERN_SIGNS.fullmatch(run) or (_WESTERN_LETTERS.fullmatch(run) and (before or after or len(run) == 1)))
        for before, run, after in runs
    )
    return bool(runs) and usual >= SURE * len(runs)
