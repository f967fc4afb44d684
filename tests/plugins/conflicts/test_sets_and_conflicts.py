"""Conflict graphs of sets and of sparse matrices, against their definitions."""

import itertools
import pickle
import tracemalloc

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize._numdiff import group_columns

import streamcolor
from streamcolor import ImproperColoringError, InputError, UsageError
from streamcolor._input.opening import open_input
from streamcolor._text.context import InputOptions, ReadContext
from streamcolor_plugins.conflicts.sets import graph as _set_graph
from support import CORPUS, corpus_rows, needs_corpus

families = st.lists(st.lists(st.integers(0, 15), max_size=8), max_size=12)


def implied(sets):
    return sorted({pair for one in sets for pair in itertools.combinations(sorted(set(one)), 2)})


def generated(source, **options):
    graph = pickle.loads(
        pickle.dumps(open_input(source, ReadContext(options=InputOptions.of(options))))
    )
    labels = graph.labels or range(graph.num_vertices)
    batches = (batch.tolist() for part in range(graph.num_parts) for batch in graph.edges(part))
    return sorted(tuple(sorted((labels[u], labels[v]))) for batch in batches for u, v in batch)


def matrix_of(sets):
    rows = np.repeat(np.arange(len(sets)), np.array([len(one) for one in sets], int))
    columns = np.array([item for one in sets for item in one], int)
    return scipy.sparse.coo_array((np.ones(len(rows)), (rows, columns)), shape=(len(sets) + 1, 17))


@pytest.fixture
def small_pieces(monkeypatch):
    monkeypatch.setattr(_set_graph, "_BATCH", 3)
    monkeypatch.setattr(_set_graph, "_PAIRS_A_PART", 5)


@given(sets=families, separator=st.sampled_from([" ", "\t", ", ", ";"]))
def test_sets_give_each_implied_edge_once(tmp_path, small_pieces, sets, separator):
    path = tmp_path / "students.stu"
    path.write_text("".join(separator.join(map(str, one)) + " \r\n" for one in sets))
    assert generated(path, format="sets") == implied(sets)


@given(sets=families, layout=st.sampled_from(["coo", "csr", "csc", "lil", "dok", "dense"]))
def test_matrices_give_each_implied_edge_once(small_pieces, sets, layout):
    matrix = matrix_of(sets).toarray() if layout == "dense" else matrix_of(sets).asformat(layout)
    assert generated(matrix, conflicts="columns") == implied(sets)
    assert generated(matrix.T, conflicts="rows") == implied(sets)


@given(sets=families, symmetric=st.booleans())
def test_matrix_market_files_count_from_one(tmp_path, sets, symmetric):
    matrix = matrix_of(sets)
    if symmetric:
        matrix.resize((17, 17))
        matrix = matrix + matrix.T
    path = tmp_path / "matrix.mtx"
    scipy.io.mmwrite(path, matrix, symmetry="symmetric" if symmetric else "general")
    for side, dense in ("columns", matrix.toarray()), ("rows", matrix.toarray().T):
        assert generated(path, conflicts=side) == implied(np.flatnonzero(r) + 1 for r in dense)


@settings(max_examples=25)
@given(sets=families, dense=st.lists(st.sets(st.integers(0, 15)), min_size=1, max_size=2))
def test_a_set_that_dwarfs_the_rest_gives_each_edge_once(monkeypatch, sets, dense):
    monkeypatch.setattr(_set_graph, "_BATCH", 100)
    # Two long rows share only small items, so each dwarfs some items' other sets.
    long = [[*one, *range(20 + 300 * i, 200 + 300 * i)] for i, one in enumerate(dense)]
    sets = [[*one[:2], 20 + sum(one)] for one in sets] + long
    matrix = np.zeros((len(sets), 500), bool)
    for row, one in zip(matrix, sets, strict=True):
        row[one] = True
    assert generated(matrix, conflicts="columns") == implied(sets)


def test_a_stored_zero_counts_and_the_matrix_is_unchanged():
    matrix = scipy.sparse.csr_array(([0.0, 1.0, 2.0], [2, 0, 2], [0, 3]), shape=(1, 4))
    coloring = streamcolor.color(matrix, conflicts="columns")
    assert (coloring.labels, coloring.report["edges"]) == ([0, 1, 2, 3], 1)
    assert (matrix.indices.tolist(), matrix.data.tolist()) == ([2, 0, 2], [0, 1, 2])


def test_sets_keep_their_labels_and_report_the_largest(tmp_path):
    first, second = tmp_path / "a.csv", tmp_path / "b.csv"
    first.write_text('first,second,third\nArt History,007,\n# absent\n"Law, Tax",,007\n')
    second.write_text("first,second,third\nalone,,\n007,x,y\n")
    coloring = streamcolor.color([first, second], format="sets", header=True)
    assert coloring.labels == ["007", "Art History", "Law, Tax", "alone", "x", "y"]
    assert (coloring.report["edges"], coloring.report["clique"]) == (5, ["007", "x", "y"])


@pytest.mark.parametrize("algorithm", ["greedy", "deterministic", "list", "robust"])
def test_every_algorithm_colors_columns_that_share_no_row(algorithm):
    matrix = scipy.sparse.random_array((60, 90), density=0.05, rng=1, format="csc")
    coloring = streamcolor.color(matrix, algorithm, contracts=True, conflicts="columns")
    for columns in coloring.classes():
        assert (matrix[:, columns] != 0).sum(axis=1).max() <= 1
    with pytest.raises(ImproperColoringError):
        streamcolor.verify(matrix, dict.fromkeys(range(90), 0), conflicts="columns")


def test_a_dense_row_costs_no_quadratic_memory():
    matrix = scipy.sparse.vstack([scipy.sparse.eye_array(6000), np.ones((1, 6000))])
    streamcolor.color(matrix.tocsr()[:, :1500], conflicts="columns", memory="8MB")
    tracemalloc.start()
    report = streamcolor.color(matrix, conflicts="columns", memory="16MB").report
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (report["edges"], report["colors"], len(report["clique"])) == (17_997_000, 6000, 6000)
    assert peak < 16 << 20


def test_a_small_budget_is_refused_with_the_size_for_all_the_sets(tmp_path):
    path = tmp_path / "students.stu"
    path.write_text("1 2 3 4 5 6 7 8\n" * 100_000)
    with pytest.raises(UsageError, match='"19MB" would do'):
        streamcolor.color(path, memory="8MB")
    assert streamcolor.color(path, memory="19MB").num_colors == 8


def test_what_cannot_be_read_is_refused(tmp_path):
    path = tmp_path / "huge.mtx"
    banner = "%%MatrixMarket matrix coordinate pattern general\n"
    path.write_text(f"{banner}5 5 {10**12}\n1 1\n")
    with pytest.raises(streamcolor.StreamColorError, match="entries"):
        streamcolor.color(path, conflicts="columns", memory="64MB")
    path.write_text(f"{banner}2 3 1\n1 1\n")
    (tmp_path / "other.mtx").write_text(f"{banner}2 4 1\n1 1\n")
    with pytest.raises(InputError, match=r"other\.mtx.*parts of one matrix"):
        streamcolor.color([path, tmp_path / "other.mtx"], conflicts="columns")
    with pytest.raises(UsageError, match="columns or rows, not 'cols'"):
        streamcolor.color(path, conflicts="cols")
    with pytest.raises(InputError, match="not this list"):
        streamcolor.color([(0, 1)], conflicts="columns")
    with pytest.raises(InputError, match="item 1: expected a set or a list, found 2"):
        streamcolor.color([(0, 1), 2], format="sets")


@pytest.mark.parametrize("row", corpus_rows("carter"))
def test_the_exam_figures_are_reproduced(row):
    report = streamcolor.color(CORPUS / row["file"], "greedy", order="largest-first").report
    for key in ("vertices", "edges", "max_degree"):
        assert report[key] == int(row[key])
    assert report["colors"] == int(row["largest_first"])


@needs_corpus
@pytest.mark.parametrize(
    ("name", "figures"),
    [
        ("lp_e226", [472, 14_599, 110, 110]),
        ("west0067", [67, 411, 10, 6]),
        ("bcsstk13", [2003, 197_385, 104, 95]),
    ],
)
def test_the_column_figures_are_reproduced(name, figures):
    path = CORPUS / "mtx" / f"{name}.mtx"
    report = streamcolor.color(path, "greedy", conflicts="columns", order="largest-first").report
    densest = np.bincount(scipy.io.mmread(path, spmatrix=False).row).max()
    assert [report["vertices"], report["edges"], report["colors"], densest] == figures
    assert len(report["clique"]) >= densest
    peer = group_columns(scipy.io.mmread(path, spmatrix=False)).max() + 1
    assert streamcolor.color(path, conflicts="columns").num_colors <= peer


@pytest.mark.parametrize(
    ("content", "options", "sets"),
    [
        ("1 2\n2 3 # resit, late\n", {}, [[1, 2], [2, 3]]),
        ("a b # late; very|late\nb c % x, y\n", {"format": "sets"}, ["ab", "bc"]),
        ("1,2 # late\n2,3\n", {}, [[1, 2], [2, 3]]),
        ("1 2 #late\n", {}, [[1, 2]]),
        ("ann #art #law\n", {}, [["ann", "#art", "#law"]]),
        ("a # b\n", {"comment": "none"}, ["a#b"]),
        ("a\tb c\nc  d\n", {"delimiter": "whitespace"}, ["abc", "cd"]),
        ("a,1 b\tc\n", {"delimiter": "whitespace"}, [["a,1", "b", "c"]]),
        ("Room #3,b\nC#,b\n", {}, [["Room #3", "b"], ["C#", "b"]]),
    ],
)
def test_comments_and_blanks_in_sets(tmp_path, content, options, sets):
    path = tmp_path / "students.stu"
    path.write_text(content)
    assert generated(path, **options) == implied(sets)


@given(sets=families, kind=st.sampled_from([set, frozenset, list, tuple, np.array]))
def test_sets_in_memory_give_each_implied_edge_once(sets, kind):
    assert generated([kind(one) for one in sets], format="sets") == implied(sets)
    assert generated(iter(sets), format="sets") == implied(sets)
    assert generated(dict(enumerate(sets)), format="sets") == implied(sets)


def test_sets_in_memory_keep_their_own_labels():
    coloring = streamcolor.color([{(0, 1), "x", 7}, {"alone"}, set()], format="sets")
    assert coloring.to_dict() == {7: 0, "alone": 0, "x": 1, (0, 1): 2}
    for sets, message in [
        ([[1, None]], "missing value"),
        ([[[1], 2]], "unhashable"),
        ({"ann": "art"}, "item 'ann': expected a set"),
    ]:
        with pytest.raises(InputError, match=message):
            streamcolor.color(sets, format="sets")


def test_the_advice_on_sets_and_matrices_works():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"student": [1, 1, 2], "exam": ["a", "b", "c"]})
    with pytest.raises(InputError, match=r"conflicts.*columns"):
        streamcolor.color(frame, format="sets")
    assert generated(frame.groupby("student")["exam"].agg(list), format="sets") == [("a", "b")]
    matrix = matrix_of([[0, 1]])
    for options in ({"format": "sets"}, {}, {"conflicts": "hessian"}):
        with pytest.raises(InputError, match=r"conflicts.*columns"):
            streamcolor.color(matrix, **options)
    assert generated(matrix, conflicts="columns") == [(0, 1)]


@pytest.mark.parametrize("side", ["columns", "rows", "hessian"])
@pytest.mark.parametrize("saved", [False, True])
def test_the_zeros_of_a_diagonal_count(tmp_path, side, saved):
    matrix = scipy.sparse.diags_array([[1.0, 1, 1], [0.0, 0]], offsets=[0, 1])
    scipy.sparse.save_npz(tmp_path / "matrix.npz", matrix)
    assert generated(tmp_path / "matrix.npz" if saved else matrix, conflicts=side) == [
        (0, 1),
        (1, 2),
    ]


@pytest.mark.parametrize("side", ["columns", "rows", "hessian"])
def test_the_padding_of_blocks_counts_and_gets_a_notice(caplog, side):
    matrix = scipy.sparse.bsr_array(np.eye(4), blocksize=(2, 2))
    assert streamcolor.color(matrix, conflicts=side).num_colors == 2
    assert "4 zeros" in caplog.text
    matrix = matrix.tocsr()
    matrix.eliminate_zeros()
    assert streamcolor.color(matrix, conflicts=side).num_colors == 1


@pytest.mark.parametrize("side", ["columns", "hessian"])
@pytest.mark.parametrize("width", [1, 2, 30])
def test_the_budget_that_a_refusal_advises_will_do(side, width):
    matrix = scipy.sparse.diags_array([1.0] * width, offsets=range(width), shape=(30_000,) * 2)
    if width == 2:
        matrix += scipy.sparse.random_array(matrix.shape, density=1e-4, rng=0)
    with pytest.raises(UsageError, match="would do") as caught:
        streamcolor.color(matrix, conflicts=side, memory="100KB")
    advised = str(caught.value).split('"')[-2]
    assert streamcolor.color(matrix, conflicts=side, memory=advised).num_colors >= width


def test_a_mark_inside_a_delimited_item_gets_a_notice(tmp_path, caplog):
    path = tmp_path / "students.stu"
    path.write_text("a,b # late\n")
    assert streamcolor.color(path).labels == ["a", "b # late"]
    assert "Put comments on lines of their own" in caplog.text
