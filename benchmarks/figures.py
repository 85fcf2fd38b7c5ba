"""What a benchmark reports."""

from typing import NamedTuple


class Figure(NamedTuple):
    name: str
    value: float
    unit: str
    note: str = ""


def rounded(value: float, digits: int) -> str:
    """To so many significant digits, with no exponent."""
    return f"{float(f'{value:.{digits}g}'):,g}"
