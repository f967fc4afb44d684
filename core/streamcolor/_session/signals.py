"""Holding back Ctrl-C and SIGTERM while a change is half made."""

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
        yield
    except SystemError as error:
        if interruption := _interruption_behind(error):
            raise interruption from None
        raise
    finally:
        active = False
        for replaced, handler in handlers.items():
            signal.signal(replaced, handler)
        if held:
            handlers[held[0]](held[0], None)


def _interruption_behind(error: BaseException | None) -> BaseException | None:
    """Numba turns a signal that lands while a kernel returns an array into a SystemError."""
    while isinstance(error, SystemError):
        error = error.__cause__
    return None if isinstance(error, Exception) else error
