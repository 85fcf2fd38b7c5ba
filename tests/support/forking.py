"""Runs `onegood` in a real process that is forked from one that has done the imports.

Imports take most of a command's time, and the tests run hundreds of commands. A forked command has
its own arguments, settings, folder, streams and session, and it ends as any program does. The
manual's examples and the shared service still start from nothing.

This file is also the program of that first process, the *template*. For each command it forks a
waiter, which forks the command and reports how it ended:

    test ── the command's streams, and a socket ──▶ template ──▶ waiter ──▶ command
"""

import atexit
import gc
import importlib
import json
import os
import select
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

_IMPORTS = ("onegood_cli.main", "onegood_cli.services", "onegood_api.server")


class Forked:
    """A command in a session of its own, with the methods of `Popen` that tests use."""

    def __init__(self, arguments, env, streams):
        self.args, self.returncode = arguments, None
        variables = (it for it in env.items() if not it[0].startswith(("ONEGOOD_", "PYTEST_")))
        template = _template(frozenset(variables))
        self._waiter, theirs = socket.socketpair()
        with theirs:
            descriptors = [theirs.fileno(), *(stream.fileno() for stream in streams)]
            socket.send_fds(template, [b"!"], descriptors)
        self._waiter.sendall(json.dumps([arguments, env, str(Path.cwd())]).encode() + b"\n")
        self.pid = self._next_number()

    def poll(self):
        with suppress(subprocess.TimeoutExpired):
            return self.wait(0)

    def wait(self, timeout=None):
        if self.returncode is None:
            ended = select.poll()
            ended.register(self._waiter, select.POLLIN)
            if not ended.poll(timeout and 1000 * timeout):
                raise subprocess.TimeoutExpired(self.args, timeout)
            with self._waiter:
                self.returncode = self._next_number()
        return self.returncode

    def send_signal(self, number):
        if self.poll() is None:
            os.kill(self.pid, number)

    def kill(self):
        self.send_signal(signal.SIGKILL)

    def _next_number(self):
        return int(self._waiter.recv(10, socket.MSG_WAITALL))


@cache
def _template(variables):
    """There is one for each set of variables other than settings, since imports may read them."""
    ours, theirs = socket.socketpair()
    with theirs:
        process = subprocess.Popen(
            [sys.executable, "-P", __file__, str(theirs.fileno())],
            env=dict(variables),
            stdin=subprocess.PIPE,  # since a fork remembers whether its streams could seek
            stdout=subprocess.PIPE,
            pass_fds=[theirs.fileno()],
            start_new_session=True,
        )
    atexit.register(lambda: (ours.close(), process.communicate()))
    return ours


def _become_a_command(tests):
    """Serves the tests until they end. It returns only in a fork, which is to run a command."""
    while descriptors := socket.recv_fds(tests, 1, 4)[1]:
        if not os.fork():
            tests.close()
            return _fork_and_wait(socket.socket(fileno=descriptors[0]), descriptors[1:])
        for descriptor in descriptors:
            os.close(descriptor)
        with suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass
    sys.exit()


def _fork_and_wait(test, streams):
    if pid := os.fork():
        for stream in streams:
            os.close(stream)
        # The command is reaped only once the test knows of its end, so its pid is never another's.
        end = os.waitid(os.P_PID, pid, os.WEXITED | os.WNOWAIT)
        with suppress(OSError):
            test.sendall(b"%10d" % (end.si_status * (1 if end.si_code == os.CLD_EXITED else -1)))
            test.recv(1)
        os.waitpid(pid, 0)
        os._exit(0)
    os.setsid()
    with test, test.makefile("rb") as lines:
        sys.argv, env, folder = json.loads(lines.readline())
        test.sendall(b"%10d" % os.getpid())
    os.chdir(folder)
    os.environ.update(env)
    for place, stream in enumerate(streams):
        os.dup2(stream, place)
        os.close(stream)


if __name__ == "__main__":
    gc.disable()
    cli, *_ = map(importlib.import_module, _IMPORTS)
    gc.freeze()  # or each fork's first collection would copy every page
    gc.enable()
    _become_a_command(socket.socket(fileno=int(sys.argv[1])))
    cli.main()
