"""The engine: it shares out the budget, calls the hooks in their order, and verifies."""

import time
from collections.abc import Sequence
from typing import Any

import numpy as np

from streamcolor._base.errors import AlgorithmError, InputError
from streamcolor._base.kernel import Array
from streamcolor._base.signals import plain_interruptions
from streamcolor._engine.runner import Listener, Runner
from streamcolor._engine.settings import Settings
from streamcolor._engine.survey import survey
from streamcolor._engine.verification import (
    FOR_THE_ANSWER,
    CheckColors,
    Fault,
    broken_preset,
    reject,
)
from streamcolor._interface.algorithm import declared
from streamcolor._interface.coloring import REPORT_VERSION, Coloring, Interrupted
from streamcolor._interface.folds import (
    Fold,
    FoldAlgorithm,
    State,
    deposit,
    has_plain_hooks,
    pending_fold,
)
from streamcolor._interface.graph import Graph
from streamcolor._labels.sequences import quote
from streamcolor._plugins.manager import Plugins

_FOR_DEGREES = 8
_FOR_ANY_ALGORITHM = 256
_ALWAYS_SURVEYED = 1 << 22


class Engine:
    """One run of one algorithm over one graph."""

    def __init__(self, runner: Runner, plugins: Plugins, settings: Settings) -> None:
        self._runner, self._plugins, self._settings = runner, plugins, settings
        self._algorithm = plugins.algorithm
        self._passes = 0
        self._spare = 0
        self._clock = settings.started
        self._timings: dict[str, float] = {}

    def run(self) -> Coloring:
        self._lap("reading")
        self._graph = self._survey()
        self._plugins.begin(self._graph, self._share_budget(), self._settings.options.encoding)
        self._lap("degrees")
        try:
            with plain_interruptions():
                self._run_passes()
                colors = self._plugins.query(self._passes)
                self._lap("passes")
                return self._verified(colors)
        except KeyboardInterrupt:
            if (best := declared(self._algorithm, "best_so_far")) is None:
                raise
        # Out here the interrupted pass's memory is free. Its riders have no whole state to check.
        self._plugins.take_riders()
        self._plugins.run.report["interrupted"] = True
        raise Interrupted(self._verified(self._plugins.accept(best, self._passes)))

    def _lap(self, name: str) -> None:
        before, self._clock = self._clock, time.perf_counter()
        self._timings[name] = round(self._clock - before, 4)

    def _survey(self) -> Graph:
        settings, runner = self._settings, self._runner
        count = len(runner.facts.labels)
        least = count * (_FOR_DEGREES + FOR_THE_ANSWER)
        if not settings.budget.leaves_room(runner.nbytes + least):
            runner.release()
            # Refuse before counting degrees if the counters alone would break the budget.
            if count > _ALWAYS_SURVEYED:
                enough = count * _FOR_ANY_ALGORITHM if settings.budget.given else least
                if runner.nbytes + least > settings.budget.total:
                    settings.budget.require(runner.nbytes + enough, f"{count:,} vertices")
        settings.progress.start("Counting degrees", runner.facts.num_edges, "edges")
        spare = max(0, settings.budget.total - runner.nbytes - least) + _FOR_DEGREES * count
        return survey(runner, settings, spare)

    def _share_budget(self) -> int:
        """Refuse a budget that is too small, and return the algorithm's share of it."""
        graph, budget, runner = self._graph, self._settings.budget, self._runner
        algorithm, contracts = self._plugins.memory_needed(graph)
        arrays = (graph.degrees, graph.precolored, graph.has_list)
        held = contracts + sum(array.nbytes for array in arrays if array is not None)
        least = max(algorithm, FOR_THE_ANSWER * graph.num_vertices)
        purpose = f"{self._plugins.name} on {graph.num_vertices:,} vertices"
        share = runner.make_room(
            budget, held, least, purpose + ", with contracts" * bool(contracts)
        )
        self._spare = share - algorithm
        return share

    def _run_passes(self) -> None:
        algorithm = self._algorithm
        runs_folds = isinstance(algorithm, FoldAlgorithm) and not has_plain_hooks(algorithm)
        listener = self._listener([algorithm] if runs_folds else [])
        again = True
        while again:
            self._plugins.start_pass()
            if not runs_folds:
                self._one_pass([], listener, f"Pass {self._passes + 1}")
                self._passes += 1
            elif (fold := pending_fold(algorithm)) is not None:
                title = f"Pass {self._passes + 1}" + (f": {fold.title}" if fold.title else "")
                deposit(algorithm, self._one_pass([fold], listener, title).pop())
                self._passes += 1
                del fold
            elif listener is not None:
                self._one_pass([], listener, "Observing")
            again = self._plugins.end_pass()

    def _listener(self, excluded: list[object]) -> Listener | None:
        manager = self._plugins.manager
        on_edge, on_list = (manager.subset_hook_caller(h, excluded) for h in ("on_edge", "on_list"))
        hooked = [*on_edge.get_hookimpls(), *on_list.get_hookimpls()]
        if not hooked:
            return None
        return Listener(
            lambda edges: on_edge(edges=edges),
            lambda vertices, offsets, colors: on_list(
                vertices=vertices, offsets=offsets, colors=colors
            ),
            sorted({type(hook.plugin).__name__ for hook in hooked}),
        )

    def _one_pass(
        self, folds: Sequence[Fold], listener: Listener | None, title: str
    ) -> list[State]:
        """Run folds, with those of the contracts riding along."""
        riders = self._plugins.take_riders()
        self._settings.progress.start(title, self._graph.num_edges, "edges")
        states = self._runner.run_pass(
            [*folds, *(fold for fold, _ in riders)], self._spare, listener
        )
        for fold, then in riders:
            then(fold.finish(states.pop(len(folds))))
        return states

    def _verified(self, colors: Array) -> Coloring:
        graph, facts = self._graph, self._runner.facts
        clique = self._largest_clique()
        check = CheckColors(colors, facts.has_lists, clique)
        subject = f"the answer of {self._plugins.name}"
        (state,) = self._one_pass([check], None, check.title)
        if state["edges"][0] != graph.num_edges:
            raise InputError(
                f"{facts.name} had {graph.num_edges:,} edges by its degrees, "
                f"but gave {state['edges'][0]:,} in the last pass."
            )
        reject(check.fault(state, graph.labels), subject)
        reject(broken_preset(colors, graph.precolored, graph.labels), subject)
        reject(self._past_default_list(colors), subject)
        if not check.clique_is_whole(state):
            raise AlgorithmError(f"the {len(check.clique):,} vertices given as a clique are none.")
        while self._plugins.has_riders():
            self._one_pass([], None, "Checking contracts")
        self._runner.confirm()
        self._lap("verifying")
        coloring = Coloring(colors, graph.labels, {})
        coloring.report.update(self._report(coloring.num_colors, clique))
        return coloring

    def _largest_clique(self) -> Array | None:
        offers = (self._graph.clique, declared(self._algorithm, "clique"))
        cliques = [np.sort(np.asarray(one, np.int64)) for one in offers if one is not None]
        for clique in cliques:
            if len(clique) and not 0 <= clique[0] <= clique[-1] < self._graph.num_vertices:
                raise AlgorithmError("a clique was given that has a vertex outside the graph.")
        return max(cliques, key=len, default=None)

    def _past_default_list(self, colors: Array) -> Fault | None:
        graph = self._graph
        if graph.has_list is None or graph.degrees is None:
            return None
        past = ~graph.has_list & (colors > graph.degrees)
        if graph.precolored is not None:
            past &= graph.precolored < 0
        if not past.any():
            return None
        vertex = int(past.argmax())
        return Fault(
            f"vertex {quote(graph.labels[vertex])} has color {colors[vertex]}, "
            f"but with no list it may take 0..{graph.degrees[vertex]}."
        )

    def _report(self, num_colors: int, clique: Array | None) -> dict[str, Any]:
        graph, plugins, settings = self._graph, self._plugins, self._settings
        contracts = plugins.contracts_report()
        if plugins.checking and not contracts:
            settings.notice(f"no contract applied to {plugins.name}, so none was checked.")
        stored = declared(self._algorithm, "stored_edges")
        holds_all = None if stored is None else bool(stored >= (graph.num_edges or 1))
        ours = {
            "format_version": REPORT_VERSION,
            "algorithm": plugins.name,
            "vertices": graph.num_vertices,
            "edges": graph.num_edges,
            "max_degree": graph.max_degree,
            "colors": num_colors,
            "clique": None if clique is None else graph.labels.take(clique),
            "passes": self._passes,
            "resumed_passes": 0,
            "scratch_bytes": 0,
            **self._runner.facts.report,
            "stored_edges": None if stored is None else int(stored),
            # Only the algorithm knows whether what it stores are copies of the same few edges.
            "holds_all_edges": plugins.run.report.get("holds_all_edges", holds_all),
            "memory": settings.budget.total,
            "workers": settings.workers,
            "verified": True,
            "seconds": round(time.perf_counter() - settings.started, 4),
            "timings": self._timings,
        }
        last = {"contracts": contracts, "trace": plugins.trace}
        return ours | {k: v for k, v in plugins.run.report.items() if k not in ours} | last
