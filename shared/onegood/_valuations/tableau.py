"""The wiring of vectors over the rationals: each is kept written in a basis that holds the bundle.

A row of the tableau is a vector of that basis: a held good's, or a spare one. A good can be added
if it needs a spare row. Otherwise it can replace just the goods whose rows it needs.
"""

from collections.abc import Iterable, Mapping
from math import gcd

from onegood._exchange.goods_index import GoodsIndex
from onegood._valuations.named import NamedArcs

Vector = dict[int, int]  # its coordinates that are not 0


class TableauArcs(NamedArcs):
    def __init__(self, index: GoodsIndex, node: int, vectors: Mapping[str, Vector]) -> None:
        self._columns = {good: dict(vector) for good, vector in vectors.items()}
        self._divisors = dict.fromkeys(vectors, 1)  # of each column, so that entries stay whole
        self._goods_in_row: dict[int, set[str]] = {}  # the goods whose columns have a row
        self._row_of: dict[str, int] = {}
        self._good_at: dict[int, str] = {}
        for good, column in self._columns.items():
            for row in column:
                self._goods_in_row.setdefault(row, set()).add(good)
        super().__init__(index, node, vectors.keys())

    def _replaceable_by(self, good: str) -> Iterable[str] | None:
        rows = self._columns[good].keys()
        return list(map(self._good_at.__getitem__, rows)) if rows <= self._good_at.keys() else None

    def _change_held(self, given: list[str], taken: list[str]) -> Iterable[str]:
        changed: set[str] = set()
        for good in given:
            del self._good_at[row := self._row_of.pop(good)]
            changed |= self._goods_in_row[row]
        for good in taken:
            free_rows = [row for row in self._columns[good] if row not in self._good_at]
            row = min(free_rows, key=lambda row: len(self._goods_in_row[row]))
            changed |= self._goods_in_row[row]
            self._pivot(row, good)
            self._row_of[good], self._good_at[row] = row, good
        return changed

    def _pivot(self, row: int, entering: str) -> None:
        """Makes the entering good's vector that of `row`."""
        others, divisor = dict(self._columns[entering]), self._divisors[entering]
        pivot = others.pop(row)
        for good in self._goods_in_row[row]:
            column = self._columns[good]
            factor = column[row]
            if pivot != 1:
                column = {place: value * pivot for place, value in column.items()}
            column[row] = factor * divisor
            for place, value in others.items():
                if place not in column:
                    column[place] = -factor * value
                    self._goods_in_row[place].add(good)
                elif left := column[place] - factor * value:
                    column[place] = left
                else:
                    del column[place]
                    self._goods_in_row[place].remove(good)
            self._divisors[good] *= pivot
            if (common := gcd(self._divisors[good], *column.values())) > 1:
                column = {place: value // common for place, value in column.items()}
                self._divisors[good] //= common
            self._columns[good] = column
