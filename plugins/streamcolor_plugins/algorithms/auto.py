"""The default: `greedy`, which can hand over to `deterministic` to bound its passes.

Greedy uses few colors, but has no good worst-case bound on passes. Algorithm 1 has one, and
it starts from any proper partial coloring. Where every list is longer than its vertex's degree
and nothing else is asked for, `list` runs in its place.
"""

from typing import Any

import attrs

from streamcolor import Array, Graph, Passes, Run, checked_option, flag, frozen, load_plugin
from streamcolor_plugins.algorithms.greedy import Greedy
from streamcolor_plugins.events.greedy import HandedOver

# Bytes a vertex that greedy still holds: its order and its partial coloring.
_LEFT_BY_GREEDY = 12


class Auto(Greedy):
    """Greedy, or list coloring when lists are given."""

    with_lists = "list"

    def __init__(
        self,
        order: Any = None,
        seed: int | None = None,
        effort: int | None = None,
        max_colors: int | None = None,
        greedy_passes: int | None = None,
        time_limit: float | None = None,
        start: Any = None,
        balance: bool | None = None,
        max_class_size: int | None = None,
        minimize: str | None = None,
        prove: bool | None = None,
    ) -> None:
        super().__init__(
            order,
            seed,
            effort,
            max_colors,
            time_limit,
            start,
            balance,
            max_class_size,
            minimize,
            prove,
        )
        if greedy_passes is not None:
            self._most_passes = checked_option("greedy_passes", greedy_passes)
            self._successor = load_plugin("algorithms", "deterministic")
            self.announces_epochs = True

    def memory_needed(self, graph: Graph) -> int:
        needed = super().memory_needed(graph)
        if self._most_passes is None:
            return needed
        return max(
            needed, self._successor.memory_needed(graph) + _LEFT_BY_GREEDY * len(graph.labels)
        )

    def passes(self, graph: Graph, run: Run) -> Passes[Array]:
        self.name = "greedy"
        return super().passes(graph, run)

    def _finish_another_way(self, partial: Array, graph: Graph, run: Run) -> Passes[Array]:
        uncolored = int((partial < 0).sum())
        run.notice(
            f"{flag('greedy_passes', self._most_passes)} left {uncolored:,} vertices uncolored. "
            "The deterministic algorithm finishes them, so the number of colors may rise."
        )
        run.announce(HandedOver(self._most_passes or 0, uncolored))
        self.name = "greedy+deterministic"
        colors: Array = yield from self._successor.passes(
            attrs.evolve(graph, precolored=frozen(partial)),
            attrs.evolve(run, memory=run.memory - _LEFT_BY_GREEDY * graph.num_vertices),
        )
        self.stored_edges = max(self.stored_edges or 0, self._successor.stored_edges or 0)
        return colors
