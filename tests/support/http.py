"""What a client of the API does."""

import json
import time
import uuid

from tests.support.problems import agent

# A job that runs until it is stopped.
ENDLESS = {"goods": [{"id": "seat", "copies": 10**9}], "agents": [agent("ana", "all")]}


def answer(response, status=200):
    assert response.status_code == status, response.text
    return response.json()


def refusal(response, status):
    """The `detail` of an RFC 9457 error."""
    problem = answer(response, status)
    assert response.headers["content-type"] == "application/problem+json"
    assert problem["status"] == status
    return problem["detail"]


def submit(http, problem, **params):
    """The path of a new job."""
    response = http.post("/v1/jobs", json=problem, params=params)
    return response.raise_for_status().headers["location"]


def open_instance(http, problem):
    """The path of a new instance, once it is ready."""
    path = f"/v1/instances/{uuid.uuid4().hex}"
    assert answer(http.put(path, json=problem, params={"wait": 60}))["status"] == "ready"
    return path


def apply(http, path, updates, **options):
    response = http.post(f"{path}/updates", json=updates, params={"wait": 60}, **options)
    return answer(response)["entries"]


def whole_log(http, path, limit=500):
    entries = []
    while True:
        params = {"after": len(entries), "limit": limit}
        page = answer(http.get(f"{path}/events", params=params))["entries"]
        assert len(page) <= limit
        if not page:
            return entries
        entries += page


def streamed(response):
    """The entries of a Server-Sent Events response, as they come."""
    assert response.status_code == 200
    assert response.headers["content-type"].startswith("text/event-stream")
    fields, deadline = {}, time.monotonic() + 120
    for line in response.iter_lines():
        assert time.monotonic() < deadline, "only pings keep coming"
        if line:
            name, _, value = line.partition(": ")
            fields[name] = value
        elif "data" in fields:
            entry = json.loads(fields["data"])
            assert fields["id"] == str(entry["seq"])
            yield entry
            fields = {}
