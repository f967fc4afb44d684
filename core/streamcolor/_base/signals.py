"""Ctrl-C and SIGTERM: holding them back while a change is half made, and keeping them plain."""

import contextlib
import signal
import threading
from collections.abc import Iterator
from types import FrameType
from typing import Any


@contextlib.contextmanager
def uninterrupted() -> Iterator[None]:
    """Run the first signal's handler after the block. A second signal is not held back."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handlers: dict[int, Any] = {}
    held: list[int] = []
    active = True

    def hold(number: int, frame: FrameType | None) -> None:
        if active and not held:
            held.append(number)
        else:
            held.clear()
            handlers[number](number, frame)

    try:
        for number in (signal.SIGINT, signal.SIGTERM):
            if callable(handler := signal.getsignal(number)):
                handlers[number] = handler
                signal.signal(number, hold)
        with plain_interruptions():
            yield
    finally:
        active = False
        for replaced, handler in handlers.items():
            signal.signal(replaced, handler)
        if held:
            handlers[held[0]](held[0], None)


@contextlib.contextmanager
def plain_interruptions() -> Iterator[None]:
    """Undo the SystemError that Numba makes of a signal that lands as a kernel returns an array."""
    try:
        yield
    except SystemError as error:
        cause: BaseException | None = error
        while isinstance(cause, SystemError):
            cause = cause.__cause__
        if cause is None or isinstance(cause, Exception):
            raise
        raise cause from None
