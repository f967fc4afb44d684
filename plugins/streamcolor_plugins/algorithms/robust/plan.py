"""The sizes of Algorithm 2 at a given β, and what they cost in colors, edges and bytes."""

import math
from collections.abc import Iterator

import attrs

from streamcolor import Graph
from streamcolor_plugins.algorithms._one_pass import arithmetic
from streamcolor_plugins.algorithms._one_pass.blocks import (
    QUERY_BYTES_PER_EDGE,
    QUERY_BYTES_PER_VERTEX,
)
from streamcolor_plugins.algorithms._one_pass.sketches import (
    degree_limit,
    most_edges,
    spread_limit,
    tail_limit,
)

_BETA_STEPS = 100
_BYTES_PER_SKETCH = 400
_BYTES_PER_VERTEX = QUERY_BYTES_PER_VERTEX + 4
_BYTES_PER_EDGE = QUERY_BYTES_PER_EDGE + 8


def edges_within(graph: Graph, memory: int) -> int:
    """How many edges can be kept and colored in this memory.

    Replaying them into any plan that fits the same memory takes no more, since that needs
    none of the room in which a query works.
    """
    return max(1, (memory - _BYTES_PER_VERTEX * graph.num_vertices) // _BYTES_PER_EDGE)


def bytes_to_keep(graph: Graph, edges: int) -> int:
    return _BYTES_PER_VERTEX * graph.num_vertices + _BYTES_PER_EDGE * edges


def _round_up(power: float) -> int:
    # Floats give 27^(2/3) as a hair off 9, and that must not become 10.
    return max(1, math.ceil(power * (1 - 1e-12)))


@attrs.frozen
class Plan:
    """The paper's parameters, each rounded up.

    The bounds rest on four limits: the degrees over all A, those over all C, the degrees in the
    sketches in use, and the sketches' total size. Each fails with at most the given `chance`.
    """

    beta: float
    capacity: int
    """The edges in a full buffer: n·Δ^β."""
    width: int
    """The width of a level, and the fast threshold: Δ^((1+β)/2)."""
    slow_blocks: int
    """The range of each h: Δ^(2-2β)."""
    fast_blocks: int
    """The range of each g: Δ^(3(1-β)/2)."""

    @classmethod
    def at(cls, graph: Graph, beta: float) -> "Plan":
        degree = max(graph.max_degree, 1)
        return cls(
            beta=beta,
            capacity=_round_up(graph.num_vertices * degree**beta),
            width=min(_round_up(degree ** ((1 + beta) / 2)), degree),
            # Held below 2⁶¹, so that the fast blocks' numbers fit after these.
            slow_blocks=min(_round_up(degree ** (2 - 2 * beta)), 1 << 61),
            fast_blocks=_round_up(degree ** (1.5 * (1 - beta))),
        )

    @classmethod
    def choices(cls, graph: Graph) -> Iterator["Plan"]:
        """A plan for each β, in falling hundredths."""
        return (cls.at(graph, step / _BETA_STEPS) for step in range(_BETA_STEPS, -1, -1))

    @classmethod
    def largest_within(cls, graph: Graph, memory: int) -> "Plan":
        """The plan with the largest β that fits."""
        fitting = (plan for plan in cls.choices(graph) if plan.bytes(graph) <= memory)
        return next(fitting, cls.at(graph, 0.0))

    def epochs(self, graph: Graph) -> int:
        return arithmetic.epoch_count(most_edges(graph), self.capacity)

    def levels(self, graph: Graph) -> int:
        return int(arithmetic.level_of(graph.max_degree, self.width))

    def _rates(self, graph: Graph) -> tuple[float, float]:
        """The mean number of A sketches, and of C sketches, that store an edge."""
        later_levels = max(self.levels(graph) - 1, 0)
        return (self.epochs(graph) - 1) / self.slow_blocks, later_levels / self.fast_blocks

    def _degree_limits(self, graph: Graph, chance: float | None) -> list[int]:
        return [
            degree_limit(rate * graph.max_degree, graph.num_vertices, chance) if rate else 0
            for rate in self._rates(graph)
        ]

    def color_bound(self, graph: Graph, chance: float | None = None) -> int:
        """An answer uses one sketch at each vertex, and only its degree there counts."""
        count, degree = graph.num_vertices, graph.max_degree
        trials = max(count, 1 << 10) ** 2 if chance is None else max(count, 1) / chance
        trials *= self.epochs(graph) + self.levels(graph)
        limits = self._degree_limits(graph, chance)
        slow, fast = (
            min(self.width + min(limit, tail_limit(degree / blocks, trials)), degree) + 1
            for limit, blocks in zip(limits, (self.slow_blocks, self.fast_blocks), strict=True)
        )
        # A fast vertex has more than `width` buffered edges, so there are few, and none in level 1.
        fast_colors = max(self.levels(graph) - 1, 0) * self.fast_blocks * fast
        fast_vertices = 2 * self.capacity // (self.width + 1)
        return min(count, self.slow_blocks * slow + min(fast_colors, fast_vertices))

    def stored_edges_bound(self, graph: Graph, chance: float | None = None) -> int:
        """The buffer, and the smaller of two limits on all that the sketches ever take.

        An edge goes to a sketch only while the hash is secret at both of its ends. So whatever
        the adversary does, no two such events are correlated, and their variance is at most
        their mean. An edge can go to the A sketches of later epochs only, which halves that.
        """
        if self.epochs(graph) == 1:
            return most_edges(graph)
        slow_rate, fast_rate = self._rates(graph)
        mean = self.capacity * self.epochs(graph) * slow_rate / 2 + most_edges(graph) * fast_rate
        by_degrees = graph.num_vertices * sum(self._degree_limits(graph, chance)) // 2
        return self.capacity + min(by_degrees, spread_limit(mean, mean, graph.num_vertices, chance))

    def bytes(self, graph: Graph) -> int:
        """The peak, with room for twice the sketches' mean size."""
        edges, sketches = min(self.capacity, most_edges(graph)), 0
        if self.epochs(graph) > 1:
            edges += math.ceil(2 * most_edges(graph) * sum(self._rates(graph)))
            sketches = self.epochs(graph) + self.levels(graph)
        return bytes_to_keep(graph, edges) + _BYTES_PER_SKETCH * sketches
