"""Ends the supervisor's children if the supervisor itself is killed.

It reads lines of process group ids, each the whole current list. The pipe closes when the
supervisor dies, however it dies, and the groups of the last line are then ended.
"""

import os
import signal
import sys
import time

_GRACE_SECONDS = 3


def signal_group(group: int, number: int) -> bool:
    """Sends a signal to a process group, and returns False if the group is gone."""
    try:
        os.killpg(group, number)
    except (ProcessLookupError, PermissionError):
        return False
    return True


def _reap() -> None:
    groups: list[int] = []
    for line in sys.stdin:
        groups = [int(group) for group in line.split()]
    groups = [group for group in groups if signal_group(group, signal.SIGTERM)]
    deadline = time.monotonic() + _GRACE_SECONDS
    while groups and time.monotonic() < deadline:
        time.sleep(0.05)
        groups = [group for group in groups if signal_group(group, 0)]
    for group in groups:
        signal_group(group, signal.SIGKILL)


if __name__ == "__main__":
    _reap()
