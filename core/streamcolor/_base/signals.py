"""Signals that stop a run: where they may land, and holding them back while a change is half made.

Python raises Ctrl-C's exception wherever the main thread happens to be. Inside the compiler it
can leave a lock held or crash LLVM, inside an import it turns into some other error, and inside
a finalizer it is printed and lost. In those places a signal is postponed: sent again shortly.

Handlers are swapped by the functions that `signal` wraps, which take a tenth of the wrappers' time.
"""

import _signal  # type: ignore[import-not-found]
import _thread
import contextlib
import math
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from types import FrameType
from typing import Any

_STOPPING = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]
delicate_work: list[Callable[[], bool]] = []
"""Each says whether the calling thread is in work that no exception may cut short."""

_RETRY_SECONDS = 0.005
_LONGEST_IMPORT_SECONDS = 1.0
# `timeout` and a closing terminal each send their signal twice, and mean it once.
_ECHO_SECONDS = 0.5


class Stop:
    """A handler that makes any signal unwind the stack as Ctrl-C does. `number` is the first."""

    installed: "Stop | None" = None

    def __init__(self) -> None:
        self.number: int | None = None
        self.raised_at = -math.inf
        self.over = False
        """Whether the work is over, so that there is nothing left to unwind."""

    def __call__(self, number: int, _frame: FrameType | None) -> None:
        if _is_echo(self.raised_at):
            return
        self.number, self.raised_at = self.number or number, time.monotonic()
        if self.over:
            os._exit(128 + self.number)
        raise KeyboardInterrupt


def _is_echo(first_at: float) -> bool:
    return Stop.installed is not None and time.monotonic() - first_at < _ECHO_SECONDS


class _Guard:
    """Stands in front of Python's handlers, and passes signals on to them once that is safe."""

    active: "_Guard | None" = None

    def __init__(self) -> None:
        self.holding = False
        self._held: tuple[int, float] | None = None
        self._replaced: dict[int, Any] = {}
        self._report_unraisable = sys.unraisablehook
        # The whole job may be running inside an import of the caller's.
        self._imports_outside = _imports_under_way()
        self._last: int | None = None
        self._waiting_since: float | None = None
        self._resending = threading.Lock()
        self._safe = False

    def install(self) -> None:
        _Guard.active, sys.unraisablehook = self, self._unraisable
        for number in _STOPPING:
            if callable(handler := _signal.getsignal(number)):
                self._replaced[number] = handler
                _signal.signal(number, self)

    def remove(self) -> None:
        _Guard.active = None
        if sys.unraisablehook == self._unraisable:
            sys.unraisablehook = self._report_unraisable
        for number, handler in self._replaced.items():
            if (current := _signal.signal(number, handler)) is not self:
                _signal.signal(number, current)  # The job set a handler of its own.

    def __call__(self, number: int, frame: FrameType | None) -> None:
        self._last = number
        if not self._safe and self._must_wait():
            self._postpone(number)
            return
        self._waiting_since = None
        if self.holding and self._held is None:
            self._held = number, time.monotonic()
        elif self._held is None or not _is_echo(self._held[1]):
            self._held = None
            self._replaced[number](number, frame)

    def release(self) -> None:
        """Stop holding signals back, and pass on the one that was."""
        self.holding = False
        held, self._held = self._held, None
        if held is not None:
            self(held[0], None)

    def _must_wait(self) -> bool:
        if any(is_delicate() for is_delicate in delicate_work):
            return True
        waited = 0 if self._waiting_since is None else time.monotonic() - self._waiting_since
        return waited < _LONGEST_IMPORT_SECONDS and _imports_under_way() > self._imports_outside

    def _postpone(self, number: int) -> None:
        self._waiting_since = self._waiting_since or time.monotonic()
        if self._resending.acquire(blocking=False):
            _thread.start_new_thread(self._resend, (number, threading.get_ident()))

    def _resend(self, number: int, thread: int) -> None:
        time.sleep(_RETRY_SECONDS)
        self._resending.release()
        if hasattr(signal, "pthread_kill"):
            signal.pthread_kill(thread, number)  # Unlike the other, this ends a blocking call.
        else:
            _thread.interrupt_main(signal.Signals(number))

    def deliver(self) -> None:
        """Let a postponed signal land here."""
        if self._waiting_since is None:
            return
        self._safe = True
        try:
            deadline = time.monotonic() + 1
            while self._waiting_since is not None and time.monotonic() < deadline:
                time.sleep(_RETRY_SECONDS)
        finally:
            self._safe, self._waiting_since = False, None

    def _unraisable(self, lost: Any) -> None:
        if self._last is None or not isinstance(lost.exc_value, KeyboardInterrupt):
            self._report_unraisable(lost)
            return
        if Stop.installed is not None:
            Stop.installed.raised_at = -math.inf
        self._postpone(self._last)


def _imports_under_way() -> int:
    count = 0
    frame: FrameType | None = sys._getframe()
    while frame is not None:
        count += frame.f_code.co_name == "_find_and_load"
        frame = frame.f_back
    return count


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def deliver_postponed() -> None:
    """Say that the main thread, though in delicate work, can take an exception at this point."""
    if _Guard.active is not None and _in_main_thread():
        _Guard.active.deliver()


@contextlib.contextmanager
def plain_interruptions() -> Iterator[None]:
    """Within the block, a signal comes out as its handler's exception and as nothing worse."""
    guard = _Guard() if _Guard.active is None and _in_main_thread() else None
    try:
        if guard is not None:
            guard.install()
        yield
    except SystemError as error:
        # Numba makes this of an exception that is raised while a kernel returns.
        cause: BaseException | None = error
        while isinstance(cause, SystemError):
            cause = cause.__cause__
        if cause is None or isinstance(cause, Exception):
            raise
        raise cause from None
    finally:
        if guard is not None:
            try:
                guard.deliver()
            finally:
                guard.remove()


@contextlib.contextmanager
def uninterrupted() -> Iterator[None]:
    """Run the first signal's handler after the block. A second signal is not held back."""
    with plain_interruptions():
        guard = _Guard.active
        if guard is None or guard.holding or not _in_main_thread():
            yield
            return
        try:
            guard.holding = True
            yield
        finally:
            guard.release()


class BrieflyUninterrupted:
    """As `uninterrupted`, at a fraction of its cost, for a block that takes microseconds."""

    __slots__ = ("_held", "_replaced")

    def __enter__(self) -> None:
        self._held: int | None = None
        self._replaced: dict[int, Any] = {}
        if _Guard.active is not None and _Guard.active.holding:
            return
        try:
            for number in _STOPPING:
                if callable(handler := _signal.getsignal(number)):
                    self._replaced[number] = handler
                    _signal.signal(number, self)
        except ValueError:  # This is not the main thread, and so it gets no signals.
            self._replaced = {}
        except BaseException:
            self.__exit__()
            raise

    def __call__(self, number: int, frame: FrameType | None) -> None:
        if self._held is None:
            self._held = number
        elif not any(is_delicate() for is_delicate in delicate_work):
            self._held = None
            self._replaced[number](number, frame)

    def __exit__(self, *_error: object) -> None:
        for number, handler in self._replaced.items():
            _signal.signal(number, handler)
        if self._held is not None:
            self._replaced[self._held](self._held, None)
