"""`--conflicts edges`: what is colored are the edges of whatever graph was read."""

from typing import Any

from streamcolor import Source, UsageError, checked_option, flag
from streamcolor.formats import GivenEdges, Inputs, SourceSize


class EdgeConflicts:
    """The edges of any graph, so that those which share an end differ (--conflicts edges)."""

    options = ("conflicts", "keep_repeats", "bipartite")
    derived_by = "conflicts"
    selected_values = ("edges",)

    def derives(self, conflicts: Any) -> bool:
        return True

    def derived_size(self, num_vertices: int, num_edges: int, max_degree: int) -> SourceSize:
        from streamcolor_plugins.conflicts.edges.graph import LineGraph

        return LineGraph.size_for(num_vertices, num_edges, max_degree)

    def derive_from_edges(self, given: GivenEdges, inputs: Inputs) -> Source:
        from streamcolor_plugins.conflicts.edges.graph import LineGraph

        source = inputs.source
        keep_repeats = checked_option("keep_repeats", inputs.options.keep_repeats)
        bipartite = bool(checked_option("bipartite", inputs.options.bipartite))
        if bipartite and _is_undirected(source):
            raise UsageError(
                f"{flag('bipartite')} tells the first end of an edge from the second, and the "
                "edges of this graph have no direction. Leave it out: a bipartite graph gets as "
                "few colors without it."
            )
        keys = None
        if given.format == "networkx" and source.is_multigraph() and keep_repeats is not False:
            # Naming the nodes gives the edges in the order in which they are read.
            named = source.edges(list(source), keys=True)
            keep_repeats, keys = True, [k for u, v, k in named if bipartite or u != v]
        edges = given.read(self.derived_size, bipartite, bool(keep_repeats), keys)
        if keys is None and edges.are_mirrored():
            inputs.notice(
                f"{given.name}: every edge is given in both directions, and with "
                f"{flag('keep_repeats')} each of the two is an edge of its own."
            )
        graph = LineGraph(edges)
        graph.name, graph.format = given.name, given.format
        return graph


def _is_undirected(source: Any) -> bool:
    if hasattr(source, "is_directed"):
        return not source.is_directed()
    return isinstance(source, Source) or type(source).__name__ == "PyGraph"
