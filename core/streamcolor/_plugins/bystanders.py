"""Hooks that may watch a run but not steer it.

pluggy lets any hook answer a call, and lets a wrapper replace a result or swallow an error.
Only the algorithm has those rights. Any other plugin can stop a run by raising, and no more.
"""

import contextlib
import copy
from collections.abc import Callable, Generator
from typing import Any

import pluggy

_Wrapper = Generator[None, Any, Any]


def make_bystander(hook: pluggy.HookImpl, on_return: Callable[[Any, Any], None]) -> None:
    """`on_return` is told the result that a wrapper was shown, and the one that it gave back."""
    function: Callable[..., Any] = hook.function

    def plain(*arguments: Any) -> None:
        function(*arguments)

    def wrapper(*arguments: Any) -> _Wrapper:
        watcher = function(*arguments)
        next(watcher)
        try:
            result = yield
        except BaseException as error:
            with contextlib.suppress(StopIteration):
                watcher.throw(error)
            raise
        try:
            watcher.send(copy.copy(result))
        except StopIteration as end:
            on_return(result, end.value)
        return result

    def old_style_wrapper(*arguments: Any) -> _Wrapper:
        watcher = function(*arguments)
        next(watcher)
        outcome = yield
        with contextlib.suppress(StopIteration):
            watcher.send(pluggy.Result.from_call(lambda: copy.copy(outcome.get_result())))

    wrapped = wrapper if hook.wrapper else old_style_wrapper if hook.hookwrapper else plain
    hook.function = wrapped  # type: ignore[misc]
