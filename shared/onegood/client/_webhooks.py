"""The calls on subscriptions."""

from onegood.client._answers import Status, Webhook
from onegood.client._encoding import body, keyed, segment
from onegood.client._steps import Send, Steps
from onegood.client._subject import Subject


def subscribe(
    subject: Subject[Status],
    url: str,
    *,
    after: int | None = None,
    idempotency_key: str | None = None,
) -> Steps[Webhook]:
    """Has entries sent to `url`: by default an instance's new ones, or all of a job's.

    Keep the `secret`, which nothing else shows.
    """
    wish = {"url": url} if after is None else {"url": url, "after": after}
    request = Send("POST", f"{subject.path}/webhooks", body(wish), keyed(idempotency_key))
    response = yield from subject.link.write(request)
    return subject.link.parse(response, Webhook.model_validate)


def webhooks(subject: Subject[Status]) -> Steps[list[Webhook]]:
    """Its subscriptions, each with its lag and last error."""
    return subject.link.get(
        f"{subject.path}/webhooks",
        lambda answer: [Webhook.model_validate(webhook) for webhook in answer["webhooks"]],
    )


def resume_webhook(subject: Subject[Status], id: str) -> Steps[Webhook]:
    """Has delivery tried again at once, from the first entry that the receiver has not taken."""
    request = Send("POST", f"{subject.path}/webhooks/{segment(id, 'id')}/resume")
    return subject.link.parse((yield from subject.link.write(request)), Webhook.model_validate)


def unsubscribe(subject: Subject[Status], id: str) -> Steps[None]:
    """Removes a subscription."""
    yield from subject.link.write(Send("DELETE", f"{subject.path}/webhooks/{segment(id, 'id')}"))
