"""What a kind of valuation must supply."""

from abc import abstractmethod
from collections.abc import Iterable
from typing import Self

from onegood._model.base import Model
from onegood._model.goods import Selection
from onegood._solver.catalogue import Catalogue
from onegood._solver.wiring import Wiring


class Valuation(Model):
    """A matroid rank function over the copies of goods."""

    @abstractmethod
    def wire(self, catalogue: Catalogue) -> Wiring:
        """Adds an agent with an empty bundle to the network, or raises `InvalidInput`."""

    @abstractmethod
    def wanting(self, goods: list[str]) -> Self:
        """This valuation, with `goods` added to its wants."""

    @abstractmethod
    def selections(self) -> Iterable[Selection]:
        """Every way in which it refers to goods, to warn of those that match nothing."""

    def grouping_tags(self) -> Iterable[str]:
        """The tags by whose values it groups goods."""
        return ()
