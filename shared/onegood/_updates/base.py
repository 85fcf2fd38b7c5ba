"""What an update must supply."""

from abc import abstractmethod
from collections.abc import Collection

from onegood._base.errors import InvalidInput, quote, suggestion
from onegood._base.models import Model
from onegood._model.edited_problem import EditedProblem
from onegood._solver.engine import Engine
from onegood._updates.difference import NO_DIFFERENCE, Difference


class Update(Model):
    """A change to a problem. Its methods are called in this order, on the draft as it was."""

    type: str

    def difference(self, edited: EditedProblem) -> Difference:
        """For the service's limits. It must not raise, even for an update that does not fit."""
        return NO_DIFFERENCE

    @abstractmethod
    def check(self, edited: EditedProblem) -> None:
        """Raises `InvalidInput` if it does not fit the problem as it stands."""

    def check_in_engine(self, edited: EditedProblem, engine: Engine) -> None:
        """Raises `InvalidInput` for what only the engine can tell quickly. Changes nothing."""

    @abstractmethod
    def perform(self, edited: EditedProblem, engine: Engine) -> None:
        """Makes the engine's allocation optimal for the changed problem."""

    @abstractmethod
    def edit(self, edited: EditedProblem) -> None:
        """Changes the problem."""


def require(what: str, name: str, known: Collection[str], field: str = "") -> None:
    if name not in known:
        cause = f"there is no {what} {quote(name)}{suggestion(name, known)}"
        raise InvalidInput(f"{field or what}: {cause}")
