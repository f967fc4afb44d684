"""First-fit coloring in a given order, exactly, in whatever memory there is.

The result is that of in-memory greedy coloring, vertex for vertex. Each pass takes the
longest next window of the order that fits: it keeps the edges inside the window, and for
neighbors that are already colored, one bit a color. Then the window is colored. Passes grow
about as √(edges / budget) on ordinary graphs, but have no good bound in the worst case.

The stages in `improving/` decide what is colored, and in which order, and go on from there.
This algorithm is not in the paper.
"""

from typing import Any

import attrs
import numpy as np

from streamcolor import Array, FoldAlgorithm, Graph, Passes, Run, checked_option, flag
from streamcolor_plugins.algorithms.greedy.fitting import Fitter
from streamcolor_plugins.improving import held, orders
from streamcolor_plugins.improving.best import Best
from streamcolor_plugins.improving.context import Context
from streamcolor_plugins.improving.options import Options
from streamcolor_plugins.improving.shortfall import shortfall
from streamcolor_plugins.improving.stages import bytes_kept, run_stages
from streamcolor_plugins.improving.terms import Terms, are_interchangeable

# The least room to work in, in bytes. Less would do, at the price of very many passes.
_ROOM_FOR_A_VERTEX = 20
_LEAST_ROOM = 1 << 16


class Greedy(FoldAlgorithm):
    """First-fit in a chosen order, in as many passes as the budget needs."""

    name = "greedy"
    deterministic = True
    takes_precolored = True
    keeps_constraints = True
    uses_structure = True
    file_options = ("order", "start")
    _most_kept_edges: int | None = None
    _most_passes: int | None = None
    _seeks_cliques = True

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
        prove: bool | None = None,
    ) -> None:
        self._options = Options.checked(
            order, seed, effort, max_colors, time_limit, start, balance, prove
        )
        self.max_class_size = checked_option("max_class_size", max_class_size)
        self._objective = None if minimize == "groups" else minimize
        if time_limit is not None:
            self.deterministic = False
        if orders.name_of(order) in orders.NEED_THE_GRAPH:
            self.holds_graph_for = flag("order", order)

    def _with_own_cap(self, graph: Graph) -> Graph:
        """A ready-made object brings its own cap, of which the problem knows nothing."""
        if self.max_class_size is None:
            return graph
        cap = min(self.max_class_size, graph.problem.max_class_size or self.max_class_size)
        return attrs.evolve(graph, problem=attrs.evolve(graph.problem, max_class_size=cap))

    def memory_needed(self, graph: Graph) -> int:
        room = _ROOM_FOR_A_VERTEX * graph.num_vertices + _LEAST_ROOM
        if set(map(orders.name_of, self._options.first_orders(graph))) & set(orders.NEED_THE_GRAPH):
            room = max(room, held.bytes_to_hold(graph))
        return bytes_kept(self._with_own_cap(graph), self._options) + room

    def color_bound(self, graph: Graph) -> int:
        problem = self._with_own_cap(graph).problem
        is_plain = are_interchangeable(problem) and problem.colors is None and not problem.rule
        if not is_plain or self._options.start is not None or problem.max_class_size:
            return graph.num_vertices
        presets = np.empty(0) if graph.precolored is None else graph.precolored
        return graph.max_degree + 1 + len(np.unique(presets[presets > graph.max_degree]))

    def passes(self, graph: Graph, run: Run) -> Passes[Array]:
        graph, options, start = self._with_own_cap(graph), self._options, None
        if self._objective is not None:
            problem = attrs.evolve(graph.problem, objective=self._objective)
            graph = attrs.evolve(graph, problem=problem)
        options.refuse_clashes(graph.problem, self._most_passes is not None)
        if options.start is not None:
            from streamcolor_plugins.improving.repair import read_start

            start = read_start(options.start, run)
        terms = Terms(graph, start)
        room = run.memory - bytes_kept(graph, options)
        in_classes = attrs.evolve(graph, precolored=terms.presets)
        workspace = Fitter(
            in_classes, room, run, self._most_kept_edges, self._most_passes, self._seeks_cliques
        )
        self.stored_edges = 0
        self.best_so_far = self.missed_goal = self.unplaced = self.refutation = None

        def take_stock() -> None:
            self.stored_edges = max(self.stored_edges or 0, workspace.stored_edges)
            self.clique, self.best_so_far = workspace.clique, best.answer
            self.refutation, self.missed_goal = workspace.refutation, shortfall(context)

        best = Best(workspace, terms, options, take_stock)
        context = Context(workspace, terms, options, best)
        yield from run_stages(
            context, lambda partial: self._finish_another_way(partial, graph, run)
        )
        take_stock()
        # `best` and `take_stock` refer to each other, so the held graph would outlive this call.
        workspace.neighbors = workspace.core = None
        if best.answer is None:
            self.unplaced = np.flatnonzero(best.classes < 0)
        return best.classes if best.answer is None else best.answer

    def _finish_another_way(self, partial: Array, graph: Graph, run: Run) -> Passes[Array]:
        """For a subclass that sets `_most_passes`."""
        raise NotImplementedError


class ColorsOnly(Greedy):
    """For a caller that has no use for a lower bound, but has for the `degrees`."""

    _seeks_cliques = False

    def passes(self, graph: Graph, run: Run) -> Passes[Array]:
        self.degrees = graph.degrees
        return super().passes(graph, run)
