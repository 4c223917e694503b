"""Messages in English and Simplified Chinese.

The English text in the source is the key, and `zh.po` holds its Chinese. `units`, `hours` and `names` write numbers,
times and the names of things as users read them.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

LANGUAGES = {"en": "English", "zh": "简体中文"}

_language: ContextVar[str] = ContextVar("language", default="en")


def current_language() -> str:
    return _language.get()


def set_language(language: str) -> None:
    """Set the language of this thread's messages. A new thread starts in English."""
    _language.set(language)


@contextmanager
def speaking(language: str) -> Iterator[None]:
    """Use a language for the length of a block."""
    token = _language.set(language)
    try:
        yield
    finally:
        _language.reset(token)


@cache
def catalogue(language: str) -> dict[str, str]:
    """Return a language's translations by their English text."""
    if language == "en":
        return {}
    from babel.messages.pofile import read_po  # English users never pay for this import.

    translations = {}
    with (Path(__file__).parent / f"{language}.po").open("rb") as file:
        for message in read_po(file):
            english, translated = message.id, message.string
            if isinstance(english, str):
                translations[english] = str(translated)
            elif translated:  # Chinese has one form for both numbers.
                translations |= dict.fromkeys(english, translated[0])
    return translations


def _(text: str, /, **values: object) -> str:
    """Translate a message and fill in its `{named}` fields."""
    translated = catalogue(_language.get()).get(text) or text
    return translated.format(**values) if values else translated


def ngettext(singular: str, plural: str, n: int, /, **values: object) -> str:
    """Translate a message that depends on the count `{n}`."""
    return _(singular if n == 1 else plural, n=n, **values)


def N_(text: str) -> str:
    """Mark a constant for the catalogue; pass it to `_` where it is shown."""
    return text


def sentences(*texts: str) -> str:
    """Join sentences. Chinese puts no space between them."""
    return ("" if current_language() == "zh" else " ").join(filter(None, texts))
