"""What an improver is: a stage that does a fixed amount of work in each round."""

from collections.abc import Callable
from typing import NamedTuple

from streamcolor import Passes
from streamcolor_plugins.improving.best import Best
from streamcolor_plugins.improving.clock import Clock
from streamcolor_plugins.improving.options import Options
from streamcolor_plugins.improving.terms import Terms
from streamcolor_plugins.improving.workspace import Workspace


class Turn(NamedTuple):
    """An improver's part of a round."""

    name: str
    colors: int
    passes: int
    hand_in: Callable[[], None]
    """Offers what was found. It is called only if the whole round is finished in time."""


class Improver:
    """Work is counted in steps of about a nanosecond. The clock only says when rounds end."""

    def __init__(
        self, work: Workspace, terms: Terms, options: Options, best: Best, clock: Clock
    ) -> None:
        self._work, self._terms, self._options, self._best = work, terms, options, best
        self._clock = clock

    def has_work(self) -> bool:
        raise NotImplementedError

    def take_turn(self) -> Passes[Turn | None]:
        """Do a round's work. None means that it could do none, and has no more."""
        raise NotImplementedError

    def close(self) -> None:
        """The rounds are over."""
