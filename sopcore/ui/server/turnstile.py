"""Students' pages are drawn one after the other."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager


class Turnstile:
    """Lets one thread in at a time, but the next waits for no longer than ``patience`` seconds.

    Python runs one thread at a time anyway. Thirty at once all finish last, and one that holds the database's lock
    waits behind the others at every query, while the workers wait for that lock.
    """

    def __init__(self, patience: float = 0.3) -> None:
        self._patience, self._line, self._left = patience, threading.Lock(), threading.Event()
        self._left.set()

    @contextmanager
    def turn(self) -> Iterator[None]:
        with self._line:
            self._left.wait(self._patience)
            self._left = left = threading.Event()
        try:
            yield
        finally:
            left.set()
