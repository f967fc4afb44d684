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
from streamcolor_plugins.algorithms._one_pass.sketches import degree_limit, most_edges

_BETA_STEPS = 100
_BYTES_PER_SKETCH = 400


def _round_up(power: float) -> int:
    # Floats give 27^(2/3) as a hair off 9, and that must not become 10.
    return max(1, math.ceil(power * (1 - 1e-12)))


@attrs.frozen
class Plan:
    """The paper's parameters, each rounded up."""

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
            width=arithmetic.level_width(_round_up(degree ** ((1 + beta) / 2)), degree),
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

    def _degree_limits(self, graph: Graph) -> list[int]:
        return [
            degree_limit(rate * graph.max_degree, graph.num_vertices) if rate else 0
            for rate in self._rates(graph)
        ]

    def color_bound(self, graph: Graph) -> int:
        slow, fast = (
            arithmetic.block_palette(self.width, limit, graph.max_degree)
            for limit in self._degree_limits(graph)
        )
        # A fast vertex has more than `width` edges, so none is in level 1.
        fast_palettes = max(self.levels(graph) - 1, 0) * self.fast_blocks
        return min(graph.num_vertices, self.slow_blocks * slow + fast_palettes * fast)

    def stored_edges_bound(self, graph: Graph) -> int:
        if self.epochs(graph) == 1:
            return most_edges(graph)
        return self.capacity + graph.num_vertices * sum(self._degree_limits(graph)) // 2

    def bytes(self, graph: Graph) -> int:
        """The peak, with room for twice the sketches' mean size."""
        edges = min(self.capacity, most_edges(graph))
        fixed = graph.num_vertices * (QUERY_BYTES_PER_VERTEX + 4)
        if self.epochs(graph) > 1:
            edges += math.ceil(2 * most_edges(graph) * sum(self._rates(graph)))
            fixed += _BYTES_PER_SKETCH * (self.epochs(graph) + self.levels(graph))
        return fixed + edges * (QUERY_BYTES_PER_EDGE + 8)
