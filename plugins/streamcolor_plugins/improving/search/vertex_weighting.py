"""Vertex weighting: a valid partial coloring, and a queue of the vertices that have no color.

The next vertex takes the color that costs least, give or take some noise. The cost is the priority
of those that must leave: its neighbors there, and others until the class has room. They join the
queue and gain priority, so vertices that are hard to place come to stay. This is the conflict
optimizer of the CG:SHOP 2022 challenge (Crombez and others), extended to lists and capacities. It
needs no table, and does best on geometric graphs.

Where vertices have homes, it costs a little to put one elsewhere, and more to turn one out of its
home.
"""

from typing import Any, NamedTuple

import numpy as np

from streamcolor import Array, lean
from streamcolor_plugins.improving.neighborhoods import Neighborhoods, gather
from streamcolor_plugins.improving.numbering import class_loads
from streamcolor_plugins.improving.terms import Limits
from streamcolor_plugins.kit.integers import wide
from streamcolor_plugins.kit.randomness import draw

# The entries of `counts`: where the queue begins, its length, one past the highest open class, the
# vertex that may take only its home or else -1, and how many vertices a trial has moved.
FIRST, WAITING, OPEN_BELOW, SENT_HOME, MOVED, CLOSED = range(6)
FIXED = 1 << 30
"""The priority of a preset. A cost that has reached it rules the color out."""
AT_HOME = 2
"""The priority that a vertex has on top while it is at home, and the cost of any other color."""
_HIGHEST = 1 << 20
# Each cost is raised by a random share of itself, of up to this many 1024ths. Geometric graphs
# want little noise and others more, so the amounts take turns. Packing weights wants the most.
_NOISES, _NOISES_FOR_WEIGHTS = (400, 1000), (1000, 1300)
_WORK_FOR_A_TURN = 1 << 25
# Room is made by choosing among this many of a class's oldest members, at most this many times.
_CANDIDATES = 16
_NO_LIMITS = Limits()


class SearchState(NamedTuple):
    colors: Array
    """Each vertex's color (uint32). One past the last color is none."""
    priorities: Array
    queue: Array
    spaces: Array
    """The weight that each class has room for. A closed class has -1."""
    rings: Array
    """Each class is a ring of its movable members, oldest first, through a node of its own."""
    counts: Array
    random_state: Array
    costs: Array
    freed: Array
    """For each color, the weight of the current vertex's neighbors there."""
    is_leaving: Array
    leaving: Array
    earlier: Array
    """In a trial that may be undone, the color that each moved vertex had. For others, -1."""
    moved: Array


class VertexWeighting:
    """No class may be past its capacity at first. A closed class has capacity -1, and is empty."""

    def __init__(
        self,
        around: Neighborhoods,
        fixed: Array,
        colors: Array,
        capacities: Array,
        random_state: Array,
        limits: Limits = _NO_LIMITS,
    ) -> None:
        self.around, self.limits, self.colors, self.spent = around, limits, colors, 0
        count, none = len(colors), len(capacities)
        weights = limits.weights if len(limits.weights) else None
        priorities = np.ones(count, np.int32)
        if len(limits.homes):
            priorities[limits.homes == colors] += AT_HOME
        priorities[fixed] = FIXED
        if len(limits.starts):
            priorities[limits.is_listed & (np.diff(limits.starts) == 1) & (colors < none)] = FIXED
        rings = np.tile(np.arange(count + none + 1, dtype=np.uint32), (2, 1))
        _make_rings(colors, fixed, none, rings)
        open_below = np.flatnonzero(capacities >= 0).max(initial=-1) + 1
        self.state = SearchState(
            colors,
            priorities,
            np.zeros(count, np.uint32),
            np.append(capacities, 0) - class_loads(colors, weights, none + 1),
            rings,
            np.array([0, 0, open_below, -1, 0, (capacities < 0).sum()], np.int64),
            random_state,
            np.zeros(none + 1, np.int64),
            np.zeros(none + 1, np.int64),
            np.zeros(len(limits.weights), np.bool_),
            np.empty(count, np.uint32),
            np.full(len(limits.homes), -1, np.int32),
            np.empty(len(limits.homes), np.uint32),
        )
        self.queue_uncolored()

    def queue_uncolored(self) -> None:
        state = self.state
        waiting = np.flatnonzero(self.colors == len(state.spaces) - 1)
        state.queue[: len(waiting)] = waiting
        state.counts[[FIRST, WAITING]] = 0, len(waiting)

    @property
    def waiting(self) -> int:
        return int(self.state.counts[WAITING])

    @property
    def solved(self) -> bool:
        return self.waiting == 0

    def run(self, work: int) -> int:
        """Returns the work that it did, which is less if it has solved the problem."""
        noises = _NOISES_FOR_WEIGHTS if len(self.limits.weights) else _NOISES
        noise = noises[self.spent // _WORK_FOR_A_TURN % len(noises)]
        self.spent += work
        return work - search(self.around, self.limits, self.state, noise, work, work)


@lean
def _make_rings(colors: Array, fixed: Array, num_colors: int, rings: Array) -> None:
    for vertex in range(len(colors)):
        if colors[vertex] < num_colors and not fixed[vertex]:
            link(rings, vertex, len(colors) + wide(colors[vertex]))


@lean
def link(rings: Array, vertex: int, node: int) -> None:
    """Make a vertex the newest member of the ring through a node."""
    newest = rings[1, node]
    rings[0, vertex], rings[1, vertex] = node, newest
    rings[0, newest] = rings[1, node] = vertex


@lean
def unlink(rings: Array, vertex: int) -> None:
    after, before = rings[0, vertex], rings[1, vertex]
    rings[0, before], rings[1, after] = after, before


@lean
def _make_room(
    after: Array,
    node: int,
    need: int,
    priorities: Array,
    weights: Array,
    is_leaving: Array,
    leaving: Array,
) -> tuple[int, int, int]:
    """Choose members to free a weight, by least priority for each unit that is still needed.

    Returns their cost, how many it has put in `leaving`, and the work.
    """
    cost = count = work = 0
    oldest = after[node]
    while need > 0 and cost < FIXED:
        while oldest != node and (is_leaving[oldest] or not weights[oldest]):
            oldest, work = after[oldest], work + 2
        if oldest == node:
            cost = FIXED
            break
        best, other = oldest, after[oldest]
        for _ in range(_CANDIDATES if count < _CANDIDATES else 0):
            if other == node:
                break
            gain, best_gain = float(min(weights[other], need)), float(min(weights[best], need))
            if priorities[other] * best_gain < priorities[best] * gain and not is_leaving[other]:
                best = other
            other, work = after[other], work + 3
        leaving[count], is_leaving[best] = best, True
        cost, need, count = cost + priorities[best], need - weights[best], count + 1
    for index in range(count):
        is_leaving[leaving[index]] = False
    return cost, count, work + 8 * count


@lean
def _price(cost: int, random: Any, most_noise: int) -> tuple[Any, int]:
    """The generator's next state, and a cost with noise, in 1024ths."""
    random, noise = draw(random, most_noise)
    return random, cost * (1024 + noise) + noise if cost < FIXED else FIXED << 12


@lean
def search(
    around: Neighborhoods,
    limits: Limits,
    state: SearchState,
    most_noise: int,
    work: int,
    moves: int,
) -> int:
    """Go on until no vertex waits, or the work or the moves are used up. Returns the work left."""
    colors, priorities, queue, spaces, rings, counts, random_state = state[:7]
    costs, freed, is_leaving, leaving, earlier, moved = state[7:]
    offsets, neighbors, after = around.offsets, around.neighbors, rings[0]
    starts, options, is_listed, ceilings, weights, homes, num_homes = limits
    count, none = len(colors), len(costs) - 1
    first, waiting, sent_home, random = (
        counts[FIRST],
        counts[WAITING],
        counts[SENT_HOME],
        random_state[0],
    )
    is_weighted, has_rows, has_homes = len(weights) > 0, len(starts) > 0, len(homes) > 0
    is_plain = not (is_weighted or has_rows or has_homes or counts[CLOSED])
    while waiting and work > 0 and moves:
        vertex = wide(queue[first])
        first = first + 1 if first + 1 < count else 0
        waiting, moves = waiting - 1, moves - 1
        if len(offsets):
            start, stop = offsets[vertex], offsets[vertex + 1]
        else:
            start, (stop, walked) = 0, gather(around, vertex)
            work -= walked

        # The vertex's candidates are a stretch of its list, or else of all colors.
        listed = has_rows and is_listed[vertex]
        low, high = 0, min(counts[OPEN_BELOW], ceilings[vertex] if has_rows else none)
        if listed:
            low, high = starts[vertex], starts[vertex + 1]
            for at in range(low, high):
                costs[options[at]] = freed[options[at]] = 0
        else:
            for slot in range(np.uint64(high)):
                costs[slot] = 0
            for slot in range(np.uint64(high * is_weighted)):
                freed[slot] = 0
        for index in range(np.uint64(start), np.uint64(stop)):
            costs[colors[neighbors[index]]] += priorities[neighbors[index]]
        if is_weighted:
            for index in range(np.uint64(start), np.uint64(stop)):
                freed[colors[neighbors[index]]] += weights[neighbors[index]]
                is_leaving[neighbors[index]] = True
            work -= stop - start
        if has_rows and not listed:
            for at in range(starts[vertex], starts[vertex + 1]):
                costs[options[at]] = FIXED
        work -= 40 + (stop - start) * 3 // 4 + 2 * (high - low)

        weight = weights[vertex] if is_weighted else 1
        home = homes[vertex] if has_homes else -1
        new, least = none, FIXED << 12
        # Without limits, a loop that tests for none of them is nearly twice as fast.
        for slot in range(np.uint64(high * is_plain)):
            cost = costs[slot]
            if not cost and not spaces[slot]:
                oldest = after[count + wide(slot)]
                cost = priorities[oldest] if oldest < count else FIXED
            random, price = _price(cost, random, most_noise)
            if price < least:
                new, least = wide(slot), price
        for at in range(low, 0 if is_plain else high):
            color = options[at] if listed else at
            if spaces[color] < 0 or (vertex == sent_home and color != home):
                continue
            cost = costs[color]
            if has_homes and color != home:
                cost += AT_HOME + (color >= num_homes)
            if not is_weighted:
                if not costs[color] and not spaces[color]:
                    oldest = after[count + color]
                    cost += priorities[oldest] if oldest < count else FIXED
            elif weight > spaces[color] + freed[color] and cost << 10 < least:
                need = weight - spaces[color] - freed[color]
                extra, _, spent = _make_room(
                    after, count + color, need, priorities, weights, is_leaving, leaving
                )
                cost, work = cost + extra, work - spent
            random, price = _price(cost, random, most_noise)
            if price < least:
                new, least = color, price

        # Those leave that make room, and neighbors until their priority is used up.
        evicted, cost = 0, costs[new] if new < none else 0
        if is_weighted:
            if new < none:
                need = weight - spaces[new] - freed[new]
                evicted = _make_room(
                    after, count + new, need, priorities, weights, is_leaving, leaving
                )[1]
            for index in range(np.uint64(start), np.uint64(stop)):
                is_leaving[neighbors[index]] = False
        elif new < none and not cost and not spaces[new]:
            leaving[0], evicted = after[count + new], 1
        at = start
        while cost:
            other = neighbors[np.uint64(at)]
            if colors[other] == new:
                leaving[evicted], evicted, cost = other, evicted + 1, cost - priorities[other]
            at += 1
        for index in range(evicted):
            other = wide(leaving[index])
            unlink(rings, other)
            colors[other] = none
            spaces[new] += weights[other] if is_weighted else 1
            raised = priorities[other] + 1 - AT_HOME * (has_homes and homes[other] == new)
            priorities[other] = min(raised, _HIGHEST)
            queue[(first + waiting) % count] = other
            waiting += 1
            if counts[MOVED] and earlier[other] < 0:
                earlier[other], moved[counts[MOVED]] = new, other
                counts[MOVED] += 1
        if new == none:
            queue[(first + waiting) % count] = vertex
            waiting += 1
        else:
            link(rings, vertex, count + new)
            colors[vertex] = new
            spaces[new] -= weight
            priorities[vertex] += AT_HOME * (new == home)
            if vertex == sent_home or (listed and high - low == 1):
                priorities[vertex] = FIXED
    counts[FIRST], counts[WAITING], random_state[0] = first, waiting, random
    return work
