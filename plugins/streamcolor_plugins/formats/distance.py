"""`--distance 2`: two vertices also differ when they have a common neighbor.

That is the conflict graph of sets, with a set for each vertex and its neighbors. So its memory
grows with the graph's edges, and never with the far more numerous ones that are implied.
"""

from typing import Any

import numpy as np

from streamcolor import Source, UsageError, flag
from streamcolor.formats import GeneratedFormat, Inputs, SourceSize


class Distance(GeneratedFormat):
    """Any graph, with the vertices that have a common neighbor joined too (--distance 2)."""

    options = ("distance",)
    derived_by = "distance"

    def generate(self, inputs: Inputs) -> Source:
        raise UsageError(
            f"no file is in the format 'distance'. In its place, pass {flag('distance', 2)}."
        )

    def derives(self, distance: Any) -> bool:
        is_whole = isinstance(distance, int | np.integer) and not isinstance(distance, bool)
        if not is_whole or distance not in (1, 2):
            raise UsageError(f"{flag('distance')} takes 1 or 2, not {distance!r}.")
        return bool(distance == 2)

    def derived_size(self, num_vertices: int, num_edges: int, max_degree: int) -> SourceSize:
        from streamcolor_plugins.formats._sets.sizes import size_of_sets

        return size_of_sets(
            num_vertices + 2 * num_edges, num_vertices, num_vertices, max_degree + 1
        )

    def derive(self, graph: Source, inputs: Inputs) -> Source:
        from streamcolor_plugins.formats._sets.memberships import Memberships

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
