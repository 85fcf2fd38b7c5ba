"""A process that makes calls for the API. Its pipes carry each call and its outcome."""

import ctypes
import os
import pickle
import signal
import sys
import traceback
from contextlib import suppress
from pathlib import Path

from onegood._internal import collector_paused

_PR_SET_PDEATHSIG = 1


def _end_with_api(api: int) -> None:
    """Has Linux end this process when the API ends, and prefer it if memory runs out.

    On other systems an orphan ends once it finds its pipes closed.
    """
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
        with suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")
        # The API may have ended before Linux was asked.
        if os.getppid() != api:
            sys.exit(1)


def _next_outcome() -> tuple[object, Exception | None]:
    """Reads one call and makes it. Returns its result, or else its error."""
    function, arguments = pickle.load(sys.stdin.buffer)
    try:
        return function(*arguments), None
    except MemoryError:
        os._exit(1)
    except Exception as error:
        error.add_note(traceback.format_exc())  # pickle would lose it
        return None, error


if __name__ == "__main__":
    _end_with_api(int(sys.argv[1]))
    while sys.stdin.buffer.peek():  # type: ignore[union-attr]
        with collector_paused():
            pickle.dump(_next_outcome(), sys.stdout.buffer)
            sys.stdout.flush()
