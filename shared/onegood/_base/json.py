"""Reads users' JSON strictly, and writes JSON compactly.

The `json` module would round 0.1 to a float and keep only the last of two equal keys. Either could
change who gets what without anyone noticing, so here decimals stay exact and a repeat is refused.
"""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal, InvalidOperation
from typing import Any, NoReturn

from onegood._base.collector import collector_paused
from onegood._base.errors import InvalidInput, quote, within
from onegood._base.messages import PathPart, with_place

Json = dict[str, Any]

# ASCII only, so that no id can look like a line break to a reader of streams or logs.
dumps = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode
# With sorted keys, so that equal data has one spelling, and so one hash.
canonical = json.JSONEncoder(separators=(",", ":"), check_circular=False, sort_keys=True).encode

_NOT_SPACE = re.compile(r"\S")


class _WithRepeatedKey(dict[str, Any]):
    """Marks an object that has `key` twice, so that its place can be found after parsing."""

    key: str


def loads(raw: bytes | str) -> Any:
    """Parses one JSON value, with decimals as `Decimal`. Raises `InvalidInput` for any fault."""
    text, decoder = _text_of(raw), _Decoder()
    if not text or text.isspace():
        raise InvalidInput("expected JSON, but there is nothing to read")
    with _faults_named():
        data = decoder.decode(text)
    if decoder.has_repeats:
        _refuse_repeat(data)
    return data


def loads_all(raw: bytes | str) -> list[Any]:
    """Parses any number of values one after another, as in JSON Lines, each as `loads` does."""
    text, decoder = _text_of(raw), _Decoder()
    values, end = [], 0
    while start := _NOT_SPACE.search(text, end):
        with _faults_named():
            value, end = decoder.raw_decode(text, start.start())
        if decoder.has_repeats:
            line = text.count("\n", 0, start.start()) + 1
            with within(f"in the value from line {line}"):
                _refuse_repeat(value)
        values.append(value)
    return values


class _Decoder(json.JSONDecoder):
    def __init__(self) -> None:
        super().__init__(object_pairs_hook=self._build, parse_float=Decimal, parse_constant=Decimal)
        self.has_repeats = False

    def _build(self, pairs: list[tuple[str, Any]]) -> Json:
        built = dict(pairs)
        if len(built) < len(pairs):
            # Objects are built from the inside out, so the path to this one is not known yet.
            built = _WithRepeatedKey(built)
            built.key = _first_repeat([key for key, _ in pairs])
            self.has_repeats = True
        return built


@contextmanager
def _faults_named() -> Iterator[None]:
    """Turns each way in which parsing can fail into an `InvalidInput`."""
    try:
        with collector_paused():
            yield
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at")
        raise InvalidInput(
            f"line {error.lineno}, column {error.colno}: not valid JSON: {cause}"
        ) from None
    except RecursionError:
        raise InvalidInput("the JSON is nested too deeply") from None
    except (ValueError, InvalidOperation):  # from `int` and `Decimal`, which both have a limit
        raise InvalidInput("the JSON holds a number with too many digits") from None


def _text_of(raw: bytes | str) -> str:
    """Returns the input as text, without a byte order mark."""
    return (raw if isinstance(raw, str) else _decode(raw)).removeprefix("\ufeff")


def plain(data: Any) -> Any:
    """Returns data from `loads` as the `json` module would have read it, with floats."""

    def as_float(value: object) -> float:
        if isinstance(value, Decimal):
            return float(value)
        raise TypeError

    try:
        return json.loads(json.dumps(data, default=as_float))
    except (TypeError, ValueError, RecursionError):
        raise InvalidInput("must be JSON data") from None


def _decode(raw: bytes) -> str:
    encoding = json.detect_encoding(raw)
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        name = encoding.removesuffix("-sig").upper()
        raise InvalidInput(f"line {line}: not valid {name} text. Save it as UTF-8.") from None


def _first_repeat(keys: list[str]) -> str:
    first_place: dict[str, int] = {}
    return next(key for place, key in enumerate(keys) if first_place.setdefault(key, place) < place)


def _refuse_repeat(data: Any) -> NoReturn:
    """Raises `InvalidInput` with the place of a `_WithRepeatedKey`, which `data` must hold."""
    pending: list[tuple[tuple[PathPart, ...], Any]] = [((), data)]
    while True:
        path, value = pending.pop()
        if isinstance(value, _WithRepeatedKey):
            raise InvalidInput(with_place(data, path, f"the key {quote(value.key)} appears twice"))
        if isinstance(value, dict | list):
            items = value.items() if isinstance(value, dict) else enumerate(value)
            pending.extend(((*path, step), child) for step, child in items)
