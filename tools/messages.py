"""The extractor that Babel uses to find dffs's messages. See `make messages`.

Babel's own reads tokens, and before Python 3.12 it misses a call inside an f-string. This one reads the syntax tree.
"""

import ast
from collections.abc import Iterator
from typing import IO

TEXT_ARGUMENTS = {"_": 1, "N_": 1, "ngettext": 2}


def extract(file: IO[bytes], *_settings: object, **_options: object) -> Iterator[tuple[int, str, list[str], list[str]]]:
    """Yield the line, the function, the texts and no comments for each call that translates or marks a literal."""
    for call in ast.walk(ast.parse(file.read())):
        if isinstance(call, ast.Call) and isinstance(call.func, ast.Name):
            arguments = call.args[: TEXT_ARGUMENTS.get(call.func.id, 0)]
            if texts := [text.value for text in arguments if isinstance(text, ast.Constant)]:
                yield call.lineno, call.func.id, texts, []
