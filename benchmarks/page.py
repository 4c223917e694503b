"""The Markdown of docs/benchmarks.md, and the replacing of one section of it.

A section's generated text lies between the comments `<!-- NAME -->` and `<!-- /NAME -->`. The rest is written by hand.
"""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from dffs.files.atomic import write_atomically

LINE_LENGTH = 120


def table(rows: Sequence[Mapping[str, object]]) -> str:
    """Return a table whose column names are the first row's keys."""
    lines = [list(rows[0]), ["---"] * len(rows[0]), *(row.values() for row in rows)]
    return "\n".join(f"| {' | '.join(map(str, cells))} |" for cells in lines)


def shown(figure: float | None, form: str) -> str:
    """Format a figure with a true minus sign, or give a dash if there is none."""
    return "–" if figure is None else format(figure, form).replace("-", "−")


def how_many(flags: Iterable[bool]) -> str:
    counted = list(flags)
    return f"{sum(counted)} of {len(counted)}"


def listed(names: Iterable[object]) -> str:
    *others, last = map(str, names)
    return f"{', '.join(others)} and {last}" if others else last


def seeds_of(seeds: Sequence[int]) -> str:
    return f"{'seeds' if len(seeds) > 1 else 'seed'} {listed(seeds)}"


def around(page: Path, name: str) -> tuple[str, str]:
    """Return the text before and after a section's generated part."""
    before, opening, rest = page.read_text(encoding="utf-8").partition(f"<!-- {name} -->\n")
    _old, closing, after = rest.partition(f"<!-- /{name} -->")
    if not closing:
        raise ValueError(f"{page} needs the lines <!-- {name} --> and <!-- /{name} -->")
    return before + opening, closing + after


def rewrite(page: Path, name: str, blocks: Iterable[str]) -> None:
    """Put paragraphs and tables in the place of a section's generated part."""
    body = "".join(f"\n{block if block.startswith('|') else _wrapped(block)}\n" for block in blocks)
    before, after = around(page, name)
    write_atomically(page, f"{before}{body}\n{after}".encode())


def _wrapped(paragraph: str) -> str:
    return textwrap.fill(paragraph, LINE_LENGTH, break_long_words=False, break_on_hyphens=False)
