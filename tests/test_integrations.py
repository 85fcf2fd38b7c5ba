"""Goods piped in, and three kinds of listener that must agree through outages."""

import json
import signal
import subprocess
import threading
from contextlib import ExitStack
from itertools import islice

import pytest

from onegood import verify_log
from onegood.client import Client
from tests.support.http import whole_log
from tests.support.problems import agent
from tests.support.processes import (
    ONEGOOD,
    environment,
    eventually,
    required,
    run,
    serving,
)
from tests.support.receiver import Receiver
from tests.support.relay import relaying

PROBLEM = {"goods": [], "agents": [agent("ana", "all") | {"weight": 2}, agent("ben", "all")]}
PATH = "/v1/instances/spring"
GOODS = 20


class Curl:
    """`curl -N`, started again with the last id that it printed, as a shell loop would."""

    def __init__(self, stack, folder, url):
        self._stack, self._file, self._url = stack, folder / "curl.out", url
        self._file.touch()

    def start(self):
        last = f"Last-Event-ID: {len(self.entries())}"
        command = [required("curl"), "-sN", "--noproxy", "*", "-H", last, self._url]
        with self._file.open("ab") as printed:
            self.process = self._stack.enter_context(subprocess.Popen(command, stdout=printed))
        self._stack.callback(self.process.kill)

    def entries(self):
        lines = self._file.read_text().split("\n")[:-1]
        return [json.loads(line[6:]) for line in lines if line.startswith("data: ")]


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL], ids=["stopped", "killed"])
def test_every_listener_sees_the_same_log_through_outages(tmp_path, ending):
    def service():
        settings = {"webhook_allow": "127.0.0.1", "lease_seconds": 2}
        return serving(tmp_path, "--workers", 1, **settings)

    def pipe_in(numbers):
        for number in numbers:
            update = {"type": "add_good", "good": {"id": f"good-{number}"}}
            print(json.dumps(update), file=feeder.stdin, flush=True)

    def iterate():
        with Client(url, "", patience=120) as client:
            for entry in islice(client.instance("spring").follow(), GOODS + 1):
                iterated.append(entry.model_dump(mode="json"))

    with ExitStack() as stack:
        receiver = stack.enter_context(Receiver())
        first_run = stack.enter_context(ExitStack())
        first = first_run.enter_context(service())
        # The relay keeps the address while no service does, so nobody else can come to have it.
        relay = stack.enter_context(relaying(first.http))
        url, iterated = relay.url, []
        created = run("instance", "create", "spring", "-", stdin=json.dumps(PROBLEM), url=url)
        assert created.returncode == 0, created.stderr
        added = run("webhook", "add", receiver.url, "--instance", "spring", "--after", 0, url=url)
        receiver.secret = added.stdout.strip()
        iterator = threading.Thread(target=iterate, daemon=True)
        iterator.start()
        curl = Curl(stack, tmp_path, f"{url}{PATH}/stream")
        curl.start()
        feeder = subprocess.Popen(
            [ONEGOOD, "instance", "send", "spring", "--format", "jsonl"],
            env=environment(url=url),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        stack.enter_context(feeder)
        stack.callback(feeder.kill)

        pipe_in(range(5))
        assert len(receiver.entries(6)) == 6

        receiver.status = 503
        pipe_in(range(5, 10))
        eventually(lambda: len(iterated) == len(curl.entries()) == 11)
        eventually(lambda: receiver.posts[-1].status == 503)

        usual, relay.usual = relay.usual, lambda _: None
        first.stop(ending)
        curl.process.wait(60)
        first_run.close()
        tries = len(relay.headers_of("/updates"))
        pipe_in(range(10, 15))
        eventually(lambda: len(relay.headers_of("/updates")) > tries)

        second = stack.enter_context(service())
        relay.http, relay.usual = second.http, usual
        curl.start()
        pipe_in(range(15, GOODS))
        printed, _ = feeder.communicate(timeout=120)
        assert feeder.returncode == 0
        assert len(receiver.entries()) == 6
        receiver.status = 204

        log = whole_log(second.http, PATH)
        goods = [entry["update"]["good"]["id"] for entry in log[1:]]
        assert goods == [f"good-{number}" for number in range(GOODS)]
        assert verify_log(log)
        assert list(map(json.loads, printed.splitlines())) == log[1:]
        assert receiver.entries(len(log)) == log
        eventually(lambda: len(iterated) >= len(log) <= len(curl.entries()))
        assert iterated == log
        assert curl.entries() == log
