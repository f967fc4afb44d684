"""The main paths, as a user takes them, each checked in plain Python. It needs no pytest.

`test_main_paths.py` runs this in an empty folder, in processes that differ from the suite's own.
"""

import gzip
import itertools
import random
import subprocess
import sys
from pathlib import Path

import meshio
import networkx
import numpy as np
import openpyxl
import pandas
import polars
import pyarrow
import scipy.sparse
import scipy.spatial
import zstandard

import streamcolor
from streamcolor_plugins import derivatives, paulis

GRAPH = networkx.gnm_random_graph(700, 20_000, seed=1)
EDGES = list(GRAPH.edges)
NAMED = [(f"vertex {u}", f"vertex {v}") for u, v in EDGES]
MOST = max(degree for _, degree in GRAPH.degree)


def proper(source, edges=EDGES, **options):
    colors = streamcolor.color(source, **options).to_dict()
    assert all(colors[u] != colors[v] for u, v in edges), options
    return colors


def colors_of(source, **options):
    return streamcolor.color(source, **options).to_dict().items()


def command(*arguments, feed=""):
    line = [sys.executable, "-m", "streamcolor", *arguments]
    subprocess.run(line, input=feed, text=True, check=True, stdout=subprocess.DEVNULL)


def write(name, edges):
    Path(name).write_text("".join(f"{u} {v}\n" for u, v in edges))
    return name


def files():
    text = Path(write("graph.txt", EDGES)).read_bytes()
    Path("graph.txt.gz").write_bytes(gzip.compress(text))
    Path("graph.txt.zst").write_bytes(zstandard.compress(text))
    for name in ("graph.txt", "graph.txt.gz", "graph.txt.zst"):
        assert proper(name) == networkx.greedy_color(GRAPH)
    table = pandas.DataFrame(NAMED, columns=["source", "target"])
    table.to_csv("graph.csv", index=False)
    table.to_parquet("graph.parquet")
    book = openpyxl.Workbook()
    for row in [("source", "target"), *NAMED[:99]]:
        book.active.append(row)
    book.save("graph.xlsx")
    proper("graph.xlsx", NAMED[:99])
    for name in ("graph.csv", "graph.parquet"):
        proper(name, NAMED)
    command("color", "graph.csv", "-o", "colors.parquet", "--report", "report.json")
    command("verify", "graph.parquet", "--coloring", "colors.parquet")
    command("plot", "report.json", "-o", "report.png")


def objects():
    columns = dict(zip(("source", "target"), map(list, zip(*NAMED, strict=True)), strict=True))
    for table in (pandas.DataFrame, polars.DataFrame, pyarrow.table):
        proper(table(columns), NAMED)
    for source in (GRAPH, np.array(EDGES, np.int32), networkx.to_scipy_sparse_array(GRAPH)):
        assert proper(source) == networkx.greedy_color(GRAPH, backend="streamcolor")


def small_budget():
    edges = np.random.default_rng(1).integers(0, 20_000, (1_000_000, 2))
    edges = edges[edges[:, 0] != edges[:, 1]]
    for options in ({}, {"effort": 3}, {"algorithm": "deterministic"}):
        found = streamcolor.color(edges, memory="7MB", **options)
        assert found.report["edge_store"] == "scratch"
        assert (found.colors[edges[:, 0]] != found.colors[edges[:, 1]]).all()


def algorithms():
    multi_pass = ["deterministic", "two-pass", "linear", "brooks"]
    robust = ["robust", "robust-lowrandom", "robust-cubic", "sketch-switching"]
    for name in (*multi_pass, *robust, "partition", "palette"):
        proper(GRAPH, algorithm=name, contracts=True)
    lists = {vertex: random.Random(vertex).sample(range(500), MOST + 1) for vertex in GRAPH}
    colors = proper(GRAPH, algorithm="list", lists=lists, contracts=True)
    assert all(colors[vertex] in lists[vertex] for vertex in GRAPH)


def searching():
    first, searched = proper(GRAPH), proper(GRAPH, effort=60, seed=1)
    assert max(searched.values()) < max(first.values())
    assert np.bincount(list(proper(GRAPH, max_class_size=20).values())).max() <= 20
    proper(GRAPH, balance=True, order="dsatur")
    proper(GRAPH, start=searched | {0: searched[next(iter(GRAPH[0]))]})


def constraints():
    barred, weights = {v: [1 + v % 9] for v in GRAPH}, {v: v % 3 for v in GRAPH}
    colors = proper(GRAPH, colors=range(1, 41), barred=barred, weights=weights, max_class_size=25)
    assert all(1 <= colors[v] <= 40 and colors[v] not in barred[v] for v in GRAPH)
    assert np.bincount([colors[v] for v in GRAPH], list(weights.values())).max() <= 25
    short = {vertex: random.Random(vertex).sample(range(60), 20) for vertex in GRAPH}
    assert all(color in short[v] for v, color in proper(GRAPH, lists=short, effort=5).items())


def proofs():
    name = write("mycielski.txt", networkx.mycielski_graph(5).edges)
    report = streamcolor.color(name, prove=True, certificate="proof").report
    assert (report["lower_bound"], report["optimal"]) == (5, True)
    command("verify", name, "--certificate", "proof")


def sessions():
    session = streamcolor.Session(len(GRAPH), MOST, beta=0, seed=1)
    session.add_edges(EDGES)
    session.save("saved.session")
    colors = streamcolor.Session.load("saved.session").query().colors
    assert all(colors[u] != colors[v] for u, v in EDGES)
    changing = streamcolor.Session()
    changing.add_edges(NAMED)
    changing.remove_edges(NAMED[::2])
    assert all(changing.color_of(u) != changing.color_of(v) for u, v in NAMED[1::2])
    command("live", feed="a b\n1 2\n- a b\n- a\n? b\n?\n")
    command("live", "--vertices", "3", "--max-degree", "2", feed="0 1\n1 2\n?\n")
    command("duel", "--adversary", "hub", "--vertices", "500", "--max-degree", "16", "--contracts")


def implied_graphs():
    matrix = scipy.sparse.random_array((400, 400), density=0.01, random_state=1).tocsr()
    matrix += matrix.T
    for plan in (derivatives.jacobian(matrix), derivatives.hessian(matrix)):
        assert np.allclose(plan.recover(matrix @ plan.seeds).toarray(), matrix.toarray())
    both = derivatives.jacobian(matrix, by="both")
    recovered = both.recover(matrix @ both.seeds, matrix.T @ both.row_seeds)
    assert np.allclose(recovered.toarray(), matrix.toarray())
    ends = [(end, color) for edge, color in colors_of(GRAPH, conflicts="edges") for end in edge]
    assert len(set(ends)) == 2 * len(EDGES)
    points = np.random.default_rng(1).random((300, 3))
    cells = scipy.spatial.Delaunay(points).simplices
    meshio.write_points_cells("mesh.vtu", points, [("tetra", cells)])
    colored = colors_of("mesh.vtu", conflicts="cells")
    assert len({(node, color) for cell, color in colored for node in cells[cell]}) == cells.size
    terms = {"".join(letters): 1.0 for letters in itertools.product("IXYZ", repeat=4)}
    for group in paulis.group(terms, "qubitwise"):
        assert all(len(set(letters) - {"I"}) <= 1 for letters in zip(*group, strict=True))


def runners():
    halves = write("alice.txt", EDGES[::2]), write("bob.txt", EDGES[1::2])
    command("two-party", *halves, "-o", "both.tsv")
    command("verify", *halves, "--coloring", "both.tsv")
    proper(list(halves), scheduler="local", workers=2)
    proper(list(halves), algorithm="deterministic", checkpoint="checkpoint")


if __name__ == "__main__":
    for path in (
        files,
        objects,
        small_budget,
        algorithms,
        searching,
        constraints,
        proofs,
        sessions,
        implied_graphs,
        runners,
    ):
        path()
