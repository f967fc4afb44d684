"""First-fit coloring in a given order, exactly, in whatever memory there is.

The result is that of in-memory greedy coloring, vertex for vertex. Each pass takes the
longest next run of the order that fits: it keeps the edges inside the run, and for
neighbors that are already colored, one bit a color. Then the run is colored. Passes grow
about as √(edges / budget) on ordinary graphs, but have no good bound in the worst case.

Further rounds try other orders, and then iterated greedy (Culberson): first-fit over whole
color classes in a new sequence, which never adds a color. The best round is the answer.
This algorithm is not in the paper.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from streamcolor import AlgorithmError, Array, FoldAlgorithm, Graph, Passes, Rows, Run, UsageError
from streamcolor_plugins.algorithms.greedy import held, orders
from streamcolor_plugins.algorithms.greedy.streamed import StreamedFirstFit
from streamcolor_plugins.events.greedy import FirstFitKept, RoundEnded

# Bytes a vertex: its rank, its place and its color in a run; then the best and the last round.
_FOR_A_ROUND = 12
_FOR_MORE_ROUNDS = 16
# The least room to work in. Less would do, at the price of very many passes.
_ROOM_FOR_A_VERTEX = 20
_LEAST_ROOM = 1 << 16


def whole_number(flag: str, value: Any, least: int | None) -> int:
    is_whole = isinstance(value, int | np.integer) and not isinstance(value, bool)
    if not is_whole or (least is not None and value < least):
        floor = "" if least is None else f" of at least {least}"
        raise UsageError(f"{flag} takes a whole number{floor}, not {value!r}.")
    return int(value)


class Greedy(FoldAlgorithm):
    """First-fit in a chosen order, in as many passes as the budget needs."""

    name = "greedy"
    deterministic = True
    takes_precolored = True
    file_options = ("order",)
    _most_kept_edges: int | None = None
    _most_passes: int | None = None

    def __init__(
        self,
        order: Any = None,
        seed: int | None = None,
        effort: int | None = None,
        max_colors: int | None = None,
    ) -> None:
        if order is not None:
            orders.check_order(order)
        self._order = order
        self._seed = 0 if seed is None else whole_number("--seed", seed, None)
        self._goal = None if max_colors is None else whole_number("--max-colors", max_colors, 0)
        self._effort = 0 if max_colors is None else 100
        if effort is not None:
            self._effort = whole_number("--effort", effort, 0)

    def _first_orders(self, graph: Graph) -> list[Any]:
        return list(graph.orders or ["largest-first"]) if self._order is None else [self._order]

    def _held_bytes(self, graph: Graph) -> int:
        several = self._effort or len(self._first_orders(graph)) > 1
        return graph.num_vertices * (_FOR_A_ROUND + (_FOR_MORE_ROUNDS if several else 0))

    def memory_needed(self, graph: Graph) -> int:
        return self._held_bytes(graph) + _ROOM_FOR_A_VERTEX * graph.num_vertices + _LEAST_ROOM

    def color_bound(self, graph: Graph) -> int:
        presets = np.empty(0) if graph.precolored is None else graph.precolored
        return graph.max_degree + 1 + len(np.unique(presets[presets > graph.max_degree]))

    def passes(self, graph: Graph, run: Run) -> Passes[Array]:
        self._graph, self._services = graph, run
        self._room = run.memory - self._held_bytes(graph)
        self._neighbors: Rows | None = None
        self._round = self._fewest = self.stored_edges = 0
        self._last = np.empty(0, np.int64)
        self.best_so_far, self.clique = None, np.empty(0, np.int64)
        for order in self._first_orders(graph):
            if not self._is_done():
                made = orders.make_order(order, graph, run, self._seed)
                yield from self._play(orders.name_of(order), made, seek_clique=True)
        if self._effort and not self._is_done():
            if held.bytes_to_hold(graph) <= self._room and self._most_kept_edges is None:
                self._neighbors = yield from held.hold(graph)
                self.stored_edges = graph.num_edges
            further = self._further_orders()
            for _ in range(self._effort):
                if self._is_done() or not (yield from self._play(*next(further))):
                    break
        self._neighbors = None
        return self._answer()

    def _further_orders(self) -> Iterator[tuple[str, Array]]:
        graph = self._graph
        if "largest-first" not in map(orders.name_of, self._first_orders(graph)):
            yield (
                "largest-first",
                orders.make_order("largest-first", graph, self._services, self._seed),
            )
        if self._neighbors is not None:
            for name in held.STARTS:
                yield name, held.starting_order(name, self._neighbors)
        assert self.best_so_far is not None
        self._last = self.best_so_far
        for turn in range(self._effort):
            # Presets are in no class that moves, and may be too large to count by.
            free = self._last if graph.precolored is None else self._last * (graph.precolored < 0)
            yield orders.regrouped(free, turn, self._seed)

    def _play(self, name: str, order: Array, seek_clique: bool = False) -> Passes[bool]:
        """One round. Returns whether it colored every vertex in the passes allowed."""
        graph, run, passes = self._graph, self._services, 0
        if graph.precolored is not None:
            order = order[graph.precolored[order] < 0]
        if self._neighbors is not None:
            colors = held.color_held(self._neighbors, order, graph)
            kept = FirstFitKept(order, colors)
        else:
            fit = StreamedFirstFit(graph, order, self._room, self._most_kept_edges, seek_clique)
            colors = yield from fit.color(self._most_passes)
            kept, passes = FirstFitKept(order[: fit.colored], colors), fit.passes
            self.stored_edges = max(self.stored_edges or 0, fit.stored_edges)
            self.clique = max(fit.clique, self._known_clique(), key=len)
            del fit
            if len(kept.order) < len(order):
                if self._round:
                    return False
                colors = yield from self._finish_another_way(colors, graph, run)
        self._last, count = colors, len(_class_sizes(colors))
        if not self._round or count < self._fewest:
            self._fewest, self.best_so_far = count, colors
            if run.audited:
                run.announce(kept)
        run.announce(RoundEnded(self._round, name, count, self._fewest, passes))
        self._round += 1
        return True

    def _finish_another_way(self, partial: Array, graph: Graph, run: Run) -> Passes[Array]:
        """For a subclass that sets `_most_passes`."""
        raise NotImplementedError

    def _known_clique(self) -> Array:
        return max((c for c in (self.clique, self._graph.clique) if c is not None), key=len)

    def _is_done(self) -> bool:
        floor = len(self._known_clique())
        if self._goal is not None and self._goal < floor:
            floor = self._fewest
        return self._round > 0 and self._fewest <= max(floor, self._goal or 0)

    def _answer(self) -> Array:
        assert self.best_so_far is not None
        if self._goal is not None and self._fewest > self._goal:
            floor = len(self._known_clique())
            raise AlgorithmError(
                f"--max-colors {self._goal} was missed: the best coloring has {self._fewest} "
                "colors. "
                + (
                    f"None can have fewer than {floor}, since {floor} vertices form a clique."
                    if floor > self._goal
                    else "A higher --effort may find fewer."
                )
            )
        self._services.report["rounds"] = self._round
        self._services.report["class_sizes"] = _class_sizes(self.best_so_far).tolist()
        return self.best_so_far


def _class_sizes(colors: Array) -> Array:
    if colors.max(initial=0) > len(colors):
        return np.unique(colors, return_counts=True)[1]
    sizes = np.bincount(colors)
    return sizes[sizes > 0]
