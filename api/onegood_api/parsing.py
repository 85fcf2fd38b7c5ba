"""Turns bodies into what the store takes. A side process may run this, so it imports little."""

from collections.abc import Mapping

from onegood import Problem, _json
from onegood._updates import parse_update
from onegood_api.cloud_events import event_of
from onegood_store.errors import TooLarge
from onegood_store.submissions import NewProblem, NewUpdates


def problem(body: bytes, trace: bool) -> NewProblem:
    return NewProblem.of(Problem.model_validate(_json.loads(body)), trace)


def update(body: bytes) -> str:
    return _json.dumps(parse_update(_json.loads(body)).as_given())


def updates(
    body: bytes, media_type: str, attributes: Mapping[str, str], key: str | None, most: int
) -> NewUpdates:
    """One update or a list, bare or as the data of a CloudEvent."""
    data, place = _json.loads(body), ""
    if event := event_of(data, media_type, attributes):
        data, key, place = event.data, event.key, "data"
    if not isinstance(data, list):
        return NewUpdates.of([parse_update(data, place)], key, bool(event))
    if len(data) > most:
        raise TooLarge(
            f"the list has {len(data)} updates, and at most {most} may be pending "
            "(ONEGOOD_MAX_PENDING). Send them in shorter lists."
        )
    parsed = [parse_update(item, f"{place or 'updates'}[{n}]") for n, item in enumerate(data)]
    return NewUpdates.of(parsed, key, bool(event))
