"""Each piece of advice that a refusal gives is taken here, and must give the right graph."""

import io
import json
import re

import networkx
import numpy as np
import pandas
import pytest
import scipy.io
import scipy.sparse

from inputs import parse, read, upload
from streamcolor import InputError

RING = [(0, 1), (1, 2), (2, 3), (3, 0)]
SQUARE = networkx.to_numpy_array(networkx.Graph(RING), dtype=int)
RING_TEXT = "0 1\n1 2\n2 3\n3 0\n"


def simple(edges):
    return sorted({tuple(sorted(map(int, edge))) for edge in edges})


def refusal(source, **options):
    with pytest.raises(InputError) as caught:
        read(source, **options)
    return str(caught.value)


@pytest.mark.parametrize(
    ("source", "advice"),
    [
        ([[0, 1, 2, 3], [1, 2, 3, 0]], "zip(*edges)"),
        ([[0, 1, 2, 3], [1, 2, 3, 0], [5, 5, 5, 5]], "zip(*edges[:2])"),
        ([(*edge, 0.5) for edge in RING], "(edge[:2] for edge in edges)"),
        ([[1, 3], [2], [3], []], "dict(enumerate(edges))"),
        ([{"source": u, "target": v} for u, v in RING], "pandas.DataFrame(rows)"),
        (np.array(RING).T, "array.T"),
        (np.array([(*edge, 9) for edge in RING]).T, "array[:2].T"),
        (np.array([(*edge, 9) for edge in RING]), "array[:, :2]"),
        (np.array(RING, float), "array.astype(int)"),
        (dict(RING), "mapping.items()"),
        (dict.fromkeys(RING, 0.5), "list(mapping)"),
        ({"source": [0, 1, 2, 3], "target": [1, 2, 3, 0]}, "pandas.DataFrame(mapping)"),
        (networkx.node_link_data(networkx.Graph(RING)), "networkx.node_link_graph(mapping)"),
        (
            {u: [(v, 0.5)] for u, v in RING},
            "{u: [item[0] for item in row] for u, row in mapping.items()}",
        ),
        (iter(RING_TEXT.splitlines()), "io.StringIO('\\n'.join(lines))"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_expression_that_a_refusal_offers_gives_the_graph(source, advice):
    assert advice in refusal(source)
    names = dict.fromkeys(["edges", "rows", "array", "mapping"], source)
    names |= {"lines": RING_TEXT.splitlines(), "io": io, "pandas": pandas, "networkx": networkx}
    assert simple(read(eval(advice, names)).edges) == simple(RING)


@pytest.mark.parametrize("source", [SQUARE, SQUARE.tolist()])
def test_a_dense_matrix_is_offered_its_format_and_no_slice(source):
    assert 'format="matrix"' in refusal(source)
    assert ":2]" not in refusal(source)
    assert simple(read(source, format="matrix").edges) == simple(RING)


def test_advice_that_would_give_another_graph_is_not_given():
    assert "edge[:2]" not in refusal([[0, 1, 2, 3], [1, 2, 3, 0]])
    assert "astype" not in refusal(np.array([[0.5, 1], [1, 2], [2, 0.5]]))
    assert "adjlist" not in refusal(upload("a binds b c\nb binds c\nc binds d\n"))
    assert "Pass the graph itself" in refusal(networkx.Graph(RING).nodes)


def test_the_conversions_that_a_refusal_offers_give_the_graph():
    scipy.io.mmwrite(dense := io.BytesIO(), SQUARE)
    assert "scipy.sparse.coo_array(a)" in refusal(upload(dense.getvalue()))
    scipy.io.mmwrite(sparse := io.BytesIO(), scipy.sparse.coo_array(SQUARE))
    assert simple(np.array(parse(sparse.getvalue()).edges) - 1) == simple(RING)
    for value in RING, {u: [str(v)] for u, v in RING}:
        assert "json.load" in refusal(upload(text := json.dumps(value)))
        assert simple(read(json.loads(text)).edges) == simple(RING)


@pytest.mark.parametrize(
    ("start", "cause"),
    [
        (b"FEA1\0\0\0\0", "first version of Feather"),
        (b"\x1f\x9d\x90\x31\0", "Unix compress"),
        (b"SQLite format 3\0", "SQLite"),
        (b"\x80\x04\x95\x10\0", "pickle"),
        (b"ORC\x0a\x06\0", "ORC"),
        (b"&BP_\n", "digraph6"),
    ],
)
def test_other_files_get_their_true_cause_and_no_flag(start, cause):
    message = refusal(upload(start))
    assert cause in message
    assert not re.search("--[a-z]", message)


@pytest.mark.parametrize("kind", [networkx.Graph, networkx.MultiDiGraph])
def test_the_views_of_a_graph_are_read(kind):
    graph = kind([((0, 0), (0, 1)), ((0, 1), "x")])
    for view in graph.edges, graph.edges(), graph.edges(data="weight"), graph.adj:
        assert set(map(frozenset, read(view).edges)) == set(map(frozenset, graph.edges()))


@pytest.mark.parametrize("kind", [list, set, tuple, np.array, dict.fromkeys])
def test_a_mapping_gives_neighbors_and_keeps_lone_vertices(kind):
    graph = read({1: kind([2, 3]), 2: kind([3]), 9: kind([])})
    assert (graph.labels, graph.edges) == ([1, 2, 3, 9], [(1, 2), (1, 3), (2, 3)])
    assert read({"a": ["b"], "b": [], "z": []}).labels == ["a", "b", "z"]
