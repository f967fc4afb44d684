"""A one-pass algorithm, fed and queried by the caller."""

import array
import contextlib
import copy
import operator
import os
import time
import weakref
from collections.abc import Iterable
from typing import Any, Self

import numpy as np

from streamcolor._base.budget import MB, Budget
from streamcolor._base.errors import AlgorithmError, ImproperColoringError, UsageError
from streamcolor._base.kernel import Array
from streamcolor._base.signals import uninterrupted
from streamcolor._base.storage.files import StrPath
from streamcolor._base.wording import give_notice
from streamcolor._engine.verification import CheckColors
from streamcolor._interface.algorithm import Savable, declared
from streamcolor._interface.arguments import NOT_GIVEN, given_in
from streamcolor._interface.coloring import REPORT_VERSION, Coloring
from streamcolor._interface.graph import Graph
from streamcolor._labels.sequences import MAX_VERTICES, quote
from streamcolor._plugins.manager import Plugins
from streamcolor._session import batches, saved
from streamcolor._session.log import EdgeLog

# The degrees, and an answer while it is renumbered.
_BYTES_PER_VERTEX = 28
# Single edges that wait, and a piece of a batch while it is converted.
_FIXED_BYTES = 32 * batches.PIECE
_SAVED_FIGURES = ("vertices", "max_degree", "edges", "self_loops", "queries", "colors", "seconds")
# An algorithm object holds one graph's state, so only its latest session can go on.
_owners: "weakref.WeakValueDictionary[int, Session]" = weakref.WeakValueDictionary()


class Session:
    """Colors a growing graph on the vertices `0..num_vertices-1`, at any moment.

    A session is for one thread at a time.

    Args:
        num_vertices: The number of vertices.
        max_degree: The most edges that any vertex may get, repeats included.
        algorithm: A one-pass algorithm: a name, a class or a plugin object.
        memory: The bound on all that grows with the graph, in bytes or as "64MB".
        contracts: True checks the invariants, for which the session logs every edge.
        observers: Plugins that get the hooks beside the algorithm.
        beta: From 0 to 1: `robust` stores more edges to use fewer colors.
        seed: Makes the keys repeatable. By default they come from the operating system.
        blocks: The number of blocks of `partition`.
        hash: The hash backend: a name, a class or an object.
        offline: The offline-coloring backend, likewise.
        **options: The options of a third party's algorithm.

    Examples:
        >>> session = Session(3, max_degree=2)
        >>> session.add_edges([(0, 1), (1, 2)])
        >>> session.query().num_colors
        2
    """

    def __init__(
        self,
        num_vertices: int,
        max_degree: int,
        algorithm: object = "robust",
        *,
        memory: int | str | None = None,
        contracts: object = False,
        observers: Iterable[object] = (),
        beta: float | None = NOT_GIVEN,
        seed: int | None = NOT_GIVEN,
        blocks: int | None = NOT_GIVEN,
        hash: object = NOT_GIVEN,
        offline: object = NOT_GIVEN,
        **options: Any,
    ) -> None:
        named = {"beta": beta, "seed": seed, "blocks": blocks, "hash": hash, "offline": offline}
        options = given_in({**named, "options": options})
        self._num_vertices = _checked_size("num_vertices", num_vertices)
        self._max_degree = _checked_size("max_degree", max_degree)
        self._graph = Graph(self._num_vertices, self._max_degree)
        self._choices = {"algorithm": algorithm, **options}
        self._plugins = plugins = Plugins(algorithm, options, contracts, observers, give_notice)
        # Without on_pass_end, an algorithm has no way to ask for a second pass.
        if hasattr(plugins.algorithm, "on_pass_end") and not self._declared("one_pass"):
            raise UsageError(
                f"{plugins.name} is not a one-pass algorithm, and a session sees each edge once. "
                "Choose one that is, such as robust, or use streamcolor.color."
            )
        self._budget = Budget.of(memory)
        plugins.begin(self._graph, self._share_memory())
        self._log = EdgeLog(self._log_bytes) if plugins.checking else None
        if self._log is not None:
            give_notice(
                "contracts read the whole graph, so this session logs every edge, "
                "in a temporary file once the log outgrows its share of memory."
            )

        self._degrees = np.zeros(self._num_vertices, np.int32)
        # Python reads and writes single items several times faster through a memoryview.
        self._degree_of = self._degrees.data
        self._waiting = array.array("I")
        self._edges = self._loops = self._queries = 0
        self._seconds = 0.0
        self._colors: int | None = None
        self._verified = False
        self._failure: str | None = None
        # Whether the session came from a file that has no journal.
        self._saved_whole = False
        _owners[id(plugins.algorithm)] = self
        plugins.start_pass()

    def _declared(self, name: str) -> Any:
        return declared(self._plugins.algorithm, name)

    def _share_memory(self) -> int:
        """Make sure that the budget will do, and return the algorithm's part of it."""
        algorithm, checks = self._plugins.memory_needed(self._graph)
        own = _FIXED_BYTES + _BYTES_PER_VERTEX * self._num_vertices
        self._log_bytes = min(4 * MB, 64 * self._num_vertices) if self._plugins.checking else 0
        # Checks come on top of a default budget, so that they do not change the answers.
        if self._budget.given:
            own += checks + 2 * self._log_bytes
        purpose = (
            f"{self._plugins.name} on {self._num_vertices:,} vertices "
            f"of degree up to {self._max_degree:,}"
        )
        return self._budget.share(own, algorithm, purpose, buffered=False)

    @property
    def num_vertices(self) -> int:
        return self._num_vertices

    @property
    def max_degree(self) -> int:
        return self._max_degree

    def add_edge(self, u: int, v: int) -> None:
        """Add one edge, or raise `InputError` and change nothing. A loop is dropped."""
        try:
            u, v = operator.index(u), operator.index(v)
            known = 0 <= u < self._num_vertices and 0 <= v < self._num_vertices
        except TypeError:
            known = False
        if not known:
            raise batches.refusal(u, v, str(batches.describe_fault(u, v, self._num_vertices)))
        if len(self._waiting) >= 2 * batches.PIECE or self._failure:
            self._catch_up()
        if u == v:
            self._count_loops(1)
            return
        degree_of, limit = self._degree_of, self._max_degree
        at_u, at_v = degree_of[u], degree_of[v]
        if at_u == limit or at_v == limit:
            raise batches.refusal(u, v, batches.describe_excess(u if at_u == limit else v, limit))
        degree_of[u], degree_of[v] = at_u + 1, at_v + 1
        self._waiting.fromlist([u, v])

    def add_edges(self, edges: Array | Iterable[tuple[int, int]]) -> None:
        """Add a `(k, 2)` array or some pairs: all of them, or none if one is refused."""
        batch = batches.as_batch(edges, self._num_vertices)
        self._catch_up()
        with uninterrupted():
            batches.add_degrees(batch, self._degrees, self._max_degree)
            try:
                self._record(batch)
            except BaseException:
                batches.remove_degrees(batch, self._degrees)
                raise
            self._count_loops(len(batch) - self._feed(batch))

    def _count_loops(self, count: int) -> None:
        if count and not self._loops:
            give_notice("loops are dropped; the report counts them as self_loops.")
        self._loops += count

    def _record(self, batch: Array) -> None:
        if self._log is not None:
            self._log.extend(batches.pieces(batch))

    def _feed(self, batch: Array) -> int:
        """Give a checked batch to the hooks, and return how many edges it had."""
        before, start = self._edges, time.perf_counter()
        self._verified = False
        try:
            for piece in batches.pieces(batch):
                self._plugins.hook.on_edge(edges=piece)
                self._edges += len(piece)
        except BaseException as error:
            self._failure = (
                f"{self._plugins.name} was stopped partway through a batch "
                f"by {type(error).__name__}"
            )
            raise
        self._seconds += time.perf_counter() - start
        return self._edges - before

    def _why_unusable(self) -> str | None:
        if _owners.get(id(self._plugins.algorithm)) is not self:
            return "its algorithm object was given to another session"
        return self._failure

    def _catch_up(self) -> None:
        """Pass on the single edges that wait, since a hook call for each would cost too much."""
        if reason := self._why_unusable():
            raise AlgorithmError(
                f"this session cannot go on: {reason}. Start a new one, or load a saved one."
            )
        if self._waiting:
            with uninterrupted():
                batch = np.array(self._waiting, np.uint32).reshape(-1, 2)
                self._record(batch)
                del self._waiting[:]
                self._feed(batch)

    def query(self) -> Coloring:
        """Color the graph so far, with the colors `0..num_colors-1`."""
        self._catch_up()
        start = time.perf_counter()
        self._verified = False
        try:
            with uninterrupted():
                colors = self._plugins.query(passes=1)
                if self._log is not None:
                    self._audit(self._log, colors)
                self._plugins.refuse_substitute()
        finally:
            self._plugins.take_riders()
        colors = _without_gaps(colors)
        self._queries += 1
        self._colors = int(colors.max(initial=-1)) + 1
        self._seconds += time.perf_counter() - start
        return Coloring(colors, self._graph.labels, self.report)

    def _audit(self, log: EdgeLog, colors: Array) -> None:
        while riders := self._plugins.take_riders():
            for fold, then in riders:
                state = fold.empty()
                for edges in log if fold.reads_edges else ():
                    fold.add_edges(state, edges)
                then(fold.finish(fold.seal(state)))
        check = CheckColors(colors, reads_lists=False)
        for edges in log:
            if len(rows := check.clashing_rows(edges)):
                u, v = edges[rows[0]].tolist()
                raise ImproperColoringError(
                    f"{self._plugins.name} gave both ends of the edge ({u}, {v}) one color.", (u, v)
                )
        self._verified = True
        if not self._queries and not self._plugins.contracts_report():
            give_notice(f"no contract applied to {self._plugins.name}, so none was checked.")

    @property
    def report(self) -> dict[str, Any]:
        """The figures so far. `stored_edges` is the peak, and `colors` is of the last answer."""
        if not self._why_unusable():
            self._catch_up()
        stored = self._declared("stored_edges")
        report = {
            "format_version": REPORT_VERSION,
            "algorithm": self._plugins.name,
            "vertices": self._num_vertices,
            "edges": self._edges,
            "max_degree": self._max_degree,
            "colors": self._colors,
            "passes": 1,
            "self_loops": self._loops,
            # To recognize a repeat, a session would have to keep every edge.
            "repeated_edges": None,
            "verified": self._verified,
            "seconds": round(self._seconds, 6),
            "queries": self._queries,
            "stored_edges": None if stored is None else int(stored),
            "holds_all_edges": None if stored is None else bool(stored >= self._edges),
        }
        report |= copy.deepcopy(self._plugins.run.report)
        report["trace"] = list(self._plugins.trace)
        report["contracts"] = self._plugins.contracts_report()
        return report

    def _require_savable(self) -> None:
        if not isinstance(self._plugins.algorithm, Savable):
            raise UsageError(
                f"a session of {self._plugins.name} cannot be saved or loaded: "
                "the algorithm needs the methods save_state and load_state."
            )

    def save(self, path: StrPath) -> None:
        """Write the session to a file that only its owner can read, since it holds the keys."""
        in_use = os.path.exists(saved.lock_path(path))
        with saved.locked(path) if in_use else contextlib.nullcontext():
            self._write(path)

    def _write(self, path: StrPath) -> None:
        self._require_savable()
        self._catch_up()
        state, arrays = self._plugins.algorithm.save_state()
        report = self.report
        fields = saved.describe_choices(self._choices) | {
            "name": self._plugins.name,
            "settled": self._plugins.run.report,
            "memory": self._budget.total if self._budget.given else None,
            "logged_edges": None if self._log is None else self._log.count,
            "report": {key: report[key] for key in _SAVED_FIGURES},
            "trace": report["trace"],
            "state": state,
        }
        arrays = {f"state.{name}": values for name, values in arrays.items()}
        saved.write(path, fields, {"degrees": self._degrees, **arrays}, self._log or ())

    @classmethod
    def load(
        cls,
        path: StrPath,
        *,
        memory: int | str | None = None,
        contracts: object = False,
        observers: Iterable[object] = (),
        **choices: Any,
    ) -> Self:
        """Go on from a saved session, with the same answers.

        The file gives the algorithm and its options. Any that was an object or a
        `module:attribute` must be passed again, since a file is never trusted to name code.
        """
        with saved.reading(path) as reader:
            fields, arrays = reader.read("session")
            figures = fields["report"]
            session = cls(
                figures["vertices"],
                figures["max_degree"],
                memory=fields["memory"] if memory is None else memory,
                contracts=contracts,
                observers=observers,
                **saved.restore_choices(path, fields, choices),
            )
            session._restore(path, fields, arrays)
            logged = reader.log(fields["logged_edges"] or 0, session._num_vertices)
            for edges in logged:
                session._record(edges)
            if session._log is not None and session._log.count != session._edges:
                session._log = None
                give_notice(
                    f"{path} was saved without contracts, so its edges are gone: "
                    "the contracts that read edges are not checked."
                )
            session._saved_whole = reader.at_end()
            for edges, queries in reader.journal(session._num_vertices):
                session.add_edges(edges)
                session._queries = queries
        return session

    def _restore(self, path: StrPath, fields: dict[str, Any], arrays: dict[str, Array]) -> None:
        self._require_savable()
        # A class's name changes with the way it is selected; a declared name does not.
        if self._declared("name") not in (None, fields["name"]):
            raise UsageError(
                f"{path}: this is a session of {quote(fields['name'])}, "
                f"not of {self._plugins.name}."
            )
        self._degrees[:] = arrays.pop("degrees")
        if self._degrees.min(initial=0) < 0 or self._degrees.max(initial=0) > self._max_degree:
            raise ValueError("a degree is out of range")
        state = {name.removeprefix("state."): values for name, values in arrays.items()}
        self._plugins.algorithm.load_state(fields["state"], state)
        self._share_memory()
        figures = fields["report"]
        self._edges, self._loops = int(figures["edges"]), int(figures["self_loops"])
        self._queries, self._colors = int(figures["queries"]), figures["colors"]
        self._seconds = float(figures["seconds"])
        self._plugins.trace[:] = fields["trace"]

    def __repr__(self) -> str:
        edges = self._edges + len(self._waiting) // 2
        return (
            f"<Session of {self._plugins.name} with {self._num_vertices:,} vertices "
            f"and {edges:,} edges>"
        )


def _checked_size(name: str, value: Any) -> int:
    if not isinstance(value, int | np.integer) or not 0 <= value <= MAX_VERTICES:
        raise UsageError(
            f"{name} must be an integer from 0 to {MAX_VERTICES:,}, not {quote(value)}."
        )
    return int(value)


def _without_gaps(colors: Array) -> Array:
    if colors.max(initial=0) < len(colors) and np.bincount(colors).all():
        return colors
    return np.unique(colors, return_inverse=True)[1].astype(np.int64, copy=False)
