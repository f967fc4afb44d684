"""First-fit coloring in a given order, exactly, in whatever memory there is.

The result is that of in-memory greedy coloring, vertex for vertex. Each pass takes the
longest next window of the order that fits: it keeps the edges inside the window, and for
neighbors that are already colored, one bit a color. Then the window is colored. Passes grow
about as √(edges / budget) on ordinary graphs, but have no good bound in the worst case.

Further rounds try other orders, and then iterated greedy (Culberson): first-fit over whole
color classes in a new sequence, which never adds a color. Each also does a fixed amount of
local search, which takes nothing from that sequence. The best coloring is the answer, once
its classes are evened out or capped if the user wants that. This algorithm is not in the paper.
"""

import contextlib
import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from streamcolor import Array, FoldAlgorithm, Graph, Passes, Run, flag
from streamcolor_plugins.algorithms.greedy import held, orders
from streamcolor_plugins.algorithms.greedy.clock import Clock, OutOfTime
from streamcolor_plugins.algorithms.greedy.fitting import (
    Fitted,
    Fitter,
    class_sizes,
    not_first_fit,
)
from streamcolor_plugins.algorithms.greedy.options import Options
from streamcolor_plugins.algorithms.greedy.palette import Palette
from streamcolor_plugins.events.greedy import FirstFitKept, RoundEnded, SearchSucceeded

if TYPE_CHECKING:
    from streamcolor_plugins.algorithms.greedy.search import Found, Search

_Result = TypeVar("_Result")
# Bytes a vertex: its rank, its place and its color in a window; then the best and the last round;
# and each further coloring that repairing or resizing keeps.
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
            self.holds_graph_for = f"{flag('order', order)}"

    def _first_orders(self, graph: Graph) -> list[Any]:
        order = self._options.order
        return list(graph.orders or ["largest-first"]) if order is None else [order]

    def _held_bytes(self, graph: Graph) -> int:
        options = self._options
        several = options.effort != 0 or len(self._first_orders(graph)) > 1
        others = (
            2 * (options.start is not None)
            + options.balance
            + 2 * (self.max_class_size is not None)
        )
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
        self._fitter = Fitter(graph, room, run, self._most_kept_edges, self._most_passes)
        self._clock = Clock(run.started, options.time_limit)
        self._round = self._effort = self._fewest = self.stored_edges = 0
        self._best = self._last = np.empty(0, np.int64)
        # Iterated greedy begins from the best first-fit coloring, whatever the search has found.
        self._best_fit: Array | None = self._best
        self._cost = 0.0
        self._preset_colors = Palette(graph.precolored).num_presets
        self._searched = graph.num_vertices + 1
        self.best_so_far = self.missed_goal = None
        self._take_stock()
        self._start: Array | None = None
        if self.max_class_size is not None:
            from streamcolor_plugins.algorithms.greedy.moving import sizes

            sizes.refuse_crowded_presets(graph, self.max_class_size)
        yield from self._first_rounds() if options.start is None else self._repair()
        if options.effort != 0 and not self._is_done():
            yield from self._further_rounds()
        self._best_fit, self._last = None, self._best
        if options.reshapes:
            yield from self._reshape()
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

    def _repair(self) -> Passes[None]:
        from streamcolor_plugins.algorithms.greedy.moving import repair

        self._start = repair.read_start(self._options.start, self._services)
        staying = yield from repair.colors_that_stay(self._fitter, self._start)
        order = yield from self._make_order(self._first_orders(self._graph)[0])
        self._end_round("repaired", (yield from self._fitter.color(order, staying, True)))

    def _reshape(self) -> Passes[None]:
        from streamcolor_plugins.algorithms.greedy.moving.sizes import Classes

        cap, fitter = self.max_class_size, self._fitter
        is_capped = cap is None or class_sizes(self._best).max(initial=0) <= cap
        if is_capped and not self._options.balance:
            return
        yield from fitter.hold_if_it_fits()
        classes = Classes(self._graph, self._best)
        if cap is not None and not is_capped:
            yield from classes.cap(cap, fitter, self._services, self._options.seed)
        if self._options.balance:
            yield from classes.balance(fitter, self._services, self._options.seed)
        self._offer(not_first_fit(classes.colors()))

    def _make_order(self, order: Any) -> Passes[Array]:
        if orders.name_of(order) in orders.NEED_THE_GRAPH:
            return held.starting_order(order, (yield from self._fitter.hold()))
        return orders.make_order(order, self._graph, self._services, self._options.seed)

    def _further_rounds(self) -> Passes[None]:
        """A round counts only once it is whole, so that `--effort` can repeat any timed run."""
        graph, options, fitter = self._graph, self._options, self._fitter

        def in_time(passes: Passes[_Result]) -> Passes[_Result]:
            return self._clock.in_time(passes, self._show_progress)

        with contextlib.suppress(OutOfTime), contextlib.ExitStack() as stack:
            self._show_progress()
            if self._start is not None:
                # A repair sees too few of the vertices to find a good lower bound.
                order = orders.make_order("largest-first", graph, self._services, 0)
                yield from in_time(fitter.color(order, graph.precolored, seek_clique=True))
            if options.objective is None:
                yield from in_time(fitter.hold_if_it_fits())
            search, further = self._new_search(), self._further_orders()
            if search is not None:
                stack.callback(search.close)
            while self._effort != options.effort and not self._is_done():
                self._show_progress()
                if search is not None:
                    yield from in_time(search.prepare(self._fewest))
                name, order = next(further)
                fitted = yield from in_time(fitter.color(order, graph.precolored))
                del order
                if not fitted.is_whole:
                    break
                found = None
                if self._best_fit is None:
                    self._last = fitted.colors
                if search is not None:
                    count = len(class_sizes(fitted.colors))
                    best = fitted.colors if count < self._fewest else self._best
                    found = yield from search.advance(best, min(count, self._fewest))
                    del best
                self._effort += 1
                self._end_round(name, fitted, found)
                del fitted, found
        self._services.status(f"{self._effort:,} rounds: {self._fewest:,} colors", 1.0)

    def _new_search(self) -> "Search | None":
        if self._options.objective is not None or _has_rule(self._graph):
            return None
        # Peeling would take passes, and room from first-fit, which the user's bound does not allow.
        if self._most_passes is not None and self._fitter.neighbors is None:
            return None
        from streamcolor_plugins.algorithms.greedy.search import Search

        return Search(self._fitter, self._services, self._options.seed, self._show_progress)

    def _further_orders(self) -> Iterator[tuple[str, Array]]:
        graph, options, fitter = self._graph, self._options, self._fitter
        if options.objective is not None:
            assert graph.structure is not None
            for turn in itertools.count():
                yield "reweighted", graph.structure.next_order(self._best, turn, options.seed)
        played = [orders.name_of(order) for order in self._first_orders(graph)]
        if self._start is not None:
            played = []
        if "largest-first" not in played:
            yield "largest-first", orders.make_order("largest-first", graph, self._services, 0)
        for name in orders.NEED_THE_GRAPH:
            if fitter.neighbors is not None and name not in played:
                yield name, held.starting_order(name, fitter.neighbors, self._show_progress)
        assert self._best_fit is not None
        self._last, self._best_fit = self._best_fit, None
        if self._start is not None:
            self._last = Palette(None).indices(self._last)
        for turn in itertools.count():
            # Presets are in no class that moves, and may be too large to count by.
            free = self._last if graph.precolored is None else self._last * (graph.precolored < 0)
            yield orders.regrouped(free, turn, options.seed)

    def _end_round(self, name: str, fitted: Fitted, found: "Found | None" = None) -> None:
        run, structure = self._services, self._graph.structure
        count, before = len(class_sizes(fitted.colors)), self._best
        cost: float = count
        if self._options.objective is not None and structure is not None:
            cost = structure.cost(fitted.colors)
        if not self._round or cost < self._cost:
            self._cost = cost
            if self._best_fit is not None:
                self._best_fit = fitted.colors
            if not self._round or count < self._searched:
                self._keep(fitted, count)
        if found is not None:
            self._searched = len(class_sizes(found.fitted.colors))
            self._keep(found.fitted, self._searched)
            run.announce(
                SearchSucceeded(self._round, found.method, self._searched, found.core_vertices)
            )
        is_news = self._best is not before or self._round < _ROUNDS_ANNOUNCED
        if is_news or self._options.effort is not None:
            count = min(count, self._searched)
            run.announce(RoundEnded(self._round, name, count, self._fewest, fitted.passes))
        self._round += 1
        self._take_stock()

    def _keep(self, fitted: Fitted, count: int) -> None:
        if self._start is not None and self._round:
            from streamcolor_plugins.algorithms.greedy.moving.repair import renamed_to_match

            presets = self._graph.precolored
            fitted = not_first_fit(renamed_to_match(fitted.colors, self._start, presets))
        self._fewest = count
        self._offer(fitted)

    def _offer(self, fitted: Fitted) -> None:
        """Make this the answer, also for a run that is interrupted."""
        run, cap = self._services, self.max_class_size
        self._best = fitted.colors
        if cap is not None and class_sizes(fitted.colors).max(initial=0) > cap:
            from streamcolor_plugins.algorithms.greedy.moving.sizes import Classes

            fitted = not_first_fit(Classes(self._graph, fitted.colors).cut(cap).colors())
        self.best_so_far = fitted.colors
        if (start := self._start) is not None:
            run.report["changed"] = int(np.count_nonzero((start != fitted.colors) & (start >= 0)))
        if run.audited and not _has_rule(self._graph):
            run.announce(FirstFitKept(fitted.order, fitted.colors))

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

    def _is_done(self) -> bool:
        floor, goal = max(len(self._fitter.clique), self._preset_colors), self._options.goal
        if not self._round or self._options.objective is not None:
            return False
        if self._fewest <= floor or (goal is not None and goal < floor):
            return True
        # The other starting orders may pass the goal by far, so the search does not cut them off.
        fewest = self._fewest if self._best_fit is None else self._cost
        return goal is not None and fewest <= goal

    def _answer(self, colors: Array) -> Array:
        sizes, options = class_sizes(colors), self._options
        self._services.report["class_sizes"] = sizes.tolist()
        if options.goal is not None and len(sizes) > options.goal:
            self.missed_goal = (
                f"{flag('max_colors', options.goal)} was missed: the best coloring has "
                f"{len(sizes)} colors. {self._advice(options.goal)}"
            )
        return colors

    def _advice(self, goal: int) -> str:
        if self.clique is not None and (floor := len(self.clique)) > goal:
            return f"None can have fewer than {floor}, since {floor} vertices form a clique."
        if (floor := self._preset_colors) > goal:
            return f"None can have fewer than {floor}, since {flag('precolored')} uses that many."
        if (cap := self.max_class_size) and (floor := -(-self._graph.num_vertices // cap)) > goal:
            return f"None can have fewer than {floor}, with {flag('max_class_size', cap)}."
        if self._effort != self._options.effort and self._options.time_limit is not None:
            return f"A longer {flag('time_limit')} may find fewer."
        return f"A higher {flag('effort')} may find fewer."


def _has_rule(graph: Graph) -> bool:
    return graph.structure is not None and graph.structure.rule is not None
