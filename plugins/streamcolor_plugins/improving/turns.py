"""What an improver is: a stage that does a fixed amount of work in each round."""

from collections.abc import Callable
from typing import NamedTuple

from streamcolor import Passes
from streamcolor_plugins.improving.clock import Clock
from streamcolor_plugins.improving.context import Context

# A round's work. On a large graph it keeps up with the cost of the round's first-fit, and on a
# tiny core it shrinks.
_WORK_FOR_A_ROUND = 1 << 24
_FOR_A_HELD_EDGE, _FOR_A_STREAMED_EDGE = 16, 64
_MOST_FOR_A_CORE_EDGE = 1 << 14


def work_for_a_round(num_edges: int, is_held: bool, searched_edges: int) -> int:
    for_an_edge = _FOR_A_HELD_EDGE if is_held else _FOR_A_STREAMED_EDGE
    work = max(_WORK_FOR_A_ROUND, for_an_edge * num_edges)
    return min(work, _MOST_FOR_A_CORE_EDGE * (searched_edges + 1))


class Turn(NamedTuple):
    """An improver's part of a round."""

    name: str
    colors: int
    passes: int
    hand_in: Callable[[], None]
    """Offers what was found. It is called only if the whole round is finished in time."""


class Improver:
    """Work is counted in steps of about a nanosecond. The clock only says when rounds end."""

    def __init__(self, context: Context, clock: Clock) -> None:
        self._workspace, self._terms, self._options, self._best, self._drafts = context
        self._graph, self._problem = context.workspace.graph, context.workspace.graph.problem
        self._clock = clock

    def has_work(self) -> bool:
        raise NotImplementedError

    def take_turn(self) -> Passes[Turn | None]:
        """Do a round's work. None means that it could do none, and has no more."""
        raise NotImplementedError

    def close(self) -> None:
        """The rounds are over."""
