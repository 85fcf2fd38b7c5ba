"""All the uploads under way share one budget of memory."""

import asyncio
import json
import select
from contextlib import ExitStack

import pytest
from fastapi import HTTPException

from onegood_api.middleware.uploads import UploadBudget
from tests.support.http import answer, connection
from tests.support.problems import seminar
from tests.support.processes import eventually, serving


def test_large_uploads_together_are_bounded_and_keep_no_small_one_out(tmp_path):
    body = json.dumps(seminar()).encode().ljust(5 * 2**20)
    with serving(tmp_path, "--workers", 1, max_body_bytes=len(body)) as server:
        http, length = server.http, f"Content-Length: {len(body)}"
        with ExitStack() as stack:
            unfinished = [
                stack.enter_context(connection(server, "POST /v1/convert", length))
                for _ in range(6)
            ]
            for upload in unfinished:
                upload.sendall(body[:-1])
            (refused, *_), _, _ = select.select(unfinished, [], [], 60)
            head = refused.recv(4096)
            assert head.startswith(b"HTTP/1.1 429") and b"retry-after" in head
            answer(http.post("/v1/convert", json=seminar()))
        eventually(lambda: http.post("/v1/convert", content=body).status_code == 200)


def test_an_upload_that_falls_silent_gives_its_room_back(monkeypatch):
    monkeypatch.setattr("onegood_api.middleware.uploads._SILENT_SECONDS", 0.01)

    async def read(scope, receive, send):
        while (await receive()).get("more_body"):
            pass
        await receive()  # as one does that works, and listens for the client's leaving

    async def chunks(is_whole):
        yield {"body": bytes(2**20 + 4), "more_body": not is_whole}
        await asyncio.sleep(1000 if not is_whole else 0.05)
        yield {"type": "http.disconnect"}

    room = UploadBudget(read, max_body_bytes=1)
    with pytest.raises(HTTPException, match="400: the body was cut short"):
        asyncio.run(room({}, chunks(is_whole=False).__anext__, None))
    asyncio.run(room({}, chunks(is_whole=True).__anext__, None))
