"""Calling the hooks for a session. Here vertices are numbers, and updates have been checked."""

import array
import time
import weakref
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from streamcolor._base.budget import MB, Budget
from streamcolor._base.errors import (
    AlgorithmError,
    ImproperColoringError,
    InputError,
    PluginError,
    UsageError,
)
from streamcolor._base.kernel import Array, frozen
from streamcolor._base.signals import BrieflyUninterrupted, uninterrupted
from streamcolor._base.wording import flag, give_notice
from streamcolor._engine.edge_check import CheckColors
from streamcolor._interface.algorithm import declared
from streamcolor._interface.graph import Graph
from streamcolor._labels.sequences import quote
from streamcolor._plugins.manager import Plugins
from streamcolor._session.batches import ADD, PIECE, REMOVE
from streamcolor._session.log import EdgeLog

# Single edges that wait, and a piece of a batch while it is converted.
_FIXED_BYTES = 32 * PIECE
# An algorithm object holds one graph's state, so only its latest session can go on.
_owners: "weakref.WeakValueDictionary[int, Driver]" = weakref.WeakValueDictionary()


class Driver:
    """One endless pass of an algorithm, and the figures of it."""

    def __init__(self, plugins: Plugins, budget: Budget) -> None:
        self.plugins, self.budget = plugins, budget
        self.grows = declared(plugins.algorithm, "grows")
        self._hooks, caller = plugins.hooks.own_hooks, plugins.hooks.caller
        self.is_limited = hasattr(type(plugins.algorithm), "updates_left")
        self._on_edges = {ADD: caller("on_edge"), REMOVE: caller("on_edge_removed")}
        self._on_vertices_added = caller("on_vertices_added")
        self._on_changes = caller("on_changes")
        self.log: EdgeLog | None = None
        self._waiting = array.array("I")
        self._waiting_step = ADD
        self.edges = 0
        """Additions less removals."""
        self.updates = self.loops = 0
        self.seconds = 0.0
        self.verified = False
        self.version = 0
        """Rises whenever a hook may have changed a color."""
        self._audits = 0
        self.failure: str | None = None
        """Why the session cannot go on, if it cannot."""

    def share_memory(self, graph: Graph, own: int, purpose: str) -> int:
        """Make sure that the budget will do, and return the algorithm's part of it."""
        algorithm, checks = self.plugins.memory_needed(graph)
        own += _FIXED_BYTES
        # Checks come on top of a default budget, so that they do not change the answers.
        if self.budget.given:
            own += checks + 2 * self._log_bytes(graph)
        return self.budget.share(own, algorithm, purpose, buffered=False)

    def _log_bytes(self, graph: Graph) -> int:
        least = 8 * PIECE if self.grows else 0
        return min(4 * MB, max(64 * graph.num_vertices, least)) if self.plugins.checking else 0

    def begin(self, graph: Graph, memory: int) -> None:
        self.plugins.begin(graph, memory)
        if self.plugins.checking:
            self.log = EdgeLog(self._log_bytes(graph), is_set=self.grows)
            give_notice(
                "contracts read the whole graph, so this session logs every edge, "
                "in a temporary file once the log outgrows its share of memory."
            )
        if (earlier := _owners.get(id(self.plugins.algorithm))) is not None:
            earlier.failure = "its algorithm object was given to another session"
        _owners[id(self.plugins.algorithm)] = self
        with uninterrupted():
            self.plugins.start_pass()

    def has_hook(self, name: str) -> bool:
        return name in self._hooks

    def require(self, declaration: str, hook: str, task: str) -> None:
        """Refuse an update that the algorithm has not declared."""
        name = self.plugins.name
        if not declared(self.plugins.algorithm, declaration):
            raise UsageError(
                f"{name} cannot {task}, since it does not declare {declaration}. "
                "Choose an algorithm that does, such as dynamic."
            )
        if hook not in self._hooks:
            raise PluginError(f"{name} declares {declaration}, but needs {hook} to {task}.")

    def count_loops(self, count: int) -> None:
        if count and not self.loops:
            give_notice("loops are dropped; the report counts them as self_loops.")
        self.loops += count

    def prepare_to_wait(self, step: int) -> None:
        """Make room among the edges that wait. It raises if the session cannot go on."""
        if step != self._waiting_step or len(self._waiting) >= 2 * PIECE or self.failure:
            self.catch_up()
            self._waiting_step = step

    def require_length(self, updates: int) -> None:
        """Refuse updates that would take the stream past the length that the algorithm allows."""
        if updates > (left := self.plugins.algorithm.updates_left - len(self._waiting) // 2):
            raise InputError(
                f"{self.plugins.name} has room for {left:,} more updates, and was given "
                f"{updates:,}. A longer stream needs a new session with a larger "
                f"{flag('max_updates')}."
            )

    def wait(self, u: int, v: int) -> None:
        """Keep a single edge for later, since a hook call for each would cost too much."""
        self._waiting.fromlist([u, v])

    @property
    def waiting(self) -> int:
        """What the edges that wait will add to `edges`."""
        return len(self._waiting) // 2 * self._waiting_step

    def catch_up(self) -> None:
        """Pass on the single edges that wait."""
        if self._waiting:
            with BrieflyUninterrupted():
                self.catch_up_uninterrupted()
        else:
            self.catch_up_uninterrupted()

    def catch_up_uninterrupted(self) -> None:
        """`catch_up`, for a caller that already holds signals back."""
        if self.failure:
            raise AlgorithmError(
                f"this session cannot go on: {self.failure}. Start a new one, or load a saved one."
            )
        if waiting := self._waiting:
            pieces = [np.ndarray((len(waiting) // 2, 2), np.uint32, waiting.tobytes())]
            self.record(pieces, self._waiting_step)
            del waiting[:]
            self.feed(pieces, self._waiting_step)

    def record(self, pieces: Iterable[Array], step: int) -> None:
        """Log a batch, before it is fed."""
        if self.log is None:
            return
        if step == ADD:
            self.log.extend(pieces)
        else:
            self._changing(self.log.remove, pieces)

    def feed(self, pieces: Iterable[Array], step: int) -> int:
        """Give a batch to the hooks, and return how many edges it had."""
        hook, count = self._on_edges[step], 0
        start = time.perf_counter()
        self.verified = False
        self.version += 1
        try:
            for piece in pieces:
                hook(piece)
                count += len(piece)
        except BaseException as error:
            self.fail(error)
            raise
        self.edges += step * count
        self.updates += count
        self.seconds += time.perf_counter() - start
        return count

    def fail(self, error: BaseException) -> None:
        self.failure = (
            f"{self.plugins.name} was stopped partway through a batch by {type(error).__name__}"
        )

    def _changing(self, change: Callable[..., object], *values: Any) -> None:
        self.verified = False
        self.version += 1
        try:
            change(*values)
        except BaseException as error:
            self.fail(error)
            raise

    def leave_memory(self, memory: int) -> None:
        """Change the algorithm's part of the budget."""
        before = self.plugins.run.memory
        # Plugins keep the objects that they were given, which are frozen to all but the session.
        object.__setattr__(self.plugins.run, "memory", memory)
        if memory < before:
            self.add_vertices(0)

    def add_vertices(self, count: int) -> None:
        graph = self.plugins.graph
        object.__setattr__(graph, "num_vertices", graph.num_vertices + count)
        object.__setattr__(graph, "max_degree", max(graph.num_vertices - 1, 0))
        self._changing(self._on_vertices_added, count)

    def start_colors(self, vertices: list[int], colors: list[int]) -> None:
        self._changing(
            self.plugins.hooks.caller("on_start_colors"),
            frozen(np.array(vertices, np.uint32)),
            frozen(np.array(colors, np.int64)),
        )

    def remove_vertex(self, vertex: int) -> None:
        if self.log is not None:
            self._changing(self.log.remove_vertex, vertex)
        vertices = frozen(np.array([vertex], np.uint32))
        self._changing(self.plugins.hooks.caller("on_vertices_removed"), vertices)

    def recolored(self) -> Iterable[tuple[int, int]]:
        """What `on_changes` returns, as pairs."""
        changes = self._on_changes()
        if changes is None:
            raise AlgorithmError(f"{self.plugins.name} gave no answer: on_changes returned None.")
        pairs: Iterable[tuple[int, int]] = changes
        return changes.items() if hasattr(changes, "items") else pairs

    def answer(self) -> Array:
        """A color for each number, checked against every edge if there is a log."""
        self.catch_up()
        start = time.perf_counter()
        self.verified = False
        try:
            with uninterrupted():
                colors = self.plugins.query(passes=1)
                if self.log is not None:
                    self._audit(self.log, colors)
                self.plugins.refuse_substitute()
        finally:
            self.plugins.take_riders()
        self.seconds += time.perf_counter() - start
        return colors

    def _audit(self, log: EdgeLog, colors: Array) -> None:
        self.settle_log(log)
        while riders := self.plugins.take_riders():
            for fold, then in riders:
                state = fold.empty()
                for edges in log if fold.reads_edges else ():
                    fold.add_edges(state, edges)
                then(fold.finish(fold.seal(state)))
        check = CheckColors(colors, reads_lists=False)
        for edges in log:
            if len(rows := check.clashing_rows(edges)):
                u, v = self.plugins.graph.labels.take(edges[rows[0]])
                raise ImproperColoringError(
                    f"{self.plugins.name} gave both ends of the edge ({quote(u)}, {quote(v)}) "
                    "one color.",
                    (u, v),
                )
        self.verified = True
        if not self._audits and not self.plugins.contracts_report():
            give_notice(f"no contract applied to {self.plugins.name}, so none was checked.")
        self._audits += 1

    def settle_log(self, log: EdgeLog) -> None:
        try:
            log.settle()
        except BaseException as error:
            self.fail(error)
            raise
