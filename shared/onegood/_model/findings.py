"""What the checks and the explanations give back."""

from typing import Literal

from pydantic import Field

from onegood._base.models import is_none
from onegood._model.results import Move, Output

Number = int | float | str  # exact: text where a JSON number would round it


class Verdict(Output):
    """Whether an allocation or a log is right. It is true just when `ok` is."""

    ok: bool
    detail: str = Field(description="A sentence: what was checked, or the first fault found.")
    exchange: list[Move] = Field(
        default=[], description="Moves that the rule prefers, unless a limit is broken."
    )

    def __bool__(self) -> bool:
        return self.ok


class Claim(Output):
    """The claim of an agent that holds `held` goods on one more."""

    agent: str
    weight: Number
    held: int
    value: float | None = Field(description="To six digits; null if infinite.")


class Explanation(Output):
    """Why an agent does not have one more good."""

    agent: str
    utility: int
    bundle: dict[str, int]
    members: dict[str, str] | None = Field(default=None, exclude_if=is_none)
    reason: Literal["limit", "nothing_wanted", "locked", "outclaimed", "tie"]
    sentence: str
    limits: list[str] = Field(description="Its own limits that bind, in words.")
    taken: list[str] = Field(description="The goods that it could add, but which others hold.")
    claim: Claim | None = Field(description="Its own, where it has a rival.")
    rival: Claim | None = Field(description="The weakest claim that beat it.")
    exchange: list[Move] = Field(description="The moves by which it would gain from the rival.")
    version: int


class AgentFairness(Output):
    id: str
    weight: Number
    utility: int
    share: float = Field(description="Its weight's share of all the copies handed out.")
    most: int = Field(description="Its utility if it had every good.")


class Contested(Output):
    good: str
    copies: int
    wanted_by: int = Field(description="The agents, or their members, that could use a copy.")


class EnvyPair(Output):
    agent: str
    envies: str


class Envy(Output):
    """Transferable weighted envy-freeness, TWEF(x, 1 - x)."""

    x: Number
    free: bool
    pairs: list[EnvyPair] = Field(description="Up to ten pairs for which it fails.")


class Fairness(Output):
    """How an allocation treats the agents, and how it uses the goods."""

    agents: list[AgentFairness]
    empty_handed: list[str]
    contested: list[Contested] = Field(
        description="Up to ten goods of which more could be used, the most wanted for a copy first."
    )
    unusable: list[str] = Field(description="The goods that nobody could use.")
    envy: Envy
