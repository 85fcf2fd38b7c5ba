"""Who gets in, and that users' names are never more than text."""

import gzip
import hmac
import re
from urllib.parse import quote, unquote

import pytest
from kombu.exceptions import ContentDisallowed
from kombu.serialization import loads, prepare_accept_content

from onegood_api.middleware import access
from onegood_store.tasks import celery_app
from tests.support.http import answer, apply, connection, refusal, streamed
from tests.support.problems import add_copies, agent, seminar
from tests.support.processes import eventually, serving, store_of

POSTS_THAT_READ = {
    "/v1/verify",
    "/v1/convert",
    "/v1/instances/preview/preview",
    "/v1/instances/preview/diff",
}


def bearer(key):
    return {"Authorization": f"Bearer {key}".strip().encode()}


@pytest.fixture(scope="module")
def locked(tmp_path_factory):
    settings = {"api_keys": "write-1, write-é", "read_keys": "read-1", "max_body_bytes": 1000}
    folder = tmp_path_factory.mktemp("locked")
    with serving(folder, "--workers", 1, log_level="debug", cors_origins="*", **settings) as server:
        yield server
    assert not re.search("write-|read-1|Traceback", server.output())


def routes(locked):
    """Each method and path, with a name that would make a write look like a preview."""
    paths = answer(locked.http.get("/openapi.json", headers=bearer("read-1")))["paths"]
    return [
        (method.upper(), re.sub("{.*?}", "preview", path))
        for path, methods in paths.items()
        for method in methods
        if path not in ("/healthz", "/readyz", "/v1/me", "/v1/me/calendar")
    ]


def test_by_default_only_this_machine_can_connect(server):
    assert server.http.base_url.host == "127.0.0.1"


def test_every_route_needs_a_key(locked):
    others = ["/openapi.json", "/metrics", "/docs/x", "/static", "/healthz/x", "/staticx/y"]
    for method, path in routes(locked) + [("GET", path) for path in others]:
        response = locked.http.request(method, path)
        assert refusal(response, 401)
        assert response.headers["www-authenticate"] == "Bearer"


def test_the_checks_and_the_static_files_need_none(locked):
    for path in ("/", "/healthz", "/readyz"):
        assert locked.http.get(path).status_code == 200
    assert locked.http.get("/docs").status_code != 401
    for path in ("/static/none.js", "/static/../v1/jobs", "/static/%2E%2E%2Fv1/jobs"):
        with connection(locked, f"GET {path}") as client:
            assert client.recv(12) == b"HTTP/1.1 404"


def test_a_read_key_cannot_write(locked):
    for method, path in [*routes(locked), ("DELETE", "/v1/instances/none%2Fpreview")]:
        status = locked.http.request(method, path, headers=bearer("read-1")).status_code
        reads = method == "GET" or path in POSTS_THAT_READ
        assert status in ((200, 404, 422) if reads else (403,)), (method, path)
    for query, status in [("true", 404), ("false", 403), ("true&preview=false", 403)]:
        url = f"/v1/instances/none/deliveries?preview={query}"
        assert refusal(locked.http.post(url, headers=bearer("read-1")), status)
    body = {"problem": {"goods": [], "agents": []}, "result": {"agents": []}}
    assert answer(locked.http.post("/v1/verify", json=body, headers=bearer("read-1")))["ok"]


def test_only_a_whole_key_in_its_header_will_do(locked):
    http = locked.http
    for key in ("", "write-", "write-11", "WRITE-1", "write-1, write-é"):
        assert refusal(http.get("/v1/jobs", headers=bearer(key)), 401)
    assert refusal(http.get("/v1/jobs?key=write-1", headers={"Authorization": "write-1"}), 401)
    elsewhere = {"Host": "onegood.example", "Origin": "https://onegood.example"}
    elsewhere["X-Forwarded-For"] = "203.0.113.7"
    answer(http.post("/v1/jobs", json=seminar(), headers=bearer("write-é") | elsewhere), 202)
    assert len(answer(http.get("/v1/jobs", headers=bearer("read-1")))["jobs"]) == 1


def test_a_sender_of_cloud_events_gets_consent_and_may_put_its_key_in_the_url(locked):
    http, path = locked.http, "/v1/instances/events"
    answer(http.put(path, json=seminar(), headers=bearer("write-1")), 202)
    asking = {"WebHook-Request-Origin": "events.example", "WebHook-Request-Rate": "120"}
    for query in ("", "?access_token=write-1"):
        consent = http.options(f"{path}/updates{query}", headers=asking).raise_for_status().headers
        assert consent["webhook-allowed-origin"] == "events.example"
        assert (consent["webhook-allowed-rate"], consent["allow"]) == ("*", "OPTIONS, POST")
    assert refusal(http.options(path, headers=asking), 401)
    assert (
        "webhook-allowed-origin"
        not in http.options(path, headers=asking | bearer("read-1")).headers
    )

    def deliver(key, url=f"{path}/updates"):
        event = {"specversion": "1.0", "id": "1", "source": "/registry", "type": "seat.freed"}
        query = {"if_version": 1, "access_token": key}
        return http.post(url, params=query, json=event | {"data": add_copies("algo")})

    assert refusal(deliver("write-2"), 401) and refusal(deliver("read-1"), 403)
    response = deliver("write-é")
    assert answer(response, 202) == {"seqs": [2]}
    assert response.headers["cache-control"] == "private"
    for slip in ("&access_token=", "%3Faccess_token%3D"):
        assert refusal(http.post(f"{path}/updates{slip}write-1"), 401)
    assert eventually(lambda: len(locked.events("request_answered", path=f"{path}/updates")) == 5)
    assert "write-" not in locked.output()


def test_a_page_of_a_listed_origin_needs_no_key_to_ask_and_can_read_a_refusal(locked):
    origin = {"Origin": "https://pages.example"}
    asking = {
        "Access-Control-Request-Method": "PUT",
        "Access-Control-Request-Headers": "authorization",
    }
    allowed = locked.http.options("/v1/instances/x", headers=origin | asking).raise_for_status()
    assert allowed.headers["access-control-allow-headers"] == "authorization"
    refused = locked.http.get("/v1/jobs", headers=origin)
    assert refusal(refused, 401) and refused.headers["access-control-allow-origin"] == "*"


def test_the_body_limit_is_a_setting(locked):
    for body in (b" " * 1001, iter([b" " * 600] * 2)):
        response = locked.http.post("/v1/jobs", content=body, headers=bearer("write-1"))
        assert "over 1000 bytes" in refusal(response, 413)
    packed = bearer("write-1") | {"Content-Encoding": "gzip"}
    for body in (gzip.compress(b" " * 1001), iter([gzip.compress(b"") * 51])):
        response = locked.http.post("/v1/jobs", content=body, headers=packed)
        assert "over 1000 bytes" in refusal(response, 413)


def test_a_key_is_compared_with_every_other_in_constant_time(monkeypatch):
    compared = []

    def compare(*pair):
        compared.append(tuple(map(len, pair)))
        return pair[0] == pair[1]

    monkeypatch.setattr(hmac, "compare_digest", compare)
    assert access._is_among(access._digest(b"a"), access._digests("a,longer,longest"))
    assert compared == [(32, 32)] * 3


def test_without_keys_a_web_page_cannot_drive_the_server(http, server):
    for host in ("pages.example", "localhost.pages.example", "127.0.0.1.pages.example", "[::1"):
        assert "Host" in refusal(http.get("/v1/jobs", headers={"Host": host}), 403)
    own = server.address()
    secure = own.replace("http:", "https:")
    for origin in ("http://pages.example", "null", "http://127.0.0.1", secure):
        for method, path in [("POST", "/v1/jobs"), ("DELETE", "/v1/instances/x")]:
            response = http.request(method, path, headers={"Origin": origin})
            assert "other origins" in refusal(response, 403)
    for headers in ({"Origin": own}, {"Origin": secure, "X-Forwarded-Proto": "https"}):
        answer(http.post("/v1/jobs", json=seminar(), headers=headers), 202)
    for path in ("/", "/v1/jobs", "/v1/nothing"):
        headers = http.get(path, headers={"Origin": "http://pages.example"}).headers
        assert "access-control-allow-origin" not in headers
        assert headers["x-content-type-options"] == "nosniff"
        assert headers["x-frame-options"] == "SAMEORIGIN"


def test_tasks_carry_json_only(server):
    with celery_app(f"unix://{server.socket}") as app:
        assert app.conf.task_serializer == "json"
        accepted = prepare_accept_content(app.conf.accept_content)
    with pytest.raises(ContentDisallowed):
        loads(b"N.", "application/x-python-serialize", "binary", accept=accepted)


@pytest.mark.parametrize(
    "name",
    [
        *("a/events", "{x}:log", "two\nlines", "秋 100%", "%2F", "\x1b[2J\u2028", ".", ".."),
        *("../..\\x", "*?[a]#&+", '"; x=\r\n\r\ndata: 1', "\0 שלום 🍎"),
    ],
)
def test_names_and_ids_are_only_text(http, server, name):
    segment = quote(name, safe="") if name.strip(".") else "%2E" * len(name)
    path = f"/v1/instances/{segment}"
    problem = {"goods": [{"id": name, "copies": 0}], "agents": [agent(name, [name])]}
    response = http.put(path, json=problem, params={"wait": 60})
    assert (answer(response)["name"], response.headers["location"]) == (name, path)
    apply(http, path, add_copies(name))
    with http.stream("GET", f"{path}/stream", params={"after": 1, "agent": name}) as stream:
        move = {"good": name, "from": None, "to": name, "copies": 1}
        assert next(streamed(stream))["moves"] == [move]
    assert answer(http.get(f"{path}/agents/{segment}"))["bundle"] == {name: 1}
    assert answer(http.get("/v1/instances"))["instances"][0]["name"] == name

    disposition = http.get(f"{path}/allocation?format=csv").headers["content-disposition"]
    form = r"attachment; filename=\"\w[-\w]*\.csv\"(; filename\*=UTF-8''[-%\w]+\.csv)?"
    assert re.fullmatch(form, disposition, re.ASCII)
    assert unquote(disposition).isprintable()
    with store_of(server) as store:
        keys = store.keys(f"onegood:{{instance:{quote(name, safe='')}}}:*")
    assert len(keys) >= 2
    assert all(re.fullmatch(r"onegood:\{instance:[-.~%\w]+\}:[a-z]+", key) for key in keys)
    assert eventually(lambda: server.events("update_applied", instance=name, seq=2))
    assert server.output().replace("\n", "").isprintable()
    assert http.delete(path).is_success  # other tests of this server use some of these names
