"""A relay before a test's own service, which fails as a network or a proxy can."""

import json
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx


def passed(handler, most_bytes=None, edit=None):
    with handler.forwarded() as response:
        handler.send_response(response.status_code)
        handler.send_header("Content-Type", response.headers.get("content-type", "text/plain"))
        handler.end_headers()
        chunks = response.iter_bytes()
        for chunk in [edit(response.read())] if edit else chunks:
            handler.wfile.write(chunk[:most_bytes])
            if most_bytes is not None and (most_bytes := most_bytes - len(chunk)) <= 0:
                return


def lost_answer(handler):
    with handler.forwarded() as response:
        response.read()


def cut_after(most_bytes):
    return lambda handler: passed(handler, most_bytes)


def with_new_fields(handler):
    """As a later service might answer."""

    def widened(fields):
        is_model = fields.keys() & {"status", "agents", "utility", "before", "from", "entries"}
        return fields | {"novelty": {"a": 1}} if is_model else fields

    passed(handler, edit=lambda text: json.dumps(json.loads(text, object_hook=widened)).encode())


def answered(status, detail=None, **headers):
    """An answer of the relay's own. The service hears nothing."""

    def fault(handler):
        handler.send_response(status)
        for name, value in headers.items():
            handler.send_header(name.replace("_", "-"), value)
        handler.send_header("Content-Type", "application/problem+json" if detail else "text/html")
        handler.end_headers()
        handler.wfile.write(json.dumps({"detail": detail}).encode() if detail else b"<html>")

    return fault


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.body = self.rfile.read(int(self.headers.get("content-length", 0)))
        self.server.requests.append((self.command, self.path, self.headers))
        with suppress(OSError, httpx.HTTPError):
            self.server.fault_for(self.path)(self)

    do_POST = do_PUT = do_DELETE = do_GET  # noqa: N815

    def forwarded(self):
        headers = {name: value for name, value in self.headers.items() if name != "Host"}
        return self.server.http.stream(self.command, self.path, content=self.body, headers=headers)

    def log_message(self, *_):
        pass


class Relay(ThreadingHTTPServer):
    def __init__(self, http):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.http = http
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.requests = []
        self.usual = passed
        self._faults = []

    def plan(self, part_of_path, *faults):
        """The next requests that match meet these faults, one each."""
        self._faults += [(part_of_path, fault) for fault in faults]

    def fault_for(self, path):
        for place, (part, _) in enumerate(self._faults):
            if part in path:
                return self._faults.pop(place)[1]
        return self.usual

    def headers_of(self, part_of_path):
        return [headers for _, path, headers in self.requests if part_of_path in path]


@contextmanager
def relaying(http, tls=None):
    with Relay(http) as relay:
        if tls:
            relay.socket = tls.wrap_socket(relay.socket, server_side=True)
        threading.Thread(target=relay.serve_forever, args=[0.01]).start()
        try:
            yield relay
        finally:
            relay.shutdown()
