"""Doing something around each pass that another generator asks for."""

import contextlib
from collections.abc import Callable
from typing import TypeVar

from streamcolor import Passes

_Result = TypeVar("_Result")


def watched(
    passes: Passes[_Result], before: Callable[[], None], after: Callable[[], None] = lambda: None
) -> Passes[_Result]:
    """The same passes, with a call before and after each. If one raises, `passes` is closed."""
    # Values are handed on through lists, so that this frame keeps no pass's memory alive.
    results: list[object] = [None]
    with contextlib.closing(passes):
        while True:
            try:
                folds = [passes.send(results.pop())]
            except StopIteration as stop:
                result: _Result = stop.value
                return result
            before()
            results.append((yield folds.pop()))
            after()
