"""A receiver of webhooks on loopback, which checks them with the standards' own packages."""

import json
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

from cloudevents.core.bindings.http import HTTPMessage, from_http_event
from standardwebhooks import Webhook

from tests.support.http import answer
from tests.support.processes import eventually


class Post(NamedTuple):
    path: str
    headers: dict
    body: bytes
    status: int | None  # what it was answered

    @property
    def event(self):
        return json.loads(self.body)


class Receiver:
    """Use it as a context. The service needs `webhook_allow="127.0.0.1"`.

    Set `status` for an outage (`None` hangs up), `headers` for the replies' headers, and clear
    `gate` to keep posts waiting. It holds its port throughout, so no post can reach a stranger.
    """

    def __init__(self, tls=None):
        self.status, self.headers, self.secret = 204, {}, None
        self.posts = []
        self.gate = threading.Event()
        self.gate.set()
        self._server = _Server(("127.0.0.1", 0), _Handler)
        self._server.receiver = self
        if tls:
            self._server.socket = tls.wrap_socket(self._server.socket, server_side=True)
        self.port = self._server.server_port
        self.url = f"http://127.0.0.1:{self.port}/hook"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=[0.02], daemon=True).start()
        return self

    def __exit__(self, *_):
        self.gate.set()
        self._server.shutdown()
        self._server.server_close()

    def subscribe(self, http, path, **fields):
        """Subscribes to the job or instance at `path`. Gives the subscription's path."""
        response = http.post(f"{path}/webhooks", json={"url": self.url, **fields})
        self.secret = answer(response, 201)["secret"]
        return response.headers["location"]

    def events(self, count=0):
        """The events that it took, without repeats, once there are `count`. Each is verified."""
        eventually(lambda: len(self._taken()) >= count)
        events = []
        for post in self._taken():
            events.append(Webhook(self.secret).verify(post.body, post.headers))
            parsed = from_http_event(HTTPMessage(post.headers, post.body))
            assert parsed.get_id() == post.headers["webhook-id"]
            assert parsed.get_data() == events[-1]["data"]
        return events

    def entries(self, count=0):
        """Likewise, the entries in them."""
        return [event["data"] for event in self.events(count) if event["type"] == "onegood.entry"]

    def reply(self, handler, status):
        """Override it to answer in some other way."""
        handler.send_response(status)
        for name, value in {"content-length": "0", **self.headers}.items():
            handler.send_header(name, value)
        handler.end_headers()

    def _taken(self):
        firsts = {}
        for post in list(self.posts):
            if post.status and post.status < 300:
                assert firsts.setdefault(post.headers["webhook-id"], post).body == post.body
        return list(firsts.values())


class _Server(ThreadingHTTPServer):
    request_queue_size = 1024


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def handle(self):
        with suppress(OSError):  # the sender may give up, or be killed
            super().handle()

    def do_POST(self):
        receiver, size = self.server.receiver, int(self.headers["content-length"])
        body, status = self.rfile.read(size), receiver.status
        if len(body) == size:
            headers = {name.lower(): value for name, value in self.headers.items()}
            receiver.posts.append(Post(self.path, headers, body, status))
            receiver.gate.wait()
        if status and len(body) == size:
            receiver.reply(self, status)
        else:
            self.close_connection = True

    def log_message(self, *_):
        pass
