"""A process that makes one call for the API, and ends. Its pipes carry the call and the outcome."""

import ctypes
import gc
import os
import pickle
import signal
import sys
import traceback
from contextlib import suppress
from pathlib import Path

from onegood import InvalidInput
from onegood_store.errors import TooLarge

_PR_SET_PDEATHSIG = 1


def _yield_to_api(api: int) -> None:
    """Has Linux end this process with the API, and before it if memory runs out.

    On other systems an orphan ends by itself, once its call is made.
    """
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
        with suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")
        if os.getppid() != api:
            sys.exit(1)


def _outcome() -> tuple[object, Exception | None]:
    try:
        function, arguments = pickle.load(sys.stdin.buffer)
        return function(*arguments), None
    except (InvalidInput, TooLarge) as refusal:
        return None, refusal
    except MemoryError:
        os._exit(1)
    except Exception:
        return None, RuntimeError(traceback.format_exc())


if __name__ == "__main__":
    _yield_to_api(int(sys.argv[1]))
    gc.disable()
    pickle.dump(_outcome(), sys.stdout.buffer)
    sys.stdout.flush()
    os._exit(0)
