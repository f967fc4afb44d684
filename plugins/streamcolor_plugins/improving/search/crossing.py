"""Two tabu searches that start again and again from crosses of their best colorings.

This is HEAD (Moalic and Gondran, 2018), which holds most records on random graphs. A child
takes the largest class that is left of each parent in turn. The best coloring of one cycle of
generations comes back as a parent after the next, which keeps the two from growing alike too
soon. When they have, they start afresh with longer generations.
"""

import numpy as np

from streamcolor import Array, kernel
from streamcolor_plugins.improving.search.core import Core, completed
from streamcolor_plugins.improving.search.tabu import Tabu, adjacency_matrix
from streamcolor_plugins.kit.randomness import draw

_MOVES_FOR_A_VERTEX = 12
_FOR_A_MOVE = 250
_CYCLE = 10


class Child(Tabu):
    """A search that makes its own start from `parents`, on the thread that runs it."""

    parents: tuple[Array, Array] | None = None

    def run(self, work: int) -> None:
        if self.parents is not None:
            child = cross(self._core, *self.parents, self._random_state)
            self.restart(completed(self._core, child, self._random_state))
            self.parents = None
        super().run(work)


class Crossing:
    """`pair` may run on two threads. Call `breed` whenever both have paused."""

    def __init__(self, core: Core, colors: Array, random_states: list[Array]) -> None:
        self._core = core
        self._blank = np.where(core.fixed, colors, core.num_colors).astype(np.uint32)
        starts, joined = (colors, self._blank), adjacency_matrix(core)
        self.pair = [
            Child(core, completed(core, start, random_state), random_state, joined)
            for start, random_state in zip(starts, random_states, strict=True)
        ]
        updates = joined.size // 12 if len(joined) else len(core.rows.values)
        self._length = _MOVES_FOR_A_VERTEX * (updates + _FOR_A_MOVE * len(colors))
        self._generation = 0
        self._elite: tuple[int, Array] | None = None
        self._earlier_elite: Array | None = None

    def breed(self) -> int:
        """Returns the work that each of the pair then has yet to do in its generation."""
        if self.pair[0].spent < self._length:
            return self._length - self.pair[0].spent
        first, second = (search.best for search in self.pair)
        leader = min(self.pair, key=lambda search: search.fewest)
        if self._elite is None or leader.fewest <= self._elite[0]:
            self._elite = leader.fewest, leader.best
        self._generation += 1
        if self._generation % _CYCLE == 0:
            if (elite := self._earlier_elite) is not None:
                nearer = self._distance(first, elite) <= self._distance(second, elite)
                first, second = elite, second if nearer else first
            self._earlier_elite, self._elite = self._elite[1], None
        if 100 * self._distance(first, second) <= len(first):
            first = second = self._blank
            self._length *= 2
            self._generation, self._elite, self._earlier_elite = 0, None, None
        self.pair[0].parents, self.pair[1].parents = (first, second), (second, first)
        return self._length

    def _distance(self, one: Array, other: Array) -> int:
        return _distance(one, other, *_scratch(self._core, 1))


def cross(core: Core, first: Array, second: Array, random_state: Array) -> Array:
    """A partial coloring, of the presets and of whole classes of the two parents."""
    child = np.empty_like(first)
    _cross(first, second, core.fixed, core.preset_colors, *_scratch(core, 2), child, random_state)
    return child


def _scratch(core: Core, parents: int) -> tuple[Array, Array, Array]:
    """For each parent, its classes as chains: their heads, the links, and a count for each."""
    classes = (parents, core.num_colors + 1)
    links = np.empty((parents, len(core.fixed)), np.int64)
    return np.full(classes, -1, np.int64), links, np.zeros(classes, np.int64)


@kernel
def _distance(one: Array, other: Array, heads: Array, links: Array, sizes: Array) -> int:
    """The vertices that are outside the class of `other` which most of their own class has."""
    for vertex in range(len(one)):
        links[0, vertex], heads[0, one[vertex]] = heads[0, one[vertex]], vertex
    distance = len(one)
    for head in heads[0]:
        largest = 0
        for step in (1, -1):
            vertex = head
            while vertex >= 0:
                sizes[0, other[vertex]] += step
                largest = max(largest, sizes[0, other[vertex]])
                vertex = links[0, vertex]
        distance -= largest
    return distance


@kernel
def _cross(
    first: Array,
    second: Array,
    fixed: Array,
    preset_colors: int,
    heads: Array,
    links: Array,
    sizes: Array,
    child: Array,
    random_state: Array,
) -> None:
    num_colors, fresh = sizes.shape[1] - 1, preset_colors
    for vertex in range(len(child)):
        child[vertex] = first[vertex] if fixed[vertex] else num_colors
        for side in range(0 if fixed[vertex] else 2):
            color = second[vertex] if side else first[vertex]
            links[side, vertex], heads[side, color] = heads[side, color], vertex
            sizes[side, color] += 1
    for turn in range(num_colors):
        side, taken, largest = turn % 2, -1, 0
        # The class of a preset keeps its color, and any other needs a color that is still free.
        choices = num_colors if fresh < num_colors else preset_colors
        random_state[0], shift = draw(random_state[0], choices)
        for step in range(shift, shift + choices):
            color = step if step < choices else step - choices
            if sizes[side, color] > largest:
                taken, largest = color, sizes[side, color]
        if taken < 0:
            continue
        vertex = heads[side, taken]
        while vertex >= 0:
            if child[vertex] == num_colors:
                child[vertex] = taken if taken < preset_colors else fresh
                sizes[0, first[vertex]] -= 1
                sizes[1, second[vertex]] -= 1
            vertex = links[side, vertex]
        if taken < preset_colors:
            sizes[1 - side, taken] = 0
        else:
            fresh += 1
