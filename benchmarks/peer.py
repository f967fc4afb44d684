"""One in-memory library's whole job, from a text file to written colors.

Usage: peer.py LIBRARY EDGES OUTPUT. Each uses the fastest loader that it has.
"""

import json
import sys


def with_rustworkx(path: str) -> dict[int, int]:
    import rustworkx

    return rustworkx.graph_greedy_color(rustworkx.PyGraph.read_edge_list(path))


def with_igraph(path: str) -> dict[int, int]:
    import igraph

    graph = igraph.Graph.Read_Edgelist(path, directed=False)
    return dict(enumerate(graph.vertex_coloring_greedy()))


def with_networkx(path: str) -> dict[int, int]:
    import networkx

    graph = networkx.Graph()
    with open(path) as lines:
        graph.add_edges_from((int(u), int(v)) for u, v in map(str.split, lines))
    return networkx.greedy_color(graph)


if __name__ == "__main__":
    library, edges, output = sys.argv[1:]
    colors = globals()[f"with_{library}"](edges)
    with open(output, "w") as file:
        file.writelines(f"{vertex}\t{color}\n" for vertex, color in colors.items())
    print(json.dumps({"colors": len(set(colors.values()))}))
