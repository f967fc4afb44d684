"""Adjacency matrices: dense ones in text and in tables, and SciPy's sparse ones."""

import io

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse

from inputs import parse, read, upload
from streamcolor import InputError, UsageError

PATH = [("A", "B"), ("B", "C")]


def simple(graph):
    return sorted({tuple(sorted(map(str, edge))) for edge in graph.edges if edge[0] != edge[1]})


def saved(write, *arguments, **options):
    write(stream := io.BytesIO(), *arguments, **options)
    return stream.getvalue()


@pytest.mark.parametrize("block_size", [None, 1])
@pytest.mark.parametrize(
    "text",
    [
        "A,B,C\n0,1,0\n1,0,1\n0,1,0",
        "A,0,1,0\nB,1,0,1\nC,0,1,0\n",
        ",A,B,C\nA,0,1,0\nB,1,0,1\nC,0,1,0\n",
        "who,A,B,C\nC,0,2.5,0\nA,0.0,-1,0e0\nB,1e-9,0,7\n",
        ";A;B;C\nA;0,0;0,5;0\nB;0;0;1,5\nC;0;0;0\n",
        ",A,B,C\n0,0,1,0\n1,1,0,1\n2,0,1,0\n",
        ",a,b,c\nA,0,1,0\nB,1,0,1\nC,0,1,0\n",
        ",A,B,C\nA,,x,\nB,x,,x\nC,,x,\n",
        ",A,B,C\nA,False,True,False\nB,True,False,True\nC,False,True,False\n",
        '"A" "B" "C"\n"A" 0 1 NA\n"B" 1 0 1\n"C" NA 1 0\n',
        "   A  B  C\nA  0  1  0\nB  1  0  1\nC  0  1  0\n",
        "A,B,C\n,1,\n,,1\n,,\n",
        "A,B,C\n,,\n1,,\n,1,\n",
        "A,,1,\nB,1,,1\nC,,1,\n",
        "Friends\n\n\tA\tB\tC\nA\t-\t1\t0\nB\t1\t-\t1\nC\t0\t1\t-\n",
    ],
)
def test_a_matrix_with_names_needs_no_flag(text, block_size):
    graph = parse(text, block_size=block_size)
    assert (graph.format, graph.labels, simple(graph)) == ("matrix", ["A", "B", "C"], PATH)


@pytest.mark.parametrize("size", [3, 9, 103])
@pytest.mark.parametrize("name", [int, "v{}".format])
def test_a_frames_matrix_is_its_graph_however_it_is_saved(size, name):
    graph = nx.gnm_random_graph(size, size - 1, seed=size)
    graph = nx.relabel_nodes(graph, lambda vertex: name(7 * vertex + 5))
    frame = nx.to_pandas_adjacency(graph)
    sources = [frame, frame.astype(bool), frame.reset_index(), frame.reset_index(drop=True)]
    sources += [frame.iloc[::-1] if size < 100 else frame, pa.Table.from_pandas(frame)]
    sources += [pl.from_pandas(frame.rename(columns=str)), upload(saved(frame.to_parquet))]
    sources += [upload(frame.to_csv(index=i, header=h)) for i, h in [(1, 1), (1, 0), (0, 1)]]
    sources.append(upload(saved(frame.to_excel)))
    for place, source in enumerate(sources):
        found = read(source)
        assert sorted(map(str, found.labels)) == sorted(map(str, graph)), place
        assert simple(found) == simple(graph), place
    assert read(frame).labels == list(graph)


def test_the_names_that_r_gives_are_matched():
    graph = parse('"","V1","V2","V3"\n"1",0,1,0\n"2",1,0,1\n"3",0,1,0\n')
    assert (graph.labels, simple(graph)) == ([1, 2, 3], [("1", "2"), ("2", "3")])
    assert simple(parse(",a.b,c\na b,0,1\nc,1,0\n")) == [("a b", "c")]


def test_a_square_table_with_no_names_is_a_matrix_only_when_told():
    text, rows = "0 1 1\n1 2 1\n2 0 1\n", [[0, 1, 1], [1, 2, 1], [2, 0, 1]]
    assert parse(text).edges == [(0, 1), (1, 2), (2, 0)]
    entries = [(0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (2, 0), (2, 2)]
    files = [upload(text), upload("3\n" + text), upload(saved(np.save, rows))]
    for source in *files, rows, np.array(rows), pd.DataFrame(rows):
        assert read(source, format="matrix").edges == entries
    assert read(pd.DataFrame([[0, 1], [1, 2]])).edges == [(0, 1), (1, 2)]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("0 1 0\n1 0 1\n0 1 0\n", {}, "--format matrix"),
        ("A,B,C,D\n0,1,0,0\n1,0,1,0\n0,1,0,1\n", {}, "--format matrix"),
        (",A,B,C\nA,0,2,0\nB,2,0,3\nC,0,3,0\nTotal,2,5,3\n", {}, "--format matrix"),
        (",A,B,C\nA,0,2,0\nBee,2,0,3\nC,0,3,0\n", {}, "--format matrix"),
        ("A,B,C,Note\n0,1,0,x\n1,0,1,y\n0,1,0,z\n", {}, "--format matrix"),
        ("A,B,C\n1,2,0\n2,5,3\n0,3,7\n", {}, "--format matrix"),
        (",x,y,z\na,0,1,0\nb,1,0,1\nc,0,1,0\n", {}, "--format matrix"),
        ("A,B,C\n0,1,0\n1,0,1\n0,1,0\n", {"format": "csv"}, "--format matrix"),
        (",A,B,C,D\nA,0,1,0,0\nB,1,0,1,0\nC,0,1,0,1\n", {}, "3 rows and 4 columns.*cut off"),
        (",A,B,C\nA,0,1,0\nB,1,0,1\nC,0,1", {}, "line 4: .*this row has 2 entries"),
        (",x,y,z\na,0,1,0\nb,1,0,1\nc,0,1,0\n", {"format": "matrix"}, "'a' has no column"),
        ("0 1\n1 0\n1 1\n0 0\n", {"format": "matrix"}, "line 3: .*this is its row 3"),
    ],
)
def test_what_is_not_surely_a_whole_matrix_is_refused(text, options, message):
    with pytest.raises(InputError, match=message):
        parse(text, **options)


def test_the_flag_is_refused_where_it_cannot_apply():
    with pytest.raises(InputError, match=r"shape \(n, n\), not \(3, 2\)"):
        read(np.ones((3, 2)), format="matrix")
    with pytest.raises(UsageError, match="for tables and arrays"):
        read(nx.path_graph(3), format="matrix")


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia"])
@pytest.mark.parametrize("compressed", [True, False])
def test_npz_gives_the_graph_of_its_matrix(layout, compressed):
    graph = nx.gnm_random_graph(30, 25, seed=2)
    matrix = nx.to_scipy_sparse_array(graph, format=layout)
    found = parse(saved(scipy.sparse.save_npz, matrix, compressed))
    assert (found.format, found.labels, simple(found)) == ("npz", list(graph), simple(graph))


def test_a_diagonal_of_stored_zeros_is_edges():
    matrix = scipy.sparse.diags_array([[1.0, 1, 1], [0.0, 0]], offsets=[0, 1])
    for source in matrix, upload(saved(scipy.sparse.save_npz, matrix)):
        graph = read(source)
        assert simple(graph) == [("0", "1"), ("1", "2")]
        assert "store 2 zeros" in graph.notices


def test_zeros_that_fill_out_a_diagonal_are_reported_and_can_be_counted():
    matrix = scipy.sparse.diags_array([[1.0, 0, 1]], offsets=[1])
    assert read(matrix).edges == [(0, 1), (2, 3)]
    assert "1 zeros" in read(matrix).notices
    assert "matrix.data[:] = 1" in read(matrix).notices
    matrix.data[:] = 1
    assert read(matrix).edges == [(0, 1), (1, 2), (2, 3)]


def test_the_padding_of_blocks_counts_and_the_notice_says_how_to_drop_it():
    path = np.eye(3, k=1) + np.eye(3, k=-1)
    matrix = scipy.sparse.csr_array(np.kron(np.eye(2), path)).tobsr((3, 3))
    for source in matrix, upload(saved(scipy.sparse.save_npz, matrix)):
        graph = read(source)
        assert len(simple(graph)) == 6
        assert "store 10 zeros" in graph.notices
        assert "tocsr(), and call eliminate_zeros()" in graph.notices
    (matrix := matrix.tocsr()).eliminate_zeros()
    assert (len(simple(read(matrix))), read(matrix).notices) == (4, "")


def test_an_npz_that_is_no_graph_is_refused_with_its_cause():
    with pytest.raises(InputError, match=r"rectangular.*--conflicts"):
        parse(saved(scipy.sparse.save_npz, scipy.sparse.eye_array(2, 3).tocsr()))
    parts = {"format": b"csr", "shape": [2, 2], "data": [1], "indices": [1], "indptr": [0, 1, 1]}
    assert parse(saved(np.savez, **parts)).edges == [(0, 1)]
    for change, message in [
        ({"indices": [2]}, "outside its shape"),
        ({"indptr": [0, 2, 1]}, "index pointers"),
        ({"indices": np.array([None])}, "holds object"),
        ({"format": b"lil"}, "no layout"),
    ]:
        with pytest.raises(InputError, match=f"graph.*{message}"):
            parse(saved(np.savez, **parts | change))
