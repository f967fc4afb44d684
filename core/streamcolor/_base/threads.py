"""Threads for compiled work, which runs free of the GIL."""

import os
import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_this_thread = threading.local()


class _Abandoned(BaseException):
    """Ends a thread whose result will not be used."""


def leave_if_abandoned() -> None:
    """In a thread of `each_on_a_thread`, give up once another has failed or was interrupted."""
    if getattr(_this_thread, "errors", None):
        raise _Abandoned


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def each_on_a_thread(
    work: Callable[[_Item], _Result], items: Sequence[_Item], stop: threading.Event | None = None
) -> list[_Result]:
    """Map `work` over `items`, all at once. The caller's thread takes the first.

    The first error, Ctrl-C included, sets `stop`. It is raised once every thread has ended,
    so that none is left using a buffer or a file.
    """
    if len(items) == 1:
        return [work(items[0])]
    stop = stop or threading.Event()
    results: dict[int, _Result] = {}
    errors: list[BaseException] = []

    def attempt(index: int) -> None:
        try:
            results[index] = work(items[index])
        except BaseException as error:
            errors.append(error)
            stop.set()

    def assist(index: int) -> None:
        _this_thread.errors = errors
        if not called_off:
            attempt(index)
        ended[index - 1].set()

    threads = [threading.Thread(target=assist, args=[i]) for i in range(1, len(items))]
    # A `join` that is interrupted marks its thread as ended, though it runs on. Events do not.
    ended = [threading.Event() for _ in threads]
    called_off = False
    try:
        for thread in threads:
            thread.start()
        if items:
            attempt(0)
        for thread, event in zip(threads, ended, strict=True):
            event.wait()
            thread.join()
    except BaseException as error:
        called_off = True
        errors.append(error)
        stop.set()
        for thread, event in zip(threads, ended, strict=True):
            if thread.ident is not None:
                event.wait()
        raise
    if errors:
        raise errors[0]
    # Popped, so that the closure keeps no result alive.
    return [results.pop(index) for index in range(len(items))]
