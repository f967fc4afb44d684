"""`--distance 2`: two vertices also differ when they have a common neighbor.

That is the conflict graph of sets, with a set for each vertex and its neighbors. So its memory
grows with the graph's edges, and never with the far more numerous ones that are implied.
"""

from typing import Any

from streamcolor import Source, checked_option, flag
from streamcolor.formats import Inputs, SourceSize


class Distance:
    """Any graph, with the vertices that have a common neighbor joined too (--distance 2)."""

    options = ("distance",)
    derived_by = "distance"

    def derives(self, distance: Any) -> bool:
        return bool(checked_option("distance", distance) == 2)

    def derived_size(self, num_vertices: int, num_edges: int, max_degree: int) -> SourceSize:
        from streamcolor_plugins.conflicts.sets.sizes import size_of_sets

        return size_of_sets(
            num_vertices + 2 * num_edges, num_vertices, num_vertices, max_degree + 1
        )

    def derive(self, graph: Source, inputs: Inputs) -> Source:
        from streamcolor_plugins.conflicts.sets.memberships import Memberships

        count = graph.num_vertices
        memberships = Memberships(
            inputs, f"the neighborhoods of {flag('distance', 2)}", graph.nbytes
        )
        degrees = graph.degrees()
        memberships.expect(count + (0 if degrees is None else int(degrees.sum())), count, count)
        memberships.add_diagonal(count)
        for part in range(graph.num_parts):
            for edges in graph.edges(part):
                memberships.add(edges[:, 0], edges[:, 1])
                memberships.add(edges[:, 1], edges[:, 0])
        squared = memberships.graph(count, graph.labels, graph.format)
        squared.name = graph.name
        return squared
