"""What an update must supply."""

from abc import abstractmethod
from collections.abc import Collection

from onegood._base.errors import InvalidInput, quote, suggestion
from onegood._base.models import Model
from onegood._model.edited_problem import EditedProblem
from onegood._solver.engine import Engine
from onegood._updates.difference import NO_DIFFERENCE, Difference


class Update(Model):
    """A change to an instance's problem.

    `LiveSolver` calls `check`, `check_in_engine`, `perform` and `edit`, in that order. Only `edit`
    changes the problem, so all other methods see it as it was before the update. A reader of the
    log, which has the moves already, calls only `edit`.
    """

    type: str

    def difference(self, edited: EditedProblem) -> Difference:
        """Returns how the update would change the problem's size, for the service's limits.

        It may be called before `check`, so it must not raise even for an update that does not fit.
        """
        return NO_DIFFERENCE

    @abstractmethod
    def check(self, edited: EditedProblem) -> None:
        """Raises `InvalidInput` if the update does not fit the problem as it stands."""

    def check_in_engine(self, edited: EditedProblem, engine: Engine) -> None:
        """Raises `InvalidInput` for what only the engine can tell quickly. It changes nothing."""

    @abstractmethod
    def perform(self, edited: EditedProblem, engine: Engine) -> None:
        """Has the engine move copies until its allocation is optimal for the new problem."""

    @abstractmethod
    def edit(self, edited: EditedProblem) -> None:
        """Writes the update into the problem."""


def require_known(what: str, name: str, known: Collection[str], field: str = "") -> None:
    """Raises `InvalidInput`, with a guess at what was meant, unless `name` is in `known`."""
    if name not in known:
        cause = f"there is no {what} {quote(name)}{suggestion(name, known)}"
        raise InvalidInput(f"{field or what}: {cause}")
