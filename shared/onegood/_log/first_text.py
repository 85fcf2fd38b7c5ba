"""Writes a log's first entry as text, a part at a time.

As objects, that entry would take half as much memory again as the instance that it opens. So its
long lists are left out of an outline, and are then written into their places in small parts.
"""

import hashlib
from collections.abc import Iterable, Iterator
from itertools import islice
from uuid import uuid4

from onegood._base.json import Json, canonical, dumps
from onegood._log.entries import first_changes, first_entry, first_moves
from onegood._model.allocation import Allocation
from onegood._model.problem import Problem

_PART = 200  # items


def first_entry_as_text(problem: Problem, allocation: Allocation, quality: Json | None) -> Json:
    """Returns the `text` that `dumps` makes of `first_entry`, beside what a ledger reads of it.

    Its `changes` are only the agents' ids, for a worker to count.
    """
    fields = {**dict(problem), "goods": (), "agents": ()}
    empty = Problem.model_construct(problem.model_fields_set, **fields)
    outline = first_entry(empty, Allocation({}, {}), quality)
    del outline["hash"]
    given, mark = outline["update"]["problem"], uuid4().hex  # which no user's text has
    lists = {
        "changes": _parts(first_changes(allocation)),
        "moves": _parts(first_moves(allocation)),
        "goods": _given_parts(problem, "goods"),
        "agents": _given_parts(problem, "agents"),
    }
    for name in lists:
        (given if name in given else outline)[name] = [mark + name + mark]

    def split(text: str) -> list[str]:
        """Returns the outline's pieces, with the name of a list between each two."""
        return text.replace(f'"{mark}', mark).replace(f'{mark}"', mark).split(mark)

    digest, written = hashlib.sha256(), dict[str, list[str]]()
    for piece in split(canonical(outline)):
        if piece not in lists:
            digest.update(piece.encode())
            continue
        texts = written[piece] = []
        for part in lists[piece]:
            comma = "," if texts else ""
            digest.update((comma + canonical(part)[1:-1]).encode())
            texts.append(comma + dumps(part)[1:-1])
    outline["hash"] = digest.hexdigest()
    text = "".join(text for piece in split(dumps(outline)) for text in written.get(piece, [piece]))
    changed = [agent for agent, utility in allocation.utilities.items() if utility]
    return {**outline, "changes": changed, "moves": first_moves(allocation), "text": text}


def _parts(items: Iterable[object]) -> Iterator[list[object]]:
    rest = iter(items)
    while part := list(islice(rest, _PART)):
        yield part


def _given_parts(problem: Problem, field: str) -> Iterator[list[object]]:
    for part in _parts(getattr(problem, field)):
        fields: Json = {"goods": (), "agents": (), field: tuple(part)}
        yield Problem.model_construct(**fields).as_given()[field]
