"""The inside of a sandbox: a process that makes one call after another for its parent, and ends with it."""

import faulthandler
import os
import pickle
import sys
import threading
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, Any

from pcameasure.errors import PCAError

_IDLE_SECONDS = 60
_ORPHAN_SECONDS = 10  # past its budget, a call ends its own process, in case the parent is gone


def _listen(requests: IO[bytes], calls: "SimpleQueue[Any]") -> None:
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            calls.put(pickle.load(requests))
    os._exit(0)


def _reply(call: bytes) -> tuple[str | None, Any]:
    try:
        return None, pickle.loads(call)()
    except MemoryError:
        return "memory", "out of memory"
    except Exception as error:
        text = str(error) if isinstance(error, PCAError) else f"{type(error).__name__}: {error}"
        return "error", " ".join(text.split())[:500]


def serve() -> None:
    requests, replies = open(os.dup(0), "rb"), open(os.dup(1), "wb")  # noqa: SIM115
    os.dup2(2, 1)  # what a library prints must not mix with the replies
    sys.set_int_max_str_digits(0)
    calls: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, calls), daemon=True).start()
    with suppress(Empty, OSError):
        while True:
            call, seconds = calls.get(timeout=_IDLE_SECONDS)
            # This timer is a C thread, and so fires even inside a library call that holds the interpreter.
            faulthandler.dump_traceback_later(min(seconds, 10**8) + _ORPHAN_SECONDS, exit=True)
            reply = _reply(call)
            faulthandler.cancel_dump_traceback_later()
            pickle.dump(reply, replies)
            replies.flush()
    os._exit(0)


if __name__ == "__main__":
    serve()
