"""Arcs for goods that are vectors, read off a tableau like that of the simplex method.

The tableau writes every good's vector in terms of one basis of the space. It has a column for each
good and a row for each vector of the basis. Each held good is one of the rows, and the other rows
are *free*. So the arcs can be read from the entries that are not 0:

- A good with an entry in a free row lies outside the span of the bundle, so it can be added.
- Any other good can replace exactly those held goods in whose rows it has an entry.

For example, let x = (1, 0), y = (0, 1) and z = (1, 1). At first the rows are the axes, e and f, and
both are free. To take a good is to *pivot*, which puts the good in place of a free row:

    holding nothing     x = e        y = f    z = e + f     all can be added
    holding z           x = z - f    y = f    z = z         x and y can be added
    holding z and y     x = z - y    y = y    z = z         x can replace z or y

To give a good up only marks its row as free. Either change affects just the goods that have an
entry in that one row, which are few if the vectors are sparse.
"""

from collections.abc import Iterable, Mapping
from math import gcd

from onegood._exchange.goods_index import GoodsIndex
from onegood._valuations.named import NamedArcs

Vector = dict[int, int]  # the coordinates that are not 0, by axis or row


class TableauArcs(NamedArcs):
    """Keeps the tableau of one agent's vectors as its bundle changes."""

    def __init__(self, index: GoodsIndex, node: int, vectors: Mapping[str, Vector]) -> None:
        self._columns = {good: dict(vector) for good, vector in vectors.items()}
        # A column's true entries are those stored over its divisor, so all numbers stay whole.
        self._divisors = dict.fromkeys(vectors, 1)
        self._goods_in_row: dict[int, set[str]] = {}  # those with an entry there
        self._row_of: dict[str, int] = {}  # by held good
        self._good_at: dict[int, str] = {}  # by row, for the rows that are not free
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
            # Any of them would do. The one with the fewest entries takes the least work.
            row = min(free_rows, key=lambda row: len(self._goods_in_row[row]))
            changed |= self._goods_in_row[row]
            self._pivot(row, good)
            self._row_of[good], self._good_at[row] = row, good
        return changed

    def _pivot(self, row: int, entering: str) -> None:
        """Makes the entering good's vector the basis vector of `row`, and rewrites the columns.

        The entering good's column says what the row's old vector is in terms of the new basis. That
        is substituted into each column that has an entry in the row.
        """
        others, divisor = dict(self._columns[entering]), self._divisors[entering]
        pivot = others.pop(row)
        for good in self._goods_in_row[row]:
            column = self._columns[good]
            factor = column[row]
            # In place of dividing by the pivot, this multiplies the column and its divisor by it.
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
