"""The engine: it shares out the budget, calls the hooks in their order, and verifies."""

import os
import time
from collections.abc import Sequence
from typing import Any

import attrs

from streamcolor._base.budget import format_size, return_freed_memory
from streamcolor._base.errors import AlgorithmError, InputError
from streamcolor._base.kernel import Array
from streamcolor._base.signals import plain_interruptions
from streamcolor._certificates.certificate import Certificate
from streamcolor._colorfiles.read import read_coloring
from streamcolor._engine import ledger
from streamcolor._engine.answer import verify_answer, verify_clique
from streamcolor._engine.bounds import Bounds, largest_clique
from streamcolor._engine.local import LocalRunner
from streamcolor._engine.report import make_report
from streamcolor._engine.runner import Listener, Runner
from streamcolor._engine.settings import Settings
from streamcolor._engine.stating import CollectLists, with_declared_cap
from streamcolor._engine.survey import Survey, survey
from streamcolor._interface.algorithm import declared
from streamcolor._interface.backends import Rows
from streamcolor._interface.coloring import Coloring, Interrupted
from streamcolor._interface.folds import (
    Fold,
    FoldAlgorithm,
    State,
    abandon,
    deposit,
    has_plain_hooks,
    pending_fold,
)
from streamcolor._plugins.manager import Plugins

_ALWAYS_SURVEYED = 1 << 21
# With fewer vertices, the arrays that a step frees are too small to matter.
_LEAST_TO_TRIM = 1 << 17


class Engine:
    """One run of one algorithm over one graph."""

    def __init__(self, runner: Runner, plugins: Plugins, settings: Settings) -> None:
        self._runner, self._plugins, self._settings = runner, plugins, settings
        self._passes = 0
        self._spare = 0
        self._clock = settings.started
        self._timings: dict[str, float] = {}
        self.certificate: Certificate | None = None
        """The lower bound, once it is checked. A run that fails may have one too."""

    @property
    def _algorithm(self) -> Any:
        return self._plugins.algorithm

    @property
    def _keeps_constraints(self) -> bool:
        return bool(declared(self._algorithm, "keeps_constraints"))

    def run(self) -> Coloring:
        self._lap("reading")
        share = self._prepare()
        settings, labels = self._settings, self._graph.labels
        is_resident = self._runner.facts.report["edge_store"] == "memory"
        problem = with_declared_cap(
            self._graph.problem, declared(self._algorithm, "max_class_size")
        )
        self._bounds = Bounds(
            self._graph, problem, self._check, self._reserve_for_checking, settings.workers
        )
        self._beside_share = settings.budget.total - share
        self._plugins.begin(
            self._graph,
            share,
            cheap_passes=is_resident and isinstance(self._runner, LocalRunner),
            encoding=settings.options.encoding,
            workers=settings.workers,
            started=settings.started,
            working_since=settings.working_since,
            budget_for=self._budget_for,
            scratch=None if settings.scratch is None else os.fspath(settings.scratch),
            check_refutation=self._bounds.check_steps,
            status=settings.progress.status,
            read_coloring=lambda given, role: read_coloring(
                given, labels, role, settings.context()
            ),
        )
        self._lap("degrees")
        try:
            with plain_interruptions():
                try:
                    self._run_passes()
                finally:
                    abandon(self._algorithm)
                if self._keeps_constraints and declared(self._algorithm, "unplaced") is not None:
                    raise self._failure()
                colors = self._plugins.query(self._passes)
                self._lap("passes")
                coloring = self._verified(colors)
            if (reason := declared(self._algorithm, "missed_goal")) is not None:
                error = AlgorithmError(reason)
                error.coloring, error.witness = coloring, coloring.report["witness"]
                raise error
            return coloring
        except KeyboardInterrupt:
            best = declared(self._algorithm, "best_so_far")
            if best is None and not self._has_bound_to_write():
                raise
        # Out here the interrupted pass's memory is free. Its riders have no whole state to check.
        self._plugins.take_riders()
        if best is None:
            clique = verify_clique(self._graph, self._runner, self._algorithm, self._check)
            self.certificate = self._bounds.strongest(clique, self._algorithm)
            raise KeyboardInterrupt
        self._plugins.run.report["interrupted"] = True
        if (reason := declared(self._algorithm, "missed_goal")) is not None:
            self._plugins.run.report["missed_goal"] = reason
            settings.notice(reason)
        raise Interrupted(self._verified(self._plugins.accept(best, self._passes)))

    def _has_bound_to_write(self) -> bool:
        is_wanted = self._settings.certificate is not None
        return is_wanted and largest_clique(self._graph, self._algorithm) is not None

    def _return_freed_memory(self) -> None:
        if len(self._runner.facts.labels) >= _LEAST_TO_TRIM:
            return_freed_memory()

    def _lap(self, name: str) -> None:
        self._return_freed_memory()
        before, self._clock = self._clock, time.perf_counter()
        self._timings[name] = round(self._clock - before, 4)

    def _survey(self) -> Survey:
        settings, runner = self._settings, self._runner
        count = len(runner.facts.labels)
        least, counters = ledger.to_survey(settings, count, runner.facts.has_lists)
        if not settings.budget.leaves_room(runner.nbytes + least):
            runner.release()
        # The exact need follows from the degrees, unless their counters alone break the budget.
        if runner.nbytes + counters > max(settings.budget.total, _ALWAYS_SURVEYED):
            if settings.budget.given:
                from streamcolor._engine.sizing import require_for_vertices

                runner.release()
                require_for_vertices(runner, settings, sketch=isinstance(runner, LocalRunner))
            settings.budget.require(runner.nbytes + least, f"{count:,} vertices")
        settings.progress.start("Counting degrees", runner.facts.num_edges, "edges")
        # The first state of the counters is paid for by the degrees.
        spare = max(0, settings.budget.total - runner.nbytes - least) + 8 * count
        return survey(runner, settings, spare)

    def _prepare(self) -> int:
        """Settle the graph, the problem and the algorithm. Returns that one's share of memory."""
        self._graph, list_sizes, short_lists = self._survey()
        if short_lists and not self._keeps_constraints:
            if self._settings.for_short_lists is None:
                raise InputError(f"{short_lists} The default algorithm takes short lists.")
            self._plugins = self._settings.for_short_lists()
            self._runner.follow(self._algorithm)
        if list_sizes is None or not self._keeps_constraints:
            return self._share_budget()
        fold = CollectLists(list_sizes)
        self._set_lists(fold.outline())
        share = self._share_budget()
        self._set_lists(fold.finish(self._runner.run_pass([fold], 0, None).pop()))
        return share

    def _set_lists(self, lists: Rows) -> None:
        problem = attrs.evolve(self._graph.problem, lists=lists)
        self._graph = attrs.evolve(self._graph, problem=problem)

    def _share_budget(self) -> int:
        """Refuse a budget that is too small, and return the algorithm's share of it."""
        graph, budget, runner = self._graph, self._settings.budget, self._runner
        algorithm, contracts = self._plugins.memory_needed(graph)
        needs = ledger.needs(graph, algorithm, contracts)
        purpose = f"{self._plugins.name} on {graph.num_vertices:,} vertices"
        if (option := declared(self._algorithm, "holds_graph_for")) is not None:
            budget = attrs.evolve(budget, given=True)
            purpose = f"{option}, which holds the whole graph"
        wanted = int(declared(self._algorithm, "memory_wanted")(graph))
        if wanted and not budget.leaves_room(runner.nbytes + needs.held + wanted):
            runner.release()
        purpose += ", with contracts" * bool(contracts)
        share = runner.make_room(budget, needs.held, needs.working, purpose)
        self._spare = share - algorithm
        return share

    def _budget_for(self, share: int) -> str:
        return format_size(ledger.budget_with(self._beside_share + share, self._graph))

    def _reserve_for_checking(self, needed: int) -> int:
        budget, share = self._settings.budget, self._plugins.run.memory
        budget.require(self._beside_share + needed, "checking the lower bound")
        return max(0, share - needed)

    def _run_passes(self) -> None:
        algorithm = self._algorithm
        needs_order = has_plain_hooks(algorithm) or declared(algorithm, "lists_first")
        runs_folds = isinstance(algorithm, FoldAlgorithm) and not needs_order
        listener = self._listener(with_algorithm=not runs_folds)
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
        self._return_freed_memory()

    def _listener(self, with_algorithm: bool) -> Listener | None:
        hooks, names = self._plugins.hooks, ("on_edge", "on_list")
        hooked = [one for name in names for one in hooks.plugins_with(name, with_algorithm)]
        if not hooked:
            return None
        return Listener(
            hooks.caller("on_edge", with_algorithm),
            hooks.caller("on_list", with_algorithm),
            sorted({type(plugin).__name__ for plugin in hooked}),
            bool(declared(self._algorithm, "lists_first")),
        )

    def _one_pass(
        self, folds: Sequence[Fold], listener: Listener | None, title: str
    ) -> list[State]:
        """Run folds, with those of the contracts riding along."""
        riders = self._plugins.take_riders()
        self._return_freed_memory()
        self._settings.progress.start(title, self._graph.num_edges, "edges")
        states = self._runner.run_pass(
            [*folds, *(fold for fold, _ in riders)], self._spare, listener
        )
        for fold, then in riders:
            then(fold.finish(states.pop(len(folds))))
        return states

    def _check(self, folds: Sequence[Fold], title: str) -> list[State]:
        """A pass that no hook sees."""
        return self._one_pass(folds, None, title)

    def _failure(self) -> AlgorithmError:
        clique = verify_clique(self._graph, self._runner, self._algorithm, self._check)
        error, self.certificate = self._bounds.failure(clique, self._algorithm)
        return error

    def _verified(self, colors: Array) -> Coloring:
        graph, facts, plugins = self._graph, self._runner.facts, self._plugins
        verdict, clique = verify_answer(colors, graph, self._runner, plugins, self._check)
        plugins.refuse_substitute()
        bound = self._bounds.strongest(clique, self._algorithm)
        while self._plugins.has_riders():
            self._one_pass([], None, "Checking contracts")
        self._runner.confirm()
        self._lap("verifying")
        self.certificate = bound
        coloring = Coloring(colors, graph.labels, {})
        coloring.report |= make_report(
            graph,
            facts,
            plugins,
            self._settings,
            num_colors=coloring.num_colors,
            clique=None if largest_clique(graph, self._algorithm) is None else clique,
            bound=bound,
            verified=verdict.fault is None,
            passes=self._passes,
            timings=self._timings,
        )
        return coloring
