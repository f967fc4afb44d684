"""The hooks that plugins implement, and the order in which the engine calls them.

A run has one algorithm and any number of observers. A method is a hook when it is
marked `@streamcolor.hookimpl`, and it takes only the arguments that it names.

Coloring a file, with `streamcolor.color`::

    repeat:
        on_pass_start(graph, run)
        on_edge(edges) and on_list(...)     any number of batches, in any order
        on_pass_end()                       the algorithm returns True for another pass
    on_query()                              once
    on_event(Answered)
    the engine's verifying pass             no hook sees it

In a `streamcolor.Session` there is one pass, which never ends::

    on_pass_start(graph, run)
    on_edge(edges) and on_query()           in any order; Answered follows each query

A session calls further hooks, in any order among those, for an algorithm that declares them::

    on_edge_removed(edges)                  `takes_removals`
    on_vertices_added(count)                `grows`
    on_vertices_removed(vertices)           both
    on_start_colors(vertices, colors)       `grows`; optional
    on_changes()                            `grows`; optional

`on_event` is called whenever the algorithm calls `run.announce`. Hooks are called one
at a time, in one thread, and observers are called before the algorithm.

Only the algorithm steers a run. What an observer or a contract returns is ignored, and a
wrapper of theirs can neither swallow an error nor have another answer accepted. They can end
the run by raising an error.
"""

from collections.abc import Iterable, Mapping, Sequence

import pluggy

from streamcolor._base.kernel import Array
from streamcolor._interface.algorithm import hookimpl
from streamcolor._interface.events import Event
from streamcolor._interface.graph import Graph
from streamcolor._interface.run import Run

__all__ = ["Hooks", "hookimpl"]

_hookspec = pluggy.HookspecMarker("streamcolor")


class Hooks:
    """The specifications. Plugins do not inherit from this class."""

    @_hookspec
    def on_pass_start(self, graph: Graph, run: Run) -> None:
        """A pass is about to begin. Every pass of a run gets the same two objects."""

    @_hookspec
    def on_edge(self, edges: Array) -> None:
        """A batch of edges has arrived: a read-only `(k, 2)` uint32 array, with k ≥ 1.

        It has no loops, and is valid during the call only. Either end may come first,
        and neither the order of edges nor the cut into batches is promised.
        """

    @_hookspec
    def on_edge_removed(self, edges: Array) -> None:
        """A batch of edges is gone. It has the form that `on_edge` gets.

        An algorithm that `grows` keeps a set of edges: one removal undoes any number of repeats,
        and an edge that is not there is to be ignored. For any other, a removal undoes one
        addition, and the caller promises that there was one.
        """

    @_hookspec
    def on_vertices_added(self, count: int) -> None:
        """There are `count` more vertices, without edges, numbered after those so far.

        The session has brought `graph` and `run.memory` up to date. When labels take more of the
        budget, `count` is 0, and the algorithm should shrink to the new `run.memory`.
        """

    @_hookspec
    def on_vertices_removed(self, vertices: Array) -> None:
        """These vertices (uint32) lose all their edges, for which no other hook is called.

        Their numbers remain, and need a color. The session gives them to later labels.
        """

    @_hookspec
    def on_start_colors(self, vertices: Array, colors: Array) -> None:
        """The user wants these colors (int64) for these vertices (uint32), which have no edges."""

    @_hookspec(firstresult=True)
    def on_changes(self) -> Mapping[int, int] | Iterable[tuple[int, int]] | None:
        """Return the color of each vertex that was added or recolored since the last call.

        It may name other vertices too. Without this hook, the session compares two answers.
        """

    @_hookspec
    def on_list(self, vertices: Array, offsets: Array, colors: Array) -> None:
        """A batch of whole color lists has arrived, read-only and valid during the call.

        The list of `vertices[i]` (uint32) is `colors[offsets[i]:offsets[i + 1]]` (int64),
        rising and free of repeats. Each list arrives once a pass.
        """

    @_hookspec
    def on_pass_end(self) -> bool | None:
        """The pass is over. The algorithm returns True to ask for another."""

    @_hookspec(firstresult=True)
    def on_query(self) -> Sequence[int] | Array | None:
        """Return a non-negative color for each vertex. Only the algorithm's answer counts."""

    @_hookspec
    def on_event(self, event: Event) -> None:
        """The algorithm has announced a frozen record."""
