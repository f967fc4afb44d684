"""Arrays, matrices, tables and graphs of other libraries."""

import datetime
import subprocess
import sys

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import rustworkx as rx
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

import streamcolor
from streamcolor import InputError, UsageError
from streamcolor._base.budget import Budget
from streamcolor._input.objects import arrays, arrow_readers, frames, graphs, sparse
from streamcolor._input.objects.recognition import adopt
from streamcolor._input.opening import open_input
from streamcolor._text.context import InputOptions, ReadContext

# Loops and repeats included.
multigraphs = st.lists(st.tuples(st.integers(0, 7), st.integers(0, 7)), max_size=20)
NODES = [(0, 1), "b", 7, frozenset({2}), 2.5, "7", -1, b"x", "alone"]


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(arrays, "BATCH", 3)
    monkeypatch.setattr(sparse, "BATCH", 3)
    monkeypatch.setattr(graphs, "BATCH", 11)
    monkeypatch.setattr(arrow_readers, "BATCH", 3)
    monkeypatch.setattr(frames, "BATCH", 3)


def undirected(pairs):
    return sorted(sorted(map(repr, pair)) for pair in pairs)


def read(source, memory=None, **options):
    """The labels, and every edge as it arrives, checked to arrive alike a second time."""
    feed = adopt(source, ReadContext(options=InputOptions.of(options), budget=Budget.of(memory)))

    def ids():
        batches = [batch.copy(order="K") for batch in feed.read()]
        assert all(batch.dtype == np.uint32 and batch.flags.c_contiguous for batch in batches)
        return np.concatenate([np.zeros(0, np.uint32), *(batch.ravel() for batch in batches)])

    first, labels = ids(), feed.finish()
    assert not feed.rereadable or np.array_equal(first, ids())
    feed.renumber(first)
    ends = labels.take(first)
    return list(labels), undirected(zip(ends[::2], ends[1::2], strict=True))


@given(pairs=multigraphs, dtype=st.sampled_from(["i1", ">u2", "u4", "i8", "u8"]))
def test_an_array_has_the_vertices_up_to_its_largest(pairs, dtype):
    edges = np.array(pairs, dtype, order="F").reshape(-1, 2)[::-1]
    edges.flags.writeable = False
    count = max(map(max, pairs), default=-1) + 1
    assert read(edges) == (list(range(count)), undirected(pairs))
    assert read(edges, num_vertices=9)[0] == list(range(9))


def test_coloring_leaves_an_array_as_it_was():
    edges = np.array([[5, 0], [2, 2], [0, 5], [1, 0]], np.uint32)
    assert streamcolor.color(edges).colors.tolist() == [0, 1, 0, 0, 0, 1]
    assert edges.tolist() == [[5, 0], [2, 2], [0, 5], [1, 0]]


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (np.array([[0, 1]] * 4 + [[2, -1]]), {}, "row 4: vertex -1 is negative"),
        (np.array([[0, 2**63]], np.uint64), {}, "row 0: vertex 9223372036854775808 is past"),
        (np.array([[0, 1], [3, 0]]), {"num_vertices": 3}, "row 1: vertex 3 is not below"),
        (np.zeros((3, 2)), {}, "not float64"),
        (np.zeros((2, 5), int), {}, "array.T"),
        (np.zeros((4, 4), int), {}, "adjacency matrix"),
        (np.arange(4), {}, "shape (k, 2), not (4,)"),
        (np.ma.masked_equal([[0, 1]], 1), {}, "masked"),
        (scipy.sparse.eye_array(2, 3), {}, 'conflicts="columns"'),
        (nx.path_graph(3), {"num_vertices": 5}, "has 3 vertices"),
        (pd.DataFrame({"a": [1] * 5, "b": [2, 2, 2, 2, None]}), {}, "row 4 (counting from 0)"),
        (pd.DataFrame({"a": ["x", None], "b": ["y", "z"]}), {}, "'a' is null"),
        (pd.DataFrame({"a": [(1, 2), None], "b": [1, 2]}), {}, "'a' is null"),
        (pd.DataFrame({"a": [1], "b": [0.5]}), {}, "columns="),
        (pd.DataFrame([[1, 2, 5], [2, 3, 1], [3, 1, 7]]), {}, "adjacency matrix"),
        (pa.table({"a": [1, 2], "b": ["x", None]}), {}, "row 1 (counting from 0)"),
    ],
)
def test_what_is_no_graph_is_refused(source, options, message):
    with pytest.raises(InputError) as caught:
        list(open_input(source, ReadContext(options=InputOptions.of(options))).read())
    assert message in str(caught.value)


def test_columns_are_for_tables_only():
    with pytest.raises(UsageError, match="for tables"):
        read(nx.Graph(), columns="a,b")


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@given(pairs=multigraphs, nodes=st.sampled_from([NODES, list(range(9)), list(range(9))[::-1]]))
def test_networkx_graphs_keep_their_nodes_and_order(kind, pairs, nodes):
    graph = kind()
    graph.add_nodes_from(nodes)
    graph.add_edges_from((nodes[u], nodes[v]) for u, v in pairs)
    for view in graph, graph.subgraph(nodes[5:1:-1]):
        assert read(view) == (list(view), undirected(view.edges()))


def test_a_networkx_graph_gets_the_coloring_that_networkx_gives():
    class Node:
        pass

    graph = nx.relabel_nodes(nx.gnm_random_graph(60, 300, seed=1), lambda _: Node())
    before = list(graph.edges(data=True))
    coloring = streamcolor.color(graph, "greedy", order="largest-first")
    assert coloring.to_dict() == nx.greedy_color(graph)
    assert list(graph.edges(data=True)) == before
    streamcolor.verify(graph, nx.greedy_color(graph, "smallest_last"))


@pytest.mark.parametrize("kind", [rx.PyGraph, rx.PyDiGraph])
@given(pairs=multigraphs, removed=st.sets(st.integers(0, 8)), memory=st.sampled_from([None, 1]))
def test_rustworkx_graphs_are_labelled_by_index(kind, pairs, removed, memory):
    graph = kind()
    graph.add_nodes_from([{}] * 9)
    graph.add_edges_from_no_data(pairs)
    graph.remove_nodes_from(list(removed))
    assert read(graph, memory) == (list(graph.node_indices()), undirected(graph.edge_list()))


@given(pairs=multigraphs, directed=st.booleans())
def test_igraph_graphs_are_labelled_by_distinct_names(pairs, directed):
    graph = igraph.Graph(9, pairs, directed)
    assert read(graph) == (list(range(9)), undirected(pairs))
    graph.vs["name"] = names = list("ihgfedcba")
    assert read(graph) == (names, undirected((names[u], names[v]) for u, v in pairs))
    graph.vs["name"] = ["same"] * 9
    assert read(graph)[0] == list(range(9))


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "lil", "dok", "dia"])
@given(pairs=multigraphs, kind=st.sampled_from([scipy.sparse.coo_array, scipy.sparse.coo_matrix]))
def test_a_sparse_matrix_has_an_edge_for_each_entry(layout, pairs, kind):
    ends = np.array(sorted(set(pairs)), int).reshape(-1, 2)
    matrix = kind((np.ones(len(ends)), tuple(ends.T)), shape=(9, 9)).asformat(layout)
    assert read(matrix) == (list(range(9)), undirected(set(pairs)))


def test_a_stored_zero_is_an_edge_and_stays_stored():
    matrix = scipy.sparse.csr_array(([0.0, 0.0], [2, 1], [0, 2, 2, 2]), shape=(3, 3))
    assert streamcolor.color(matrix).report["edges"] == 2
    assert matrix.indices.tolist() == [2, 1]


@pytest.mark.parametrize(
    ("values", "dtype"),
    [
        (range(-3, 5), "int8"),
        (range(2**64 - 8, 2**64), "uint64"),
        (range(0, 800, 100), "Int64"),
        (range(8), "int32[pyarrow]"),
        (list("01234567"), "str"),
        (["NA", "007", "é", "7", " a", "", "#", "b"], "str"),
        (list("abcdefgh"), "category"),
        (list("abcdefgh"), "object"),
        ([datetime.date(2020, 1, day) for day in range(1, 9)], "object"),
    ],
)
@given(pairs=multigraphs)
def test_tables_give_their_own_values_back(values, dtype, pairs):
    ends = {
        name: [values[pair[side]] for pair in pairs] for side, name in enumerate(["from", "to"])
    }
    frame = pd.DataFrame({name: pd.Series(end, dtype=dtype) for name, end in ends.items()})
    frame.insert(0, "weight", 0.5)
    labels = sorted({*ends["from"], *ends["to"]})
    expected = labels, undirected(zip(*ends.values(), strict=True))
    table = pa.Table.from_pandas(frame)
    for source in frame, table, table.to_reader(2), *table.to_batches():
        assert read(source) == expected


def test_a_table_may_hold_any_objects_and_keep_an_end_in_its_index():
    frame = pd.DataFrame({"source": NODES[:4], "target": NODES[4:8], "hops": [1, 2, 3, 4]})
    expected = undirected(zip(NODES[:4], NODES[4:8], strict=True))
    assert read(frame)[1] == read(frame.set_index("source"))[1] == expected
    assert read(frame, columns=["hops", "target"])[1] == undirected(enumerate(NODES[4:8], 1))


def test_no_library_is_imported_to_recognize_an_object():
    program = (
        "import sys; from streamcolor._input.objects.recognition import adopt; adopt([], None); "
        "print({'networkx', 'rustworkx', 'igraph', 'scipy', 'pandas', 'pyarrow'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"
