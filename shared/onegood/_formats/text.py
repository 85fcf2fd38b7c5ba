"""Bytes as text, in whatever encoding they were saved."""

import codecs
import json
import re
from collections.abc import Callable
from contextlib import suppress

from onegood._base.errors import InvalidInput, quote

_ASSUMED = "cp1252"
_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)
_NOT_OF_FILES = ("idna", "punycode", "raw-unicode-escape", "unicode-escape", "undefined", "utf-7")
_WORD = re.compile(r"[A-Za-z]{0,20}[^\0-\x7f](?:[A-Za-z]|[^\0-\x7f]){0,20}")
# No language of the assumed code page writes four such letters in a row. Others, read in it, do.
_FOREIGN = re.compile(r"[^\0-\x7f\xa0\u2013\u2014\u2026]{4}")


def decode(
    content: bytes,
    encoding: str | None,
    note: Callable[[str], object],
    remedy: str = "give --encoding, such as cp1250 or cp1251",
) -> str:
    """What marks itself as Unicode is that, so one `encoding` serves files of both sorts."""
    if encoding is not None:
        _check_known(encoding)
    detected = json.detect_encoding(content)  # by a byte-order mark, or by where zeros fall
    if content.startswith(_MARKS) or (detected != "utf-8" and not encoding):
        return _strictly(content, detected, "save it as UTF-8")
    if not (encoding and (content.isascii() or b"\0" in content)):
        with suppress(UnicodeDecodeError):
            return content.decode()
    if encoding:
        return _strictly(content, encoding, "check --encoding")
    if _is_mostly_utf8(content):
        return _strictly(content, "utf-8", "the rest of the file is, so type that line again")
    text = _strictly(content, _ASSUMED, f"nor is it UTF-8, so {remedy}")
    foreign = _FOREIGN.search(text)
    word = _WORD.search(text, max(foreign.start() - 20, 0) if foreign else 0)
    assert word
    line = text.count("\n", 0, word.start()) + 1
    if foreign:
        raise InvalidInput(
            f"line {line}: not UTF-8, and in {_ASSUMED} it would read {quote(word[0])}: {remedy}"
        )
    note(
        f"not UTF-8, so assumed to be Windows {_ASSUMED}, in which line {line} has "
        f"{quote(word[0])}. If that is wrong, {remedy}"
    )
    return text


def opening(content: bytes) -> str:
    """Enough of the start, in any encoding, to tell a format by its ASCII."""
    start = content[:4096]
    return start.decode(json.detect_encoding(start), "replace").lstrip("\ufeff \t\r\n")


def _check_known(encoding: str) -> None:
    with suppress(LookupError, ValueError):
        if codecs.lookup(encoding).name not in _NOT_OF_FILES:
            "a".encode(encoding)
            return
    raise InvalidInput(f"--encoding: {quote(encoding)} is not known. Try cp1250, cp1251 or sjis")


def _is_mostly_utf8(content: bytes) -> bool:
    text = content.decode(errors="replace")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return 2 * text.count("\ufffd") <= beyond_ascii


def _strictly(content: bytes, encoding: str, remedy: str) -> str:
    try:
        return content.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding, "replace").count("\n") + 1
        name = codecs.lookup(encoding).name.removesuffix("-sig").upper()
        raise InvalidInput(f"line {line}: not valid {name} text: {remedy}") from None
