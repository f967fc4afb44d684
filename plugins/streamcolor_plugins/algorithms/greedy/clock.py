"""The time limit. The clock decides how many rounds there are, and never what a round does."""

import math
import time
from collections.abc import Callable
from typing import TypeVar

from streamcolor import Passes
from streamcolor_plugins.algorithms._watching import watched

_Result = TypeVar("_Result")
# A pass cannot be cut short, so none is begun that would end later than this after the limit.
_GRACE_SECONDS = 0.5


class OutOfTime(Exception):
    """The limit fell inside a round, which is then dropped whole."""


class Clock:
    def __init__(self, started: float, limit: float | None) -> None:
        self._deadline = math.inf if limit is None else started + limit
        self._pass_began = self._last_pass = 0.0

    @property
    def left(self) -> float:
        """Seconds, which are infinite if there is no limit."""
        return max(0.0, self._deadline - time.perf_counter())

    def check(self) -> None:
        if not self.left:
            raise OutOfTime

    def in_time(self, passes: Passes[_Result], before_each: Callable[[], None]) -> Passes[_Result]:
        """The same passes, for as long as there is time for one more."""

        def begin() -> None:
            before_each()
            if not self.left or self._last_pass > self.left + _GRACE_SECONDS:
                raise OutOfTime
            self._pass_began = time.perf_counter()

        def end() -> None:
            self._last_pass = time.perf_counter() - self._pass_began

        return watched(passes, begin, end)
