"""Making, reading and removing subscriptions."""

import json

import pytest

from tests.support.http import answer, open_instance, refusal, submit
from tests.support.problems import seminar
from tests.support.processes import eventually, store_of

READER = {"authorization": "Bearer reader"}


@pytest.fixture(params=["instance", "job"])
def path(http, request):
    if request.param == "job":
        return submit(http, seminar(), wait=60)
    return open_instance(http, seminar())


def test_the_secret_is_shown_once(http, receiver, path):
    receiver.gate.clear()
    response = http.post(f"{path}/webhooks", json={"url": receiver.url})
    made, hook = answer(response, 201), response.headers["location"]
    assert response.headers["cache-control"] == "no-store"
    assert hook == f"{path}/webhooks/{made['id']}"
    assert made.pop("secret").startswith("whsec_")
    assert made["url"] == receiver.url
    assert answer(http.get(hook)) == answer(http.post(f"{hook}/resume")) == made
    assert answer(http.get(f"{path}/webhooks")) == {"webhooks": [made]}

    assert http.delete(hook).status_code == 204
    for response in (http.get(hook), http.delete(hook), http.post(f"{hook}/resume")):
        assert f'has no webhook "{made["id"]}"' in refusal(response, 404)
    http.delete(path)
    for response in (
        http.get(hook),
        http.delete(hook),
        http.post(f"{hook}/resume"),
        http.get(f"{path}/webhooks"),
        http.post(f"{path}/webhooks", json={"url": receiver.url}),
    ):
        assert refusal(response, 404).startswith("there is no ")


def test_a_repeat_makes_nothing_and_soon_stops_showing_the_secret(server, http, receiver):
    path = open_instance(http, seminar())

    def subscribe(**fields):
        body = {"url": receiver.url, **fields}
        return http.post(f"{path}/webhooks", json=body, headers={"idempotency-key": "k"})

    made = answer(subscribe(), 201)
    assert answer(subscribe(), 201) == made
    assert "used before, with another body" in refusal(subscribe(after=1), 422)
    with store_of(server) as store:
        key = f"onegood:{{instance:{path.rpartition('/')[2]}}}:webhooks"
        stored = json.loads(store.hget(key, made["id"]))
        store.hset(key, made["id"], json.dumps(stored | {"created": stored["created"] - 600_000}))
    assert answer(subscribe(), 201)["secret"] is None
    assert len(answer(http.get(f"{path}/webhooks"))["webhooks"]) == 1


def test_neither_a_read_key_nor_the_log_sees_a_token(server, http, receiver):
    path = open_instance(http, seminar())
    receiver.status, url = 410, f"{receiver.url}/TOKEN?TOKEN"
    hook = receiver.subscribe(http, path, url=url, after=0)
    eventually(lambda: server.events("webhook_failed", webhook=hook.rpartition("/")[2]))
    assert answer(http.get(hook))["url"] == url
    assert answer(http.get(hook, headers=READER))["url"] == f"http://127.0.0.1:{receiver.port}/..."
    for seen in (http.get(f"{path}/webhooks", headers=READER).text, server.output()):
        assert "TOKEN" not in seen
        assert receiver.secret not in seen
    for method, target in [("DELETE", hook), ("POST", f"{hook}/resume")]:
        refusal(http.request(method, target, headers=READER), 403)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"url": 5}, "url: "),
        ({"url": "/hook"}, "url: must start with http:// or https://"),
        ({"after": -1}, "after: "),
        ({"after": "1"}, "after: "),
        ({"after": 2}, "has only got to 1"),
        ({"afetr": 1}, "afetr"),
    ],
)
def test_a_bad_request_is_refused(http, receiver, fields, message):
    path = f"{open_instance(http, seminar())}/webhooks"
    assert message in refusal(http.post(path, json={"url": receiver.url} | fields), 422)
    assert answer(http.get(path)) == {"webhooks": []}


def test_a_large_body_is_not_read(http, path):
    response = http.post(f"{path}/webhooks", content=b" " * 40_000)
    assert refusal(response, 413) == "a subscription's body may have 32768 bytes"


def test_there_is_a_most(http, receiver):
    path = open_instance(http, seminar())
    hooks = [receiver.subscribe(http, path) for _ in range(20)]
    response = http.post(f"{path}/webhooks", json={"url": receiver.url})
    assert "may have 20 webhooks (ONEGOOD_MAX_WEBHOOKS)" in refusal(response, 409)
    http.delete(hooks[0])
    receiver.subscribe(http, path)
