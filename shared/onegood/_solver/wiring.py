"""What the engine asks of a valuation."""

from abc import ABC, abstractmethod
from collections.abc import Mapping

from onegood._model.goods import Good


class Wiring(ABC):
    """One agent's part of the network, kept true to the agent's valuation and bundle."""

    __slots__ = ("bundle", "limit", "node")

    node: int
    bundle: dict[int, int]  # copies by good
    limit: int | None  # the utility at which the agent claims no more

    @abstractmethod
    def exchange(self, copies: Mapping[int, int]) -> None:
        """Adds these copies to the bundle (a negative count takes away), and redraws the arcs."""

    @abstractmethod
    def check(self, good: Good, named: bool) -> None:
        """Raises `InvalidInput` if `good`, new or with more copies, would make this no matroid.

        `named` says that the update adds the good to this agent's wants. Changes nothing.
        """

    @abstractmethod
    def admit(self, good: int, named: bool) -> bool:
        """Takes in a good that passed `check`. True if that redrew arcs between other goods."""
