"""The library's one exception, and the wording that its messages share."""

import difflib
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice

_LONGEST_QUOTE = 80
_MOST_COMPARED = 5000
_JOINERS = "\u200c\u200d"  # invisible, but ordinary spelling in Persian and in Indic scripts


class InvalidInput(ValueError):
    """A problem or an update that onegood refuses. The message names the place and the cause."""

    __module__ = "onegood"  # its public name, in tracebacks too


def printable(text: str) -> str:
    """`text` with line breaks, terminal escapes and other invisible characters spelled out."""
    if text.isprintable():
        return text
    return "".join(
        char if char.isprintable() or char in _JOINERS else ascii(char)[1:-1] for char in text
    )


def quote(text: str) -> str:
    """A user's name for something, safe to put in a one-line message."""
    if len(text) > _LONGEST_QUOTE:
        text = text[:_LONGEST_QUOTE] + "..."
    return f'"{printable(text)}"'


@contextmanager
def within(place: str) -> Iterator[None]:
    """Puts `place` before the message of any `InvalidInput`."""
    try:
        yield
    except InvalidInput as error:
        raise type(error)(f"{place}: {error}") from None


def blaming(place: int, agent: str, error: object) -> InvalidInput:
    return InvalidInput(f"agents[{place}] {quote(agent)}: {error}")


def counted(number: int, one: str, many: str = "") -> str:
    """`1 copy`, `2 goods`."""
    return f"{number} {one if number == 1 else many or one + 's'}"


def listing(names: Sequence[str], most: int = 3, conjunction: str = "and") -> str:
    """`"a", "b" and 7 more`."""
    words = [quote(name) for name in names[:most]]
    if len(names) > most:
        words.append(f"{len(names) - most} more")
    *others, last = words
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def suggestion(name: str, known: Iterable[str]) -> str:
    """A bracketed guess at what a misspelt `name` meant, or nothing."""
    candidates = [text for text in islice(known, _MOST_COMPARED) if len(text) <= _LONGEST_QUOTE]
    plain = letters(name)
    close = [text for text in candidates if letters(text) == plain]
    close = close or difflib.get_close_matches(name[:_LONGEST_QUOTE], candidates, n=1, cutoff=0.7)
    return f" (did you mean {quote(close[0])}?)" if close else ""


def letters(name: str) -> str:
    """What is left of an id without case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold())) or name
