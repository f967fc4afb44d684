"""What an algorithm can declare about itself."""

from typing import Any

from streamcolor._graph import Graph
from streamcolor._kernel import Array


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
    takes_lists = False
    """It keeps to the lists that arrive through `on_list`."""
    takes_precolored = False
    """It keeps the colors in `graph.precolored`."""
    stored_edges: int | None = None
    """The most edges that it has held at once, so far."""
    best_so_far: Array | None = None
    """A whole coloring to fall back on, should the user interrupt the run."""
    clique: Array | None = None
    """Vertices that it found to be pairwise adjacent. The engine checks and reports them."""

    def memory_needed(self, graph: Graph) -> int:
        """The least `run.memory` with which it can color this graph."""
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


_WEAKEST = Algorithm()


def declared(algorithm: object, name: str) -> Any:
    """One of the attributes or methods of `Algorithm`, from a plugin that may lack it."""
    return getattr(algorithm, name, getattr(_WEAKEST, name))
