"""Two tabu searches that start again and again from crosses of their best colorings.

This is HEAD (Moalic and Gondran, 2018), which holds most records on random graphs. A child
takes the largest class that is left of each parent in turn. The best coloring of one cycle of
generations comes back as a parent after the next, which keeps the two from growing alike too
soon. When they have, they start afresh with longer generations.
"""

import numpy as np

from streamcolor import Array, kernel
from streamcolor_plugins.algorithms.greedy.search.core import Core, completed
from streamcolor_plugins.algorithms.greedy.search.steps import draw
from streamcolor_plugins.algorithms.greedy.search.tabu import Tabu

_MOVES_FOR_A_VERTEX = 12
_FOR_A_MOVE = 150
_CYCLE = 10


class Crossing:
    """`pair` may run on two threads. Call `breed` whenever both have paused."""

    def __init__(self, core: Core, colors: Array, chances: list[Array]) -> None:
        self._core, self._chance = core, chances[0]
        self._blank = np.where(core.fixed, colors, core.num_colors).astype(np.uint32)
        starts = (colors, self._blank)
        self.pair = [
            Tabu(core, completed(core, start, chance), chance)
            for start, chance in zip(starts, chances, strict=True)
        ]
        self._length = _MOVES_FOR_A_VERTEX * (len(core.rows.values) + _FOR_A_MOVE * len(colors))
        self._generation = 0
        self._elite: tuple[int, Array] | None = None
        self._earlier_elite: Array | None = None

    @property
    def due(self) -> int:
        """The work that each of the pair has yet to do in this generation."""
        return self._length - self.pair[0].spent

    def breed(self) -> None:
        if self.due > 0:
            return
        parents = [search.best for search in self.pair]
        leader = min(self.pair, key=lambda search: search.fewest)
        if self._elite is None or leader.fewest <= self._elite[0]:
            self._elite = leader.fewest, leader.best
        self._generation += 1
        if self._generation % _CYCLE == 0:
            if self._earlier_elite is not None:
                far = [self._distance(parent, self._earlier_elite) for parent in parents]
                parents[int(far[1] < far[0])] = self._earlier_elite
            self._earlier_elite, self._elite = self._elite[1], None
        if 100 * self._distance(*parents) <= len(self._blank):
            parents = [self._blank, self._blank]
            self._length *= 2
            self._generation, self._elite, self._earlier_elite = 0, None, None
        for search, (first, second) in zip(self.pair, (parents, parents[::-1]), strict=True):
            child = cross(self._core, first, second, self._blank, self._chance)
            search.restart(completed(self._core, child, self._chance))

    def _distance(self, one: Array, other: Array) -> int:
        """The vertices that are outside the class of `other` which most of their own class has."""
        pairs, sizes = np.unique(one.astype(np.int64) << 32 | other, return_counts=True)
        largest = np.zeros(self._core.num_colors, np.int64)
        np.maximum.at(largest, pairs >> 32, sizes)
        return len(one) - int(largest.sum())


def cross(core: Core, first: Array, second: Array, blank: Array, chance: Array) -> Array:
    """A partial coloring that adds whole classes of the two parents to `blank`, the presets."""
    parents, child = np.stack([first, second]), blank.copy()
    count = core.num_colors + 1
    sizes = np.stack([np.bincount(parent[~core.fixed], minlength=count) for parent in parents])
    members = np.argsort(parents, axis=1)
    starts = np.stack([np.bincount(parent + 1, minlength=count + 1).cumsum() for parent in parents])
    _cross(parents, members, starts, sizes, core.preset_colors, child, chance)
    return child


@kernel
def _cross(
    parents: Array,
    members: Array,
    starts: Array,
    sizes: Array,
    preset_colors: int,
    child: Array,
    chance: Array,
) -> None:
    num_colors, fresh = sizes.shape[1] - 1, preset_colors
    for turn in range(num_colors):
        side, taken, largest = turn % 2, -1, 0
        # The class of a preset keeps its color, and any other needs a color that is still free.
        choices = num_colors if fresh < num_colors else preset_colors
        chance[0], shift = draw(chance[0], choices)
        for step in range(shift, shift + choices):
            color = step if step < choices else step - choices
            if sizes[side, color] > largest:
                taken, largest = color, sizes[side, color]
        if taken < 0:
            continue
        for vertex in members[side, starts[side, taken] : starts[side, taken + 1]]:
            if child[vertex] == num_colors:
                child[vertex] = taken if taken < preset_colors else fresh
                sizes[0, parents[0, vertex]] -= 1
                sizes[1, parents[1, vertex]] -= 1
        if taken < preset_colors:
            sizes[1 - side, taken] = 0
        else:
            fresh += 1
