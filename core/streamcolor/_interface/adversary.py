"""What an adversary in a duel must offer."""

from typing import Any, Protocol, runtime_checkable

import numpy as np

from streamcolor._base.kernel import Array


@runtime_checkable
class Adversary(Protocol):
    """Chooses edges after seeing each answer. A class needs the methods, and no base."""

    def start(self, num_vertices: int, max_degree: int, random: np.random.Generator, /) -> None:
        """A game begins on a graph with no edges."""

    def move(self, colors: Array, /) -> Any:
        """The next edges, as pairs or a `(k, 2)` array. None, or no edges, ends the game."""
