"""Notices that a job or an instance has changed, or that a question has been answered."""

from collections.abc import AsyncIterator

from onegood_store.connection import connect_async
from onegood_store.keys import CHANGES_CHANNEL


async def changes(redis_url: str) -> AsyncIterator[str | None]:
    """Yields the slug of each subject that changes, and the id of each question that is answered.

    It yields `None` whenever it has subscribed. Redis does not store notices, so anything may have
    changed before then.
    """
    async with connect_async(redis_url) as client, client.pubsub() as channel:
        await channel.subscribe(CHANGES_CHANNEL)
        while True:
            if notice := await channel.get_message(timeout=10):
                yield notice["data"] if notice["type"] == "message" else None
