"""The line graph: a vertex for each edge, joined to the edges with which it shares an end.

It is the conflict graph of sets, with the edges at each vertex as a set, so it is never listed.
Vizing's coloring is offered as an order. First-fit over its classes in turn takes no more colors.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from streamcolor import Array
from streamcolor.formats import EdgeLabels, SourceSize
from streamcolor_plugins.conflicts.sets.family import Family, family_of, keys_of
from streamcolor_plugins.conflicts.sets.graph import FREE_PARTS, SetGraph
from streamcolor_plugins.conflicts.sets.sizes import size_of_sets
from streamcolor_plugins.conflicts.sets.structure import SetStructure

_PATIENCES = (8, 64)


def _bytes_for_vizing(num_vertices: int, num_edges: int) -> int:
    """What its tables take beyond the room for first-fit, which is free at that time."""
    return 24 * num_edges + 80 * num_vertices


class LineGraph(SetGraph):
    # This order is the quickest, and it is optimal on most graphs that have hubs.
    orders = ("natural",)

    def __init__(self, edges: EdgeLabels) -> None:
        self._edges = edges
        self._multiplicity = int(edges.repeats().max(initial=1))
        keys = keys_of(edges.ends, np.arange(len(edges), dtype=np.uint32)[:, None]).reshape(-1)
        family = family_of(keys, len(edges))
        del keys
        super().__init__(family, edges, FREE_PARTS, FREE_PARTS)
        self.structure = _EdgeStructure(family, edges, self._multiplicity)
        self.nbytes += _bytes_for_vizing(len(edges.degrees), len(edges))

    @staticmethod
    def size_for(num_vertices: int, num_edges: int, max_degree: int) -> SourceSize:
        """What the line graph of such a graph takes, with the labels of the edges."""
        sets = size_of_sets(2 * num_edges, num_edges, num_vertices, max_degree)
        labels = EdgeLabels.bytes_for(num_vertices, num_edges)
        return sets._replace(
            building=labels + sets.building,
            kept=labels + sets.kept + _bytes_for_vizing(num_vertices, num_edges),
        )

    def _count_degrees(self, workers: int) -> Array:
        """The edges at both ends, less the edge itself and its repeats, which are at both."""
        edges = self._edges
        degrees: Array = edges.degrees[edges.ends[:, 0]] + edges.degrees[edges.ends[:, 1]]
        degrees -= edges.repeats() + 1
        return degrees

    def _clique_limit(self) -> int:
        """Edges that meet in pairs are all at one vertex, or else lie on one triangle."""
        return min(super()._clique_limit(), 3 * self._multiplicity)


class _EdgeStructure(SetStructure):
    def __init__(self, family: Family, edges: EdgeLabels, multiplicity: int) -> None:
        super().__init__(family)
        self._edges, self._multiplicity = edges, multiplicity

    def membership_counts(self) -> Array:
        return np.full(len(self._edges), 2)

    def orders(self, objective: str | None) -> Iterator[tuple[str, Array]]:
        yield "vizing", self._by_classes()

    def further_orders(self, seed: int, pause: Callable[[], None]) -> Iterator[tuple[str, Array]]:
        for patience in _PATIENCES:
            yield "vizing, with patience", self._by_classes(patience, seed + patience, pause)

    def _by_classes(self, *search: Any) -> Array:
        from streamcolor_plugins.conflicts.edges.vizing import color_edges

        colors = color_edges(self._edges.ends, self._edges.degrees, self._multiplicity, *search)
        # NumPy sorts short integers by radix, which is several times faster.
        short = colors.astype(np.min_scalar_type(colors.max(initial=0)))
        return np.argsort(short, kind="stable")

    def report(self, colors: Array) -> dict[str, object]:
        degrees = self._edges.degrees
        figures = {"edges": len(colors), "max_degree": int(degrees.max(initial=0))}
        return {"edge_coloring": figures | {"multiplicity": self._multiplicity}}
