"""What an algorithm can declare about itself, and the mark that makes its methods hooks."""

from typing import Any, Protocol, runtime_checkable

import numpy as np
import pluggy

from streamcolor._base.kernel import Array
from streamcolor._interface.graph import Graph
from streamcolor._interface.refutation import Refutation

hookimpl = pluggy.HookimplMarker("streamcolor")


class Algorithm:
    """An optional base class that lists the declarations, each at its weakest.

    The engine, the generic contracts and the conformance kit read these attributes from
    any algorithm, so a plain class may define just those that it needs.
    """

    name: str | None = None
    """The name in reports. By default, the name by which it was selected."""
    deterministic = False
    """The coloring depends on the graph alone: not on chance, edge order or batch size."""
    one_pass = False
    """It may be queried at any time in its only pass, so a `Session` can run it."""
    robust = False
    """Its answers stay proper when they shape the edges that follow."""
    randomized = False
    """It makes random choices, which its option `seed` fixes and which otherwise differ."""
    takes_removals = False
    """In a session, it forgets the edges that arrive through `on_edge_removed`."""
    grows = False
    """In a session, it needs no sizes ahead: vertices arrive through `on_vertices_added`."""
    takes_lists = False
    """It keeps to the lists that arrive through `on_list`."""
    takes_precolored = False
    """It keeps the colors in `graph.precolored`."""
    keeps_constraints: bool = False
    """Whether it reads `graph.problem` and keeps every constraint there.

    Otherwise a constraint that the algorithm does not name as an option is refused.
    """
    lists_first = False
    """Every list must arrive before any edge, in each pass. The engine then sees to that."""
    uses_structure = False
    """It colors through `graph.structure` where there is one, and so keeps to its rule."""
    holds_graph_for: str | None = None
    """The option for which `memory_needed` includes every edge. No default budget grows for it."""
    with_lists: str | None = None
    """The name of the algorithm that runs in its place when the user gives lists."""
    file_options: tuple[str, ...] = ()
    """Its options that may name a file. A checkpoint identifies such a file by its contents."""
    stored_edges: int | None = None
    """The most edges that it has held at once, so far."""
    best_so_far: Array | None = None
    """A whole coloring to fall back on, should the user interrupt the run."""
    max_class_size: int | None = None
    """The most vertices that any color has in its answer. The engine checks this."""
    missed_goal: str | None = None
    """Why its answer, though proper, is not what the user asked for.

    The engine verifies the answer, and raises `AlgorithmError` with it as `coloring`.
    """
    unplaced: Array | None = None
    """The vertices for which it found no color that the constraints allow, if it failed so.

    The engine reads this only under `keeps_constraints`. It then asks for no answer, and raises
    `AlgorithmError` with `missed_goal` as advice.
    """
    clique: Array | None = None
    """Vertices that it found to be pairwise adjacent. The engine checks and reports them."""
    refutation: Refutation | None = None
    """Its proof that some number of colors is too few. The engine checks and reports that too."""

    def memory_needed(self, graph: Graph) -> int:
        """The least `run.memory` with which it can color this graph."""
        return 0

    def memory_wanted(self, graph: Graph) -> int:
        """The `run.memory` up to which its answer improves. Edges in memory make way for that."""
        return 0

    def color_bound(self, graph: Graph) -> int | None:
        """The most distinct colors in any answer."""
        return None

    def pass_bound(self, graph: Graph) -> int | None:
        """The most passes that it asks for."""
        return None

    def stored_edges_bound(self, graph: Graph) -> int | None:
        """The most that `stored_edges` can be."""
        return None


@runtime_checkable
class Savable(Protocol):
    """A one-pass algorithm whose sessions can be saved. A class needs the methods, and no base."""

    def save_state(self) -> tuple[dict[str, Any], dict[str, Array]]:
        """All that it needs to go on, as JSON values and numeric arrays."""

    def load_state(self, fields: dict[str, Any], arrays: dict[str, Array], /) -> None:
        """Take back what `save_state` gave. It is called after `on_pass_start`."""


_WEAKEST = Algorithm()
LATER_DECLARATIONS = {"grows", "keeps_constraints", "randomized", "takes_removals"}
"""Plugins were written before these names meant anything, and may use them for something else."""


def declared(algorithm: object, name: str) -> Any:
    """One of the attributes or methods of `Algorithm`, from a plugin that may lack it."""
    value = getattr(algorithm, name, getattr(_WEAKEST, name))
    return (value is True or value is np.True_) if name in LATER_DECLARATIONS else value
