"""Edge coloring beside rustworkx, round robins, grids of bricks, and Jacobians from both sides.

    python benchmarks/edges.py [--small] [TABLE...]

The tables are rustworkx, tournaments, bricks and jacobians. Together they take about a minute.
"""

import itertools
import sys
from typing import Any

import numpy as np

import streamcolor
from conflicts import Table, patterns, timed
from harness import CORPUS, print_table

SCALE = 20 if "--small" in sys.argv else 1


def matchings(num_vertices: int, count: int) -> Any:
    """The distinct edges of some random perfect matchings, in random order."""
    random = np.random.default_rng(0)
    pairs = [np.sort(random.permutation(num_vertices).reshape(-1, 2)) for _ in range(count)]
    return random.permutation(np.unique(np.concatenate(pairs), axis=0))


def count_edge_colors(edges: Any, **options: Any) -> int:
    return streamcolor.color(edges, conflicts="edges", **options).num_colors


def beside_rustworkx() -> Table:
    import rustworkx

    yield ["graph", "edges", "Δ", "colors, ours / Misra-Gries", "warm seconds", "speed-up"]
    graphs = {"20 random matchings": matchings(100_000 // SCALE, 20)}
    graphs["complete on 200"] = np.column_stack(np.triu_indices(200, 1))
    if (path := CORPUS / "snap" / "facebook_combined.txt").exists() and SCALE == 1:
        graphs[path.stem] = np.loadtxt(path, np.int64)
    for name, edges in graphs.items():
        graph = rustworkx.PyGraph()
        graph.extend_from_edge_list(list(map(tuple, edges.tolist())))
        ours = timed(lambda edges=edges: count_edge_colors(edges), 3)
        theirs = timed(lambda g=graph: len(set(rustworkx.graph_misra_gries_edge_color(g).values())))
        yield [
            name,
            f"{len(edges):,}",
            f"{np.bincount(edges.ravel()).max():,}",
            f"{ours[0]:,} / {theirs[0]:,}",
            f"{ours[1]:.3f} / {theirs[1]:.2f}",
            f"{theirs[1] / ours[1]:.0f}×",
        ]


def tournaments() -> Table:
    yield ["teams", "rounds", "warm seconds"]
    for teams in (20, 40, 200):
        matches = np.column_stack(np.triu_indices(teams, 1))
        rounds, seconds = timed(lambda matches=matches: count_edge_colors(matches), 2)
        yield [teams, rounds, f"{seconds:.3f}"]


def bricks() -> Table:
    side = 100 // SCALE
    yield [f"{side}³ bricks", "colors", "largest-first's", "warm seconds"]
    nodes = np.arange((side + 1) ** 3).reshape((side + 1,) * 3)
    corners = itertools.product((slice(-1), slice(1, None)), repeat=3)
    cells = np.stack([nodes[corner].ravel() for corner in corners], axis=1)
    shuffled = np.random.default_rng(0).permutation(cells)
    for name, mesh in (("own order", cells), ("shuffled", shuffled)):
        colors, seconds = timed(
            lambda m=mesh: streamcolor.color(m, conflicts="cells").num_colors, 2
        )
        usual = streamcolor.color(mesh, conflicts="cells", order="largest-first")
        yield [name, colors, usual.num_colors, f"{seconds:.2f}"]


def jacobians() -> Table:
    from streamcolor_plugins import derivatives

    def products(matrix: Any) -> int:
        plan = derivatives.jacobian(matrix, by="both")
        return int(plan.seeds.shape[1] + plan.row_seeds.shape[1])

    yield ["Jacobian", "products by columns", "by rows", "by both", "warm seconds"]
    for name, matrix in patterns("adder_dcop_05", "hangGlider_2", "lp_e226", "rajat19"):
        sides = (derivatives.jacobian(matrix, by).coloring.num_colors for by in ("columns", "rows"))
        both, seconds = timed(lambda matrix=matrix: products(matrix), 2)
        yield [name, *(f"{count:,}" for count in sides), both, f"{seconds:.3f}"]


TABLES = {
    "rustworkx": beside_rustworkx,
    "tournaments": tournaments,
    "bricks": bricks,
    "jacobians": jacobians,
}

if __name__ == "__main__":
    for chosen in [word for word in sys.argv[1:] if word != "--small"] or TABLES:
        rows = TABLES[chosen]()
        print_table(list(map(str, next(rows))), rows)
