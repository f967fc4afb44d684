"""The hooks that plugins implement, and the order in which the engine calls them.

A run has one algorithm and any number of observers, all registered with a plugin
manager of that run's own. A method is a hook when it is marked `@streamcolor.hookimpl`,
and it takes only the arguments that it names.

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

`on_event` is called whenever the algorithm calls `run.announce`. Hooks are called one
at a time, in one thread, and observers are called before the algorithm.

Only the algorithm steers a run. What an observer or a contract returns is ignored, and a
wrapper of theirs can neither swallow an error nor have another answer accepted. They can end
the run by raising an error.
"""

from collections.abc import Sequence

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
