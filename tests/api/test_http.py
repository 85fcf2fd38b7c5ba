"""What all routes share: errors, request ids, access and health."""

import json
import re

import pytest

from tests.support.http import answer, apply, open_instance, refusal
from tests.support.problems import add_copies, agent, seminar
from tests.support.processes import eventually, serving, store_of


def stored_keys(server):
    with store_of(server) as store:
        return set(store.keys("onegood:{*"))


@pytest.mark.parametrize(
    ("body", "detail"),
    [
        (b"", "expected JSON, but there is nothing to read"),
        (b"{'goods': []}", "line 1, column 2: not valid JSON: Expecting property name"),
        (b'{"goods": [], "goods": []}', 'the key "goods" appears twice'),
        (b'{"goods": [{"id": "\\udc00"}], "agents": []}', 'goods[0] "\\udc00": id: is not valid'),
        (b'{"goods": [], "agents": [], "\\udc00": 1}', "is not valid Unicode text"),
        (
            json.dumps({"goods": [], "agents": [agent("ana", [], weight=-2)]}).encode(),
            'agents[0] "ana": weight: must be more than 0, not -2',
        ),
    ],
)
def test_a_bad_problem_is_422_and_stores_nothing(http, server, body, detail):
    before = stored_keys(server)
    assert refusal(http.post("/v1/jobs", content=body), 422).startswith(detail)
    assert refusal(http.put("/v1/instances/bad", content=body), 422).startswith(detail)
    assert stored_keys(server) <= before


@pytest.mark.parametrize(
    ("request_line", "status", "detail"),
    [
        ("POST /v1/jobs?wait=61", 422, "wait: should be less than or equal to 60"),
        ("POST /v1/jobs?wait=nan", 422, "wait: should be"),
        ("GET /v1/jobs?cursor=x", 422, "cursor: should be a valid integer"),
        ("GET /v1/jobs/x/events?after=-1", 422, "after: should be greater than or equal to 0"),
        (f"GET /v1/jobs/x/events?after={10**30}", 422, "after: should be less than"),
        ("GET /v1/instances/%ff", 422, "the instance's name in the URL is not valid UTF-8"),
        (f"GET /v1/instances/{'x' * 201}", 422, "the instance's name is longer than 200"),
        ("GET /v1/nothing", 404, 'there is no route "/v1/nothing"'),
        ("PUT /v1/jobs", 405, '"/v1/jobs" takes other methods, but not PUT'),
        ("GET /v1/instances/x/allocation?verison=1", 422, '"verison" is not a parameter here (did'),
    ],
)
def test_a_bad_request(http, request_line, status, detail):
    assert refusal(http.request(*request_line.split()), status).startswith(detail)


def test_a_request_id_is_followed_into_the_worker(http, server):
    path = open_instance(http, seminar())
    apply(http, path, add_copies("algo"), headers={"X-Request-ID": "order-17"})
    assert server.events("updates_accepted", request_id="order-17", first_seq=2)
    assert eventually(lambda: server.events("update_applied", request_id="order-17", seq=2))

    response = http.post("/v1/jobs", json=seminar(), headers={"X-Request-ID": "not usable"})
    made = response.headers["x-request-id"]
    assert re.fullmatch("[0-9a-f]{32}", made)
    assert eventually(
        lambda: server.events("job_succeeded", request_id=made, job=response.json()["id"])
    )


def test_a_full_redis_says_so_and_stores_nothing(tmp_path):
    with serving(tmp_path, "--workers", 1) as server, store_of(server) as store:
        http, path = server.http, open_instance(server.http, seminar())
        store.config_set("maxmemory", 1)
        assert "out of memory" in refusal(
            http.post(f"{path}/updates", json=add_copies("algo")), 503
        )
        store.config_set("maxmemory", 0)
        assert answer(http.post(f"{path}/updates", json=add_copies("algo")), 202) == {"seqs": [2]}
        assert answer(http.get(f"{path}/allocation", params={"wait": 60}))["version"] == 2


def test_health(http):
    assert answer(http.get("/healthz")) == {"status": "alive"}
    assert http.head("/healthz").status_code == 200
    assert answer(http.get("/readyz"))["workers"] == {"live": 1, "solve": 1}


def test_the_openapi_document_is_whole(http):
    response = http.get("/openapi.json")
    schemas = answer(response)["components"]["schemas"]
    assert set(re.findall(r'"\$ref":"#/components/schemas/([^"]+)"', response.text)) <= set(schemas)
    assert schemas["Problem"]["required"] == ["goods", "agents"]
    assert "from" in schemas["Move"]["properties"]
