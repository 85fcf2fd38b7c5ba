"""Encodes a caller's values for a URL, a header or a body. In errors, `what` names the value."""

import json
import uuid
from collections.abc import Iterable, Mapping
from decimal import Decimal
from numbers import Real
from urllib.parse import quote

from onegood._base.errors import InvalidInput
from onegood._base.messages import describe
from onegood._base.models import Model
from onegood._base.numbers import exact, spell


def segment(name: str, what: str) -> str:
    """Returns any text as one segment of a path.

    `.` and `..` are escaped too, or they would mean this folder and its parent.
    """
    if not (isinstance(name, str) and name):
        raise InvalidInput(f"{what}: must be some text, not {describe(name)}")
    return name.replace(".", "%2E") if name in (".", "..") else _escaped(name, what)


def target(path: str, **query: object) -> str:
    """Returns the path with its query, which leaves out the parameters that are None."""
    pairs = [f"{name}={_escaped(str(v), name)}" for name, v in query.items() if v is not None]
    return f"{path}?{'&'.join(pairs)}" if pairs else path


def header(value: str, what: str) -> str:
    """Returns the value if a header can hold it. An error does not show it: it may be a secret."""
    fits = isinstance(value, str) and value.isascii() and value.isprintable()
    if not (fits and value and value == value.strip()):
        raise InvalidInput(f"{what}: must be printable ASCII text, with no space at either end")
    return value


def idempotency_header(idempotency_key: str | None) -> dict[str, str]:
    """Returns the header with the caller's key, or else with a new random one."""
    key = uuid.uuid4().hex if idempotency_key is None else idempotency_key
    return {"Idempotency-Key": header(key, "idempotency_key")}


def body(data: object) -> bytes:
    """Returns the data as JSON.

    It is not validated here, since a later service may accept more than this library does.
    """
    try:
        return json.dumps(data, separators=(",", ":"), default=_as_json_value).encode()
    except (TypeError, ValueError, RecursionError) as error:
        raise InvalidInput(f"this cannot be sent as JSON: {error}") from None


def _as_json_value(value: object) -> object:
    """Converts a value that `json` cannot write. Fractions and decimals stay exact."""
    match value:
        case Model():
            return value.model_dump(exclude_unset=True)
        case Real() | Decimal():
            return spell(exact(value))
        case Mapping():
            return dict(value)
        case Iterable() if not isinstance(value, bytes | bytearray):
            return list(value)
    if callable(value):
        raise TypeError("a Python function can only be used here, with onegood.solve")
    raise TypeError(f"it holds a value of the type {type(value).__name__}")


def _escaped(text: str, what: str) -> str:
    try:
        return quote(text, safe="")
    except UnicodeError:
        raise InvalidInput(f"{what}: is not valid Unicode text") from None
