"""What is past a limit is refused by name, by an API that lacks the memory to take it."""

import json
import re
import resource
import select
import socket
import struct
import sys
from contextlib import ExitStack
from http.client import HTTPResponse
from pathlib import Path

import pytest

from tests.support.http import (
    ENDLESS_UPDATE,
    MANY,
    answer,
    apply,
    connection,
    one_by_one,
    open_instance,
    refusal,
    submit,
)
from tests.support.problems import add_copies, agent, seminar
from tests.support.processes import eventually, serving

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="caps a running process's memory")

MIB = 2**20


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    """With the default limits but for these, and little more memory than it needs to start.

    It has room for one largest body, which the allocator may keep, and for its threads' stacks.
    """
    settings = {"max_pending": 4, "max_listeners": 2, "max_copies": 3 * MANY}
    with serving(tmp_path_factory.mktemp("capped"), "--workers", 1, **settings) as server:
        pid = server.process.pid
        used = 1024 * int(re.search(r"VmData:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1])
        resource.prlimit(pid, resource.RLIMIT_DATA, (used + (256 + 172) * MIB,) * 2)
        yield server


def answer_on(client):
    with HTTPResponse(client) as response:
        response.begin()
        return response.status, json.load(response)["detail"]


def endless(server, request, start, item, *headers):
    """The answer to a body that never ends."""
    with connection(server, request, "Transfer-Encoding: chunked", *headers) as client:
        chunk = start
        for _ in range(1024):
            client.sendall(b"%x\r\n%b\r\n" % (len(chunk), chunk))
            if select.select([client], [], [], 0)[0]:
                break
            chunk = item * (MIB // len(item))
        return answer_on(client)


@pytest.mark.parametrize(
    ("request_line", "start", "item", "status", "named"),
    [
        ("POST /v1/jobs", b" ", b" ", 413, "ONEGOOD_MAX_BODY_BYTES"),
        ("POST /v1/jobs", b'{"goods": [', b'{"id":"a"},', 413, "ONEGOOD_MAX_GOODS"),
        ("PUT /v1/instances/x", b'{"agents": [', b'{"id":"a"},', 413, "ONEGOOD_MAX_AGENTS"),
        ("POST /v1/convert", b'{"agents": [', b"{},", 413, "ONEGOOD_MAX_AGENTS"),
        ("POST /v1/verify", b'{"problem": {"goods": [', b"{},", 413, "ONEGOOD_MAX_GOODS"),
        ("POST /v1/instances/x/updates", b"[", b"0,", 413, "ONEGOOD_MAX_VALUES"),
        ("POST /v1/instances/x/updates", b'{"copies": 1', b"0", 422, "too many digits"),
        ("POST /v1/instances/x/preview", b"[", b"[", 422, "nested too deeply"),
    ],
)
def test_an_endless_body_is_cut_short(capped, request_line, start, item, status, named):
    given, detail = endless(capped, request_line, start, item)
    assert (given, named in detail) == (status, True), detail


def test_a_declared_length_is_refused_before_any_of_the_body(capped):
    for kind in ("application/json", "multipart/form-data; boundary=x"):
        headers = [f"Content-Length: {256 * MIB + 1}", f"Content-Type: {kind}"]
        with connection(capped, "POST /v1/jobs", *headers) as client:
            detail = "the body is over 268435456 bytes (ONEGOOD_MAX_BODY_BYTES)"
            assert answer_on(client) == (413, detail)


VALUATIONS = {
    "QUOTAS": {"wants": [], "quotas": [{"each": "t", "limit": 1}] * 1001},
    "BASES_SIZE": {"kind": "bases", "bases": [[str(n)] for n in range(100_001)]},
    "VECTORS_SIZE": {"kind": "linear", "vectors": {"a": [1] * 1_000_001}},
}


def expanding(size):
    """Every agent's selector is its own, and takes every good."""
    goods = [{"id": str(n), "tags": {"t": "all"}} for n in range(size)]
    agents = [agent(str(n), {"tags": {"t": ["all", str(n)]}}) for n in range(size)]
    return {"goods": goods, "agents": agents}


PROBLEMS = {
    "COPIES": lambda: {"goods": [{"id": n, "copies": MANY} for n in "abcd"], "agents": []},
    "GAINS": lambda: seminar() | {"rule": "gains:" + "1," * 100_000 + "1"},
    "EXPANSION": lambda: expanding(8000),
}


@pytest.mark.parametrize("limit", PROBLEMS)
def test_a_problem_past_a_limit(capped, limit):
    response = capped.http.put("/v1/instances/vast", json=PROBLEMS[limit]())
    assert refusal(response, 413).endswith(f"(ONEGOOD_MAX_{limit})")
    assert refusal(capped.http.get("/v1/instances/vast"), 404)


@pytest.mark.parametrize("limit", VALUATIONS)
def test_a_valuation_past_a_limit(capped, limit):
    newcomer = {"id": "eve", "valuation": VALUATIONS[limit]}
    update = {"type": "add_agent", "agent": newcomer}
    event = {"specversion": "1.0", "type": "t", "source": "s", "id": "1", "data": [update]}
    for path, body in [
        ("jobs", {"goods": [], "agents": [newcomer]}),
        ("instances/x/updates", event),
        ("instances/x/preview", update),
    ]:
        response = capped.http.post(f"/v1/{path}", json=body)
        assert refusal(response, 413).endswith(f"(ONEGOOD_MAX_{limit})")


def test_a_problem_to_verify_is_held_to_the_limits(capped):
    body = {"problem": PROBLEMS["COPIES"](), "result": {"agents": []}}
    assert "ONEGOOD_MAX_COPIES" in refusal(capped.http.post("/v1/verify", json=body), 413)


def test_a_form_past_a_limit(capped):
    kind = "Content-Type: multipart/form-data; boundary=x"
    start = b'--x\r\nContent-Disposition: form-data; name="wants"; filename="w.csv"\r\n\r\n'
    status, detail = endless(capped, "POST /v1/convert", start, b"a,b\n", kind)
    assert (status, "ONEGOOD_MAX_BODY_BYTES" in detail) == (413, True)
    for limit, name, content in [
        ("COPIES", "problem.json", json.dumps(PROBLEMS["COPIES"]())),
        ("VALUES", "problem.json", '{"x": [' + "0," * 25_000_000 + "0]}"),
    ]:
        response = capped.http.post("/v1/jobs", files={"file": (name, content.encode())})
        assert f"ONEGOOD_MAX_{limit}" in refusal(response, 413)


def test_a_vast_exponent_is_not_expanded(capped):
    body = json.dumps(seminar()).replace('"weight": 1', '"weight": 1e999999999')
    assert "weight" in refusal(capped.http.post("/v1/jobs", content=body), 422)


def test_a_body_within_the_limits_that_exhausts_memory_harms_nobody(capped):
    response = capped.http.post("/v1/jobs", content=b"[" + b"0.5," * 10_000_000 + b"1]")
    assert "lack of memory" in refusal(response, 503)
    assert answer(capped.http.get(f"{submit(capped.http, seminar())}/result?wait=60"))["agents"]


def test_pending_updates(capped):
    http, path = capped.http, open_instance(capped.http, one_by_one())

    def send(count, key=""):
        updates = [add_copies("desk")] * count
        return http.post(f"{path}/updates", json=updates, headers={"Idempotency-Key": key})

    assert "ONEGOOD_MAX_PENDING" in refusal(send(5), 413)
    for _ in range(2):  # those that are done do not count
        assert len(apply(http, path, [add_copies("nothing")] * 4)) == 4
    answer(http.post(f"{path}/updates", json=ENDLESS_UPDATE), 202)
    assert answer(send(2, "kept"), 202) == {"seqs": [11, 12]}
    assert "ONEGOOD_MAX_PENDING" in refusal(refused := send(2, "refused"), 429)
    assert refused.headers["retry-after"] == "1"
    assert answer(send(1, "refused"), 202) == {"seqs": [13]}
    assert answer(send(2, "kept"), 202) == {"seqs": [11, 12]}
    assert answer(http.get(path))["pending"] == 4
    http.delete(path)


def test_a_listeners_place_is_freed_however_it_leaves(capped):
    http, path = capped.http, open_instance(capped.http, seminar())
    request = f"GET {path}/stream"

    def has_two_places():
        with ExitStack() as stack:
            streams = [stack.enter_context(http.stream("GET", f"{path}/stream")) for _ in range(3)]
            if [stream.status_code for stream in streams] != [200, 200, 429]:
                return False
            streams[2].read()
            assert "ONEGOOD_MAX_LISTENERS" in refusal(streams[2], 429)
            return streams[2].headers["retry-after"] == "1"

    def listening(request):
        def admitted():
            client = connection(capped, request)
            return client if client.recv(12) == b"HTTP/1.1 200" else client.close()

        return eventually(admitted)

    assert has_two_places()
    for _ in range(10):  # before the answer begins
        connection(capped, request).close()
    with listening(request) as client:  # with a reset
        client.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    with listening(request) as client:  # with another request behind it
        client.sendall(b"GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n")
    assert refusal(http.get("/v1/instances/none/stream"), 404)
    doomed = open_instance(http, seminar())
    with listening(f"GET {submit(http, seminar())}/stream"), listening(f"GET {doomed}/stream"):
        http.delete(doomed)
        eventually(has_two_places)  # both streams have ended, and their connections are open
    assert "Traceback" not in capped.output()
