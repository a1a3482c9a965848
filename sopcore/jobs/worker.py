"""A worker process: it runs the calls that its parent sends, and ends when the parent does.

Started with ``-m``, because multiprocessing's spawn would run the page script again in the child.
"""

import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from contextlib import suppress
from typing import IO, Any

import psutil

from sopcore.problem.errors import SopError


def _listen(stream: IO[bytes], calls: "queue.Queue[bytes]") -> None:
    """The pipe closes however the parent ends, even when it is killed."""
    with suppress(Exception):
        while True:
            calls.put(pickle.load(stream))
    os._exit(0)


def _lower_priority(idle: bool) -> None:
    with suppress(psutil.Error):
        if sys.platform == "win32":
            psutil.Process().nice(psutil.IDLE_PRIORITY_CLASS if idle else psutil.BELOW_NORMAL_PRIORITY_CLASS)
        else:
            psutil.Process().nice(19 if idle else min(psutil.Process().nice() + 5, 19))


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    _lower_priority(idle="--idle" in sys.argv)
    # The pipes move off the standard streams: a stray print would corrupt them, and on Windows a pending
    # read of standard input blocks the loading of DLLs.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    calls: queue.Queue[bytes] = queue.Queue()
    threading.Thread(target=_listen, args=(incoming, calls), daemon=True).start()
    while True:
        reply: tuple[str | None, Any]
        try:
            function, arguments = pickle.loads(calls.get())
            reply = None, function(*arguments)
        except SopError as error:
            reply = str(error), None
        except Exception as error:
            traceback.print_exc()
            reply = f"{type(error).__name__}: {error}", None
        pickle.dump(reply, outgoing)
        outgoing.flush()


if __name__ == "__main__":
    main()
