"""Threads for compiled work, which runs free of the GIL."""

import os
import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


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
    stop = stop or threading.Event()
    results: dict[int, _Result] = {}
    errors: list[BaseException] = []

    def attempt(index: int) -> None:
        try:
            results[index] = work(items[index])
        except BaseException as error:
            errors.append(error)
            stop.set()

    threads = [threading.Thread(target=attempt, args=[i]) for i in range(1, len(items))]
    try:
        for thread in threads:
            thread.start()
        if items:
            attempt(0)
        for thread in threads:
            thread.join()
    except BaseException:
        stop.set()
        for thread in filter(threading.Thread.is_alive, threads):
            thread.join()
        raise
    if errors:
        raise errors[0]
    # Popped, so that the closure keeps no result alive.
    return [results.pop(index) for index in range(len(items))]
