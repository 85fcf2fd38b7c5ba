"""Subscriptions, through the clients and the commands."""

import json
import uuid

import pytest
from typer.testing import CliRunner

from onegood.client import NotFound
from onegood_cli.main import app
from tests.support.clients import client_of
from tests.support.problems import add_copies, seminar
from tests.support.processes import eventually
from tests.support.relay import lost_answer, relaying

KEY = "writer"


@pytest.mark.parametrize("kind", ["blocking", "asyncio"])
def test_a_subscription_from_start_to_end(http, receiver, kind):
    with relaying(http) as relay, client_of(kind, relay.url, key=KEY) as client:
        live = client.open(uuid.uuid4().hex, seminar())
        relay.plan("/webhooks", lost_answer)
        webhook = live.subscribe(receiver.url, after=1)
        assert webhook.secret not in repr(webhook)
        receiver.secret, receiver.status = webhook.secret, 410
        entry = live.apply(add_copies("algo"))
        eventually(lambda: live.webhooks()[0].status == "paused")
        [paused] = live.webhooks()
        assert (paused.id, paused.lag, paused.secret) == (webhook.id, 1, None)
        assert "410" in paused.last_error
        receiver.status = 204
        live.resume_webhook(webhook.id)
        assert receiver.entries(1) == [entry.model_dump(mode="json")]
        live.unsubscribe(webhook.id)
        with pytest.raises(NotFound):
            live.resume_webhook(webhook.id)


def test_the_commands_for_a_jobs_webhook(server, http, receiver):
    def webhook(*arguments):
        command = ["webhook", *arguments, "--job", job.id, "--url", server.address()]
        done = CliRunner().invoke(app, command, env={"ONEGOOD_API_KEY": KEY})
        assert done.exit_code == 0, done.stderr
        return done.stdout

    with client_of("blocking", server.address(), key=KEY) as client:
        job = client.submit(seminar())
        receiver.status = 410
        added = json.loads(webhook("add", receiver.url, "--format", "json"))
        eventually(lambda: job.webhooks()[0].status == "paused")
        assert webhook("list").splitlines()[1].split()[:2] == [added["id"], "paused"]
        receiver.secret, receiver.status = added["secret"], 204
        webhook("resume", added["id"])
        assert receiver.events(2)[-1]["type"] == "onegood.job.succeeded"
        webhook("delete", added["id"])
        assert job.webhooks() == []
