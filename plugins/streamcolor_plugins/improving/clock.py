"""The time limit. The clock decides how many rounds there are, and never what a round does."""

import math
from collections.abc import Callable
from typing import TypeVar

from streamcolor import Passes, working_seconds
from streamcolor_plugins.algorithms._watching import watched

_Result = TypeVar("_Result")
# A pass cannot be cut short, so none is begun that would end later than this after the limit.
_GRACE_SECONDS = 0.5


class OutOfTime(Exception):
    """The limit fell inside a round, which is then dropped whole."""


class Clock:
    """Time that is spent on compiling kernels does not count."""

    def __init__(self, started: float, limit: float | None) -> None:
        self._deadline = math.inf if limit is None else started + limit
        self._pass_began = self._last_pass = 0.0
        self.on_tick: Callable[[], None] = lambda: None

    @property
    def left(self) -> float:
        """Seconds, which are infinite if there is no limit."""
        return max(0.0, self._deadline - working_seconds())

    def tick(self) -> None:
        """Call this many times a second. It raises `OutOfTime` once the limit has passed."""
        if not self.left:
            raise OutOfTime
        self.on_tick()

    def in_time(self, passes: Passes[_Result]) -> Passes[_Result]:
        """The same passes, for as long as there is time for one more."""

        def begin() -> None:
            self.tick()
            if self._last_pass > self.left + _GRACE_SECONDS:
                raise OutOfTime
            self._pass_began = working_seconds()

        def end() -> None:
            self._last_pass = working_seconds() - self._pass_began

        return watched(passes, begin, end)
