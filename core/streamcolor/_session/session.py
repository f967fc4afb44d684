"""A one-pass algorithm, fed and queried by the caller."""

import contextlib
import copy
import os
from collections.abc import Hashable, Iterable
from typing import Any, Self

import numpy as np

from streamcolor._base.budget import Budget
from streamcolor._base.errors import UsageError
from streamcolor._base.kernel import Array
from streamcolor._base.signals import BrieflyUninterrupted
from streamcolor._base.storage.files import StrPath
from streamcolor._base.wording import give_notice
from streamcolor._interface.algorithm import declared
from streamcolor._interface.arguments import NOT_GIVEN, given_in
from streamcolor._interface.coloring import REPORT_VERSION, Coloring, count_colors
from streamcolor._interface.events import ChangesReported
from streamcolor._plugins import registry
from streamcolor._plugins.manager import Plugins
from streamcolor._session import session_file, state
from streamcolor._session.batches import ADD, REMOVE
from streamcolor._session.driver import Driver
from streamcolor._session.labelled import LabelledVertices
from streamcolor._session.numbered import NumberedVertices, checked_size

Edges = Array | Iterable[tuple[Any, Any]]


class Session:
    """Keeps a changing graph colored, and answers at any moment.

    Without sizes, vertices have any hashable labels, they and their edges come and go, and colors
    are stable. With sizes, the vertices are `0..num_vertices-1`. A session is for one thread at
    a time.

    Args:
        num_vertices: The number of vertices.
        max_degree: The most edges that any vertex may get, repeats included.
        algorithm: A one-pass algorithm: a name, a class or a plugin object. It is "dynamic"
            without sizes, and "robust" with them.
        memory: The bound on all that grows with the graph, in bytes or as "64MB".
        contracts: True checks the invariants, for which the session logs every edge.
        observers: Plugins that get the hooks beside the algorithm.
        start: Without sizes, the color that each vertex takes when it first appears, if its
            neighbors allow: a mapping, a `Coloring` or the path of a coloring.
        beta: From 0 to 1: `robust` stores more edges to use fewer colors.
        seed: Makes the keys repeatable. By default they come from the operating system.
        blocks: The number of blocks of `partition`.
        hash: The hash backend: a name, a class or an object.
        offline: The offline-coloring backend, likewise.
        **options: The options of a third party's algorithm.

    Examples:
        >>> session = Session()
        >>> session.add_edges([("a", "b"), ("b", "c")])
        >>> session.changes()
        {'a': 0, 'b': 1, 'c': 0}
        >>> session.add_edge("a", "c")
        >>> session.changes()
        {'c': 2}
    """

    def __init__(
        self,
        num_vertices: int | None = None,
        max_degree: int | None = None,
        algorithm: object = NOT_GIVEN,
        *,
        memory: int | str | None = None,
        contracts: object = False,
        observers: Iterable[object] = (),
        start: object = NOT_GIVEN,
        beta: float | None = NOT_GIVEN,
        seed: int | None = NOT_GIVEN,
        blocks: int | None = NOT_GIVEN,
        hash: object = NOT_GIVEN,
        offline: object = NOT_GIVEN,
        **options: Any,
    ) -> None:
        named = {"beta": beta, "seed": seed, "blocks": blocks, "hash": hash, "offline": offline}
        options = given_in({**named, "start": start, "options": options})
        sizes = None
        if num_vertices is not None or max_degree is not None:
            sizes = (
                checked_size("num_vertices", num_vertices),
                checked_size("max_degree", max_degree),
            )
        if algorithm is NOT_GIVEN:
            algorithm = "robust" if sizes else "dynamic"
        # An algorithm with an option of this name gets it, as it gets any other.
        takes_start = not sizes and "start" not in registry.options_of("algorithms", algorithm)
        start = options.pop("start", None) if takes_start else None
        self._choices = {"algorithm": algorithm, **options}
        self._plugins = plugins = Plugins(algorithm, options, contracts, observers, give_notice)
        # Without on_pass_end, an algorithm has no way to ask for a second pass.
        if hasattr(plugins.algorithm, "on_pass_end") and not declared(
            plugins.algorithm, "one_pass"
        ):
            raise UsageError(
                f"{plugins.name} is not a one-pass algorithm, and a session sees each edge once. "
                "Choose one that is, such as dynamic or robust, or use streamcolor.color."
            )
        self._driver = driver = Driver(plugins, Budget.of(memory))
        self._vertices = (
            NumberedVertices(driver, *sizes) if sizes else LabelledVertices(driver, start)
        )
        self._graph = self._vertices.graph
        self._queries = 0
        self._colors: int | None = None
        # The driver's version when the present colors were last noted. None asks for a query.
        self._noted: int | None = driver.version if self._vertices.follows_changes else None
        self._takes_removals = False
        # Whether the session came from a file that has no journal.
        self._saved_whole = False

    @property
    def num_vertices(self) -> int:
        """How many vertices there are now."""
        return self._vertices.count

    @property
    def max_degree(self) -> int | None:
        """The promised limit, which a session without sizes does not have."""
        return self._vertices.max_degree

    def add_edge(self, u: Hashable, v: Hashable) -> None:
        """Add one edge, or raise and change nothing. A loop is dropped."""
        self._vertices.update_edge(u, v, ADD)

    def add_edges(self, edges: Edges) -> None:
        """Add a `(k, 2)` array or some pairs: all of them, or none if one is refused."""
        self._vertices.update_edges(edges, ADD)

    def remove_edge(self, u: Hashable, v: Hashable) -> None:
        """Remove one edge. Its ends remain."""
        self._require_removals()
        self._vertices.update_edge(u, v, REMOVE)

    def remove_edges(self, edges: Edges) -> None:
        """Remove a `(k, 2)` array or some pairs: all of them, or none if one is refused."""
        self._require_removals()
        self._vertices.update_edges(edges, REMOVE)

    def _require_removals(self) -> None:
        if not self._takes_removals:
            self._driver.require("takes_removals", "on_edge_removed", "remove an edge")
            self._takes_removals = True

    def add_vertex(self, label: Hashable) -> None:
        """Add a vertex without edges, unless it is there."""
        self._vertices.update_vertex(label, ADD)

    def remove_vertex(self, label: Hashable) -> None:
        """Remove a vertex and its edges, if it is there."""
        self._vertices.update_vertex(label, REMOVE)

    def color_of(self, label: Hashable) -> int:
        """One vertex's present color. A label that is no vertex raises `InputError`."""
        vertex = self._vertices.number(label)
        if self._driver.waiting or self._noted != self._driver.version:
            with BrieflyUninterrupted():
                self._note_colors()
        if self._driver.log is not None and not self._driver.verified:
            self._vertices.answer()
        return self._vertices.labelled([vertex]).popitem()[1]

    def changes(self) -> dict[Any, int]:
        """The color of each vertex that is new, or has another color, since the last call."""
        vertices, taken = self._vertices, []
        try:
            with BrieflyUninterrupted():
                self._note_colors()
                taken = vertices.changes.take()
                changes = vertices.labelled(taken)
                if self._plugins.checking:
                    self._announce(changes)
        except BaseException:
            vertices.changes.take_back(taken)
            raise
        return changes

    def _note_colors(self) -> None:
        driver, changes = self._driver, self._vertices.changes
        driver.catch_up_uninterrupted()
        if self._noted == driver.version:
            return
        noted, self._noted = self._noted, None
        if noted is not None and self._vertices.follows_changes:
            changes.note(driver.recolored(), self._plugins.name)
        else:
            changes.extend(self._graph.num_vertices - len(changes.colors))
            changes.note_all(self._vertices.answer())
        self._noted = driver.version

    def _announce(self, changes: dict[Any, int]) -> None:
        vertices = self._vertices
        if vertices.follows_changes:
            colors = vertices.answer()
        else:
            colors = np.array(vertices.changes.colors, np.int64)
        answer = Coloring(*vertices.of_present_vertices(colors), {}).to_dict()
        has_gap, vertices.changes.has_gap = vertices.changes.has_gap, False
        self._plugins.run.announce(ChangesReported(dict(changes), answer, has_gap))

    def query(self) -> Coloring:
        """Color the present graph. With sizes, the colors are `0..num_colors-1`."""
        vertices = self._vertices
        colors = vertices.answer()
        if not vertices.follows_changes and self._noted == self._driver.version:
            # An algorithm may answer differently each time, and `color_of` goes by the latest.
            with BrieflyUninterrupted():
                vertices.changes.note_all(colors)
        colors, labels = vertices.of_present_vertices(colors)
        self._queries += 1
        self._colors = count_colors(colors)
        return Coloring(colors, labels, self.report)

    @property
    def report(self) -> dict[str, Any]:
        """The figures so far. `stored_edges` is the peak, and `colors` is of the last answer."""
        driver, plugins = self._driver, self._plugins
        if not driver.failure:
            driver.catch_up()
        stored = declared(plugins.algorithm, "stored_edges")
        has_sizes = self.max_degree is not None
        report = {
            "format_version": REPORT_VERSION,
            "algorithm": plugins.name,
            "vertices": self.num_vertices,
            # Only the algorithm can know which edges were repeats, or left with a vertex.
            "edges": max(driver.edges, 0) if has_sizes else None,
            "max_degree": self.max_degree,
            "colors": self._colors,
            "passes": 1,
            "self_loops": driver.loops,
            "repeated_edges": None,
            "verified": driver.verified,
            "seconds": round(driver.seconds, 6),
            "queries": self._queries,
            "updates": driver.updates,
            "stored_edges": None if stored is None else int(stored),
            "holds_all_edges": None,
        }
        if stored is not None and has_sizes:
            report["holds_all_edges"] = bool(stored >= driver.edges)
        report |= copy.deepcopy(plugins.run.report)
        report["trace"] = list(plugins.trace)
        report["contracts"] = plugins.contracts_report()
        return report

    def save(self, path: StrPath) -> None:
        """Write the session to a file. Except on Windows, only its owner can read that."""
        in_use = os.path.exists(session_file.lock_path(path))
        with session_file.locked(path) if in_use else contextlib.nullcontext():
            state.write(self, path)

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
        with session_file.reading(path) as reader:
            fields, arrays = reader.read("session")
            figures = fields["report"]
            session = cls(
                None if figures["max_degree"] is None else figures["vertices"],
                figures["max_degree"],
                memory=fields["memory"] if memory is None else memory,
                contracts=contracts,
                observers=observers,
                **session_file.restore_choices(path, fields, choices),
            )
            state.restore(session, reader, fields, arrays)
        return session

    def __repr__(self) -> str:
        edges = self._driver.edges + self._driver.waiting
        return (
            f"<Session of {self._plugins.name} with {self.num_vertices:,} vertices"
            + f" and {edges:,} edges" * (self.max_degree is not None)
            + ">"
        )
