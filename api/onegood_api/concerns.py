"""Which entries concern an agent: those whose update, changes or moves name it."""

import json
from collections.abc import Iterator

from onegood._gc import collector_paused
from onegood._json import Json, dumps


def concerns(text: str, agent: str | None) -> bool:
    """Of an entry as it is stored. With no agent to follow, every entry does."""
    if agent is None:
        return True
    if dumps(agent) not in text:
        return False
    with collector_paused():
        # Other threads get a turn at each call of a hook, and a first entry can be huge.
        return agent in _agents_in(json.loads(text, object_hook=lambda fields: fields))


def _agents_in(entry: Json) -> Iterator[str | None]:
    update = entry["update"]
    problem = update.get("problem", {})
    for named in (update.get("agent"), *update.get("wanted_by", ()), *problem.get("agents", ())):
        yield named.get("id", named.get("agent")) if isinstance(named, dict) else named
    for change in entry["changes"]:
        yield change["agent"]
    for move in entry["moves"]:
        yield from (move["from"], move["to"])
