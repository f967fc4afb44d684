"""First-fit coloring in a given order, exactly, in whatever memory there is.

The result is that of in-memory greedy coloring, vertex for vertex. Each pass takes the
longest next run of the order that fits: it keeps the edges inside the run, and for
neighbors that are already colored, one bit a color. Then the run is colored. Passes grow
about as √(edges / budget) on ordinary graphs, but have no good bound in the worst case.

Further rounds try other orders, and then iterated greedy (Culberson): first-fit over whole
color classes in a new sequence, which never adds a color. Each also does a fixed amount of
local search, which takes nothing from that sequence. The best coloring is the answer, once
its classes are evened out or capped if the user wants that. This algorithm is not in the paper.
"""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from streamcolor import Array, FoldAlgorithm, Graph, Passes, Run
from streamcolor_plugins.algorithms.greedy import held, orders
from streamcolor_plugins.algorithms.greedy.clock import Clock, OutOfTime
from streamcolor_plugins.algorithms.greedy.fitting import (
    Fitted,
    Fitter,
    class_sizes,
)
from streamcolor_plugins.algorithms.greedy.options import Options
from streamcolor_plugins.events.greedy import FirstFitKept, RoundEnded

# Bytes a vertex: its rank, its place and its color in a run; then the best and the last round;
# and the earlier coloring, or the one whose classes are resized.
_FOR_A_ROUND = 12
_FOR_MORE_ROUNDS = 16
_FOR_ANOTHER_COLORING = 8
# The least room to work in. Less would do, at the price of very many passes.
_ROOM_FOR_A_VERTEX = 20
_LEAST_ROOM = 1 << 16
# Where only the clock ends the rounds, later ones are announced if they gain something.
_ROUNDS_ANNOUNCED = 1000


class Greedy(FoldAlgorithm):
    """First-fit in a chosen order, in as many passes as the budget needs."""

    name = "greedy"
    deterministic = True
    takes_precolored = True
    uses_structure = True
    file_options = ("order", "start")
    _most_kept_edges: int | None = None
    _most_passes: int | None = None

    def __init__(
        self,
        order: Any = None,
        seed: int | None = None,
        effort: int | None = None,
        max_colors: int | None = None,
        time_limit: float | None = None,
        start: Any = None,
        balance: bool | None = None,
        max_class_size: int | None = None,
        minimize: str | None = None,
    ) -> None:
        self._options = Options.checked(
            order, seed, effort, max_colors, time_limit, start, balance, max_class_size, minimize
        )
        self.max_class_size = self._options.max_class_size
        if time_limit is not None:
            self.deterministic = False
        if orders.name_of(order) in orders.NEED_THE_GRAPH:
            self.holds_graph_for = f"--order {order}"

    def _first_orders(self, graph: Graph) -> list[Any]:
        order = self._options.order
        return list(graph.orders or ["largest-first"]) if order is None else [order]

    def _held_bytes(self, graph: Graph) -> int:
        options = self._options
        several = options.effort != 0 or len(self._first_orders(graph)) > 1
        others = (options.start is not None) + options.reshapes
        each = _FOR_A_ROUND + _FOR_MORE_ROUNDS * several + _FOR_ANOTHER_COLORING * others
        return graph.num_vertices * each

    def memory_needed(self, graph: Graph) -> int:
        room = _ROOM_FOR_A_VERTEX * graph.num_vertices + _LEAST_ROOM
        if set(map(orders.name_of, self._first_orders(graph))) & set(orders.NEED_THE_GRAPH):
            room = max(room, held.bytes_to_hold(graph))
        return self._held_bytes(graph) + room

    def color_bound(self, graph: Graph) -> int:
        if _has_rule(graph) or self._options.start is not None or self.max_class_size:
            return graph.num_vertices
        presets = np.empty(0) if graph.precolored is None else graph.precolored
        return graph.max_degree + 1 + len(np.unique(presets[presets > graph.max_degree]))

    def passes(self, graph: Graph, run: Run) -> Passes[Array]:
        options = self._options
        options.refuse_clashes(graph, self._most_passes is not None)
        self._graph, self._services = graph, run
        room = run.memory - self._held_bytes(graph)
        self._fitter = Fitter(graph, room, self._most_kept_edges, self._most_passes)
        self._clock = Clock(run.started, options.time_limit)
        self._round = self._effort = self._fewest = self.stored_edges = 0
        self._best = self._last = np.empty(0, np.int64)
        self._cost = 0.0
        self.best_so_far = self.missed_goal = None
        self._take_stock()
        yield from self._first_rounds()
        if options.effort != 0 and not self._is_done():
            yield from self._further_rounds()
        self._take_stock()
        del self._fitter
        return self._answer(self._best)

    def _first_rounds(self) -> Passes[None]:
        graph, options, fitter = self._graph, self._options, self._fitter
        for order in self._first_orders(graph):
            if not self._is_done():
                fitted = yield from fitter.color(
                    (yield from self._make_order(order)), graph.precolored, seek_clique=True
                )
                if not fitted.is_whole:
                    if self._round:
                        continue
                    colors = yield from self._finish_another_way(
                        fitted.colors, graph, self._services
                    )
                    fitted = fitted._replace(colors=colors)
                self._end_round(orders.name_of(order), fitted)
                del fitted
        if options.order is None and fitter.structure is not None and not self._is_done():
            for name, order in fitter.structure.orders(options.objective):
                self._end_round(name, (yield from fitter.color(order, graph.precolored)))
                if self._is_done():
                    break

    def _make_order(self, order: Any) -> Passes[Array]:
        if orders.name_of(order) in orders.NEED_THE_GRAPH:
            return held.starting_order(order, (yield from self._fitter.hold()))
        return orders.make_order(order, self._graph, self._services, self._options.seed)

    def _further_rounds(self) -> Passes[None]:
        graph, options, fitter, clock = self._graph, self._options, self._fitter, self._clock
        try:
            self._show_progress()
            if options.objective is None:
                yield from clock.in_time(fitter.hold_if_it_fits())
            further = self._further_orders()
            while self._effort != options.effort and not self._is_done():
                self._show_progress()
                name, order = next(further)
                fitted = yield from clock.in_time(fitter.color(order, graph.precolored))
                if not fitted.is_whole:
                    break
                self._end_round(name, fitted)
                self._effort += 1
                del order, fitted
        except OutOfTime:
            pass

    def _further_orders(self) -> Iterator[tuple[str, Array]]:
        graph, options, fitter = self._graph, self._options, self._fitter
        if options.objective is not None:
            assert graph.structure is not None
            for turn in itertools.count():
                yield "reweighted", graph.structure.next_order(self._best, turn, options.seed)
        played = [orders.name_of(order) for order in self._first_orders(graph)]
        if "largest-first" not in played:
            yield "largest-first", orders.make_order("largest-first", graph, self._services, 0)
        for name in orders.NEED_THE_GRAPH:
            if fitter.neighbors is not None and name not in played:
                yield name, held.starting_order(name, fitter.neighbors)
        self._last = self._best
        for turn in itertools.count():
            # Presets are in no class that moves, and may be too large to count by.
            free = self._last if graph.precolored is None else self._last * (graph.precolored < 0)
            yield orders.regrouped(free, turn, options.seed)

    def _end_round(self, name: str, fitted: Fitted) -> None:
        run, structure = self._services, self._graph.structure
        self._last, count = fitted.colors, len(class_sizes(fitted.colors))
        cost: float = count
        if self._options.objective is not None and structure is not None:
            cost = structure.cost(fitted.colors)
        if is_better := not self._round or cost < self._cost:
            self._cost, self._fewest = cost, count
            self._keep(fitted)
        if is_better or self._options.effort is not None or self._round < _ROUNDS_ANNOUNCED:
            run.announce(RoundEnded(self._round, name, count, self._fewest, fitted.passes))
        self._round += 1
        self._take_stock()

    def _keep(self, fitted: Fitted) -> None:
        self._best = self.best_so_far = fitted.colors
        if self._services.audited and not _has_rule(self._graph):
            self._services.announce(FirstFitKept(fitted.order, fitted.colors))

    def _take_stock(self) -> None:
        """Bring the declarations and the report up to date, since Ctrl-C may come at any time."""
        self.stored_edges = max(self.stored_edges or 0, self._fitter.stored_edges)
        self.clique = self._fitter.clique
        self._services.report.update(rounds=self._round, effort=self._effort)

    def _show_progress(self) -> None:
        """Raises `OutOfTime` once the limit has passed."""
        self._clock.check()
        options, floor = self._options, len(self._fitter.clique)
        text = f"Round {self._effort + 1:,}: {self._fewest:,} colors"
        if floor and options.objective is None:
            text += f", at least {floor:,}"
        fraction = self._effort / options.effort if options.effort else 0.0
        if options.time_limit:
            text += f", {self._clock.left:,.0f} s left"
            fraction = max(fraction, 1 - self._clock.left / options.time_limit)
        self._services.status(text, fraction)

    def _finish_another_way(self, partial: Array, graph: Graph, run: Run) -> Passes[Array]:
        """For a subclass that sets `_most_passes`."""
        raise NotImplementedError

    def _enough(self) -> int:
        """The count of colors at which the rounds end."""
        floor, goal = len(self._fitter.clique), self._options.goal
        if goal is None:
            return floor
        return goal if goal >= floor else self._fewest

    def _is_done(self) -> bool:
        counts = self._options.objective is None
        return counts and self._round > 0 and self._fewest <= self._enough()

    def _answer(self, colors: Array) -> Array:
        sizes, options = class_sizes(colors), self._options
        self._services.report["class_sizes"] = sizes.tolist()
        if options.goal is not None and len(sizes) > options.goal:
            self.missed_goal = (
                f"--max-colors {options.goal} was missed: the best coloring has {len(sizes)} "
                f"colors. {self._advice(options.goal)}"
            )
        return colors

    def _advice(self, goal: int) -> str:
        if self.clique is not None and (floor := len(self.clique)) > goal:
            return f"None can have fewer than {floor}, since {floor} vertices form a clique."
        if (cap := self.max_class_size) and (floor := -(-self._graph.num_vertices // cap)) > goal:
            return f"None can have fewer than {floor}, with --max-class-size {cap}."
        if self._effort != self._options.effort and self._options.time_limit is not None:
            return "A longer --time-limit may find fewer."
        return "A higher --effort may find fewer."


def _has_rule(graph: Graph) -> bool:
    return graph.structure is not None and graph.structure.rule is not None
