"""A clock for time limits, which leaves out the time that it takes to get kernels ready."""

import contextlib
import threading
import time
from collections.abc import Iterator


class _Clock:
    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._pauses = 0
        self._left_out = self._paused_at = 0.0

    def read(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else time.perf_counter()) - self._left_out

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        """Stand still within the block. Pauses may overlap, on one thread or on several."""
        with self._lock:
            if not self._pauses:
                self._paused_at = time.perf_counter()
            self._pauses += 1
        try:
            yield
        finally:
            with self._lock:
                self._pauses -= 1
                if not self._pauses:
                    self._left_out += time.perf_counter() - self._paused_at


CLOCK = _Clock()


def working_seconds() -> float:
    """A monotonic clock that stands still while Numba compiles or loads kernels.

    Only the difference of two readings has a meaning. Measure a time limit with it, so that the
    first run on a machine does as much work as later ones.
    """
    return CLOCK.read()
