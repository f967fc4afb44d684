"""DIMACS, PACE, Matrix Market, METIS, KONECT and adjacency lists."""

import itertools
import re

import numpy as np
import pytest

import streamcolor
from inputs import parse, read
from streamcolor import InputError, UsageError
from support import CORPUS, corpus_rows, needs_corpus

BANNER = "%%MatrixMarket matrix coordinate pattern general\n"


def simple(graph):
    return sorted({tuple(sorted(edge)) for edge in graph.edges})


@pytest.mark.parametrize(
    "row", corpus_rows("dimacs", "dimacs-binary", "snap", "mtx", "metis", "konect", "csv", "pace")
)
def test_each_corpus_file_gives_its_expected_figures(row):
    report = streamcolor.color(
        CORPUS / row["file"], algorithm="greedy", order="largest-first"
    ).report
    found = [report[key] for key in ("vertices", "edges", "max_degree", "colors")]
    assert found == [int(row[key]) for key in ("vertices", "edges", "max_degree", "largest_first")]
    assert report["format"] == {"snap": "edgelist"}.get(row["kind"], row["kind"])


@needs_corpus
@pytest.mark.parametrize(
    ("file", "message"),
    [("snap/TRUNCATED-ca-GrQc.txt.gz", "cut off"), ("mtx/lp_e226.mtx", "rectangular")],
)
def test_the_corpus_files_that_are_no_graphs_are_refused(file, message):
    with pytest.raises(InputError, match=message):
        read(CORPUS / file)


@pytest.mark.parametrize("block_size", [None, 1])
@pytest.mark.parametrize(
    ("format", "text"),
    [
        ("dimacs", "c x\np edge 4 2\ne 1 2\nc y\ne 2 3\n"),
        ("dimacs", "p edges 4  2\r\n\r\ne 1 2\r\ne 2 3"),
        ("dimacs", "P COL 4 2\nE 1 2\nE 2 3\n"),
        ("dimacs", "My graph\n\np\tedge\t4\t2\ne\t1\t2\ne\t2\t3\n"),
        ("dimacs", '"c x, y",,,\np,edge,4,2\ne,1,2,\ne,2,3,\n'),
        ("dimacs", "p band 4 2\nn 1 7\n e   01  02 9\ne 2 3 9\n"),
        ("dimacs", "p sp 4 2\na 1 2 803\na 2 3 12\n"),
        ("dimacs", "p 4 2\ne 1 2\ne 2 3\n"),
        ("pace", "c x\np tw 4 2\n1 2\nc y\n2 3\n"),
        ("pace", "p ocr 1 3 2\n1 2\n2 3\n"),
        ("dimacs-binary", b"11\np edge 4 2\n\x00\x80\x40\x00"),
        ("mtx", BANNER + "% x\n\n4 4 2\n1 2\n\n2 3\n"),
        ("mtx", "%MatrixMarket matrix coordinate real symmetric \n4 4 2\n2 1 0\n3 2 -0.0e0\n"),
        ("mtx", "%%matrixmarket MATRIX coordinate complex hermitian\n4 4 2\n2 1 0 1\n3 2 1 0"),
        ("mtx", "%%MatrixMarket matrix coordinate integer skew-symmetric\n4 4 2\n2 1 5\n 3 2 -5"),
        ("metis", "% x\n4 2\n2\n% y\n1 3\n2\n\n"),
        ("metis", "4 2 0\r\n2 \r\n1 3 \r\n2"),
        ("metis", "4 2 1\n2 9\n1 9 3 9\n2 9\n\n\n\n"),
    ],
)
def test_declared_graphs_are_known_by_content_and_keep_isolated_vertices(format, text, block_size):
    graph = parse(text, "misnamed.csv", block_size=block_size)
    assert (graph.format, graph.labels, simple(graph)) == (format, [1, 2, 3, 4], [(1, 2), (2, 3)])


@pytest.mark.parametrize(("fmt", "ncon"), list(itertools.product(range(8), ["", 1, 3])))
def test_metis_weights_are_never_taken_for_neighbors(fmt, ncon):
    lead = [4] * (fmt >> 2) + [4] * (fmt >> 1 & 1) * (ncon or 1)
    rows = [
        lead + [x for v in row for x in [v, 4][: 1 + fmt % 2]] for row in ([2], [1, 3], [2], [])
    ]
    text = f"4 2 {fmt:03b} {ncon}\n" + "".join(" ".join(map(str, row)) + "\n" for row in rows)
    assert simple(parse(text)) == [(1, 2), (2, 3)]


def test_metis_is_known_when_its_first_rows_mirror_nothing():
    half = 600
    left = [[half + 1 + (v + step) % half for step in range(v % 4 + 1)] for v in range(half)]
    right = [[v + 1 for v in range(half) if half + 1 + w in left[v]] for w in range(half)]
    rows = "".join(" ".join(map(str, row)) + "\n" for row in left + right)
    graph = parse(f"{2 * half} 1500\n{rows}")
    assert (graph.format, len(simple(graph))) == ("metis", 1500)


def test_a_metis_cycle_is_not_taken_for_the_edge_list_that_it_also_is():
    assert simple(parse("4 4\n2 4\n1 3\n2 4\n1 3\n")) == [(1, 2), (1, 4), (2, 3), (3, 4)]


@pytest.mark.parametrize("name", ["g.col", "g.gr", "g.mtx", "g.graph", "out.g"])
def test_an_edge_list_is_one_whatever_its_name(name):
    graph = parse("1 2\n2 3\n3 9\n", name)
    assert (graph.format, graph.labels) == ("edgelist", [1, 2, 3, 9])


@pytest.mark.parametrize("block_size", [None, 1])
@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        (
            "g",
            "p edge 3 2\ne 1 2\ne 2 4\n",
            "line 3: vertex 4 is outside the declared range, 1 to 3",
        ),
        ("g", "p edge 3 2\ne 0 1\ne 1 2\n", "line 2: vertex 0 .* counts from 1"),
        ("g", "p edge 3 2\ne 1 2\ne 2\n", "line 3: expected two numbers, found 'e 2'"),
        ("g", "p edge 3 2\ne 1 2\ne 2 3x\n", "line 3: expected the number of a vertex, found '3x'"),
        ("g", "p edge 3 2\ne 1 2\nq 2 3\n", "line 3: expected an edge"),
        ("g", "p edge 3 1\ne 1 2\np edge 3 1\n", "line 3: .* second 'p' line"),
        ("g", "p edge 3 3\ne 1 2\ne 2 3\n", "declares 3 edges, and has 2.*--ignore-counts"),
        ("g", "p edge 3 3\n", "declares 3 edges, and has 0"),
        ("g", "e 1 2\ne 2 3\n", "line 1: expected a line such as 'p edge"),
        ("g", "p cnf 3 1\n1 -2 0\n", "formula"),
        ("g", "p tw 3 1\n1 2 3\n", "line 2: expected an edge"),
        ("g", "p edge 1000000000000 1\ne 1 2\n", "line 1: .*1,000,000,000,000 vertices.*limit"),
        ("g.col", "c only\n", "no line such as 'p edge"),
        ("g", b"11\np edge 4 2\n\x00\x80", "cut off in row 3 of 4"),
        ("g", b"11\np edge 2 1\n\x40\x80", "above the diagonal"),
        ("g", b"11\np edge 2 1\n\x00\x80\x80", "more data follows"),
        ("g", BANNER + "3 3 2\n1 2\n", "declares 2 entries, and has 1"),
        ("g", BANNER + "3 3 1\n1 4\n", "line 3: column 4 is outside"),
        ("g", BANNER + "2 3 1\n1 2\n", "rectangular.*--conflicts"),
        ("g", BANNER + "1000000000000 1000000000000 0\n", "the limit is"),
        ("g", BANNER, "ends before its size line"),
        ("g", "%%MatrixMarket matrix array real general\n2 2\n0\n1\n1\n0\n", "dense array"),
        ("g.graph", "3 2\n2\n1 3\n", "declares 3 vertex lines, and has 2"),
        ("g.graph", "3 2\n2\n\n1 3\n2\n", "line 5: .*one more"),
        ("g.graph", "3 2\n2\n1 3\n1\n", "only one of its ends"),
        ("g.graph", "3 3\n2\n1 3\n2\n", "declares 6 neighbors"),
        ("g.graph", "2 1 1\n2 5\n1\n", "line 3: .*a weight after each neighbor"),
        ("g.graph", "1000000000000 1\n2\n1\n", "the limit is"),
        ("g", "% bip unweighted\n1 x\n", "line 2: expected the number of a vertex"),
    ],
)
def test_a_damaged_file_is_refused_with_its_line(name, text, message, block_size):
    with pytest.raises(InputError, match=message):
        parse(text, name, block_size=block_size)


@pytest.mark.parametrize(
    ("text", "options", "notice"),
    [
        ("p edge 3 4\ne 1 2\ne 2 3\n", {}, "exactly twice"),
        ("p edge 3 1\ne 1 2\ne 2 3\n", {}, "declares 1 edges, and has 2"),
        ("p edge 3 9\ne 1 2\ne 2 3\n", {"ignore_counts": True}, "declares 9 edges, and has 2"),
        (BANNER + "3 3 9\n1 2\n2 3\n", {"ignore_counts": True}, "declares 9 entries"),
        ("3 2\n2\n3\n\n", {"ignore_counts": True, "format": "metis"}, "counts each"),
        ("% sym unweighted\n% 9 3 3\n1 2\n2 3\n", {}, "Is it cut off"),
        ("p edge 3 2\ne 1 2\nf 1 5\ne 2 3\n", {}, "--algorithm list"),
    ],
)
def test_counts_that_are_off_and_lists_that_are_unused_get_a_notice(text, options, notice):
    graph = parse(text, **options)
    assert simple(graph) == [(1, 2), (2, 3)]
    assert notice in graph.notices


def test_too_many_vertices_for_the_budget_are_refused_before_they_are_made():
    with pytest.raises(UsageError, match=r"for 2,000,000,000 vertices\. It takes at least"):
        parse("p edge 2000000000 0\n", memory="64MB")


def test_an_option_that_the_format_would_ignore_is_refused():
    with pytest.raises(UsageError, match="'dimacs' does not take --columns"):
        parse("p edge 2 1\ne 1 2\n", columns="1,2")


def test_konect_sides_are_separate_id_spaces():
    graph = parse("% bip unweighted\n% 3 2 2\n1 1 \n1 10 5 99\n5000000000 1")
    assert graph.edges == [("L1", "R1"), ("L1", "R10"), ("L5000000000", "R1")]
    assert parse("% asym positive\n1 1 2\n1 10\n").edges == [(1, 1), (1, 10)]


@pytest.mark.parametrize(
    "text",
    [
        "# networkx\n1 2 3\n2 3 # remark\n3\n9\n",
        "1,2,3\n2,3,\n9,,\n",
        "1\t2 3\n2\t3\n9\n",
        "1: 2, 3\n2: [3]\n9:\n",
    ],
)
def test_adjacency_lists_keep_lone_vertices(text):
    graph = parse(text, "g.adjlist")
    assert (graph.labels, graph.edges) == ([1, 2, 3, 9], [(1, 2), (1, 3), (2, 3)])


def test_a_row_of_neighbors_may_be_far_longer_than_a_block():
    leaves = np.arange(1, 200_000).tolist()
    graph = parse("0 " + " ".join(map(str, leaves)), format="adjlist", block_size=4096)
    assert [leaf for _, leaf in graph.edges] == leaves


REAL = "%%MatrixMarket matrix coordinate real general\n"
TRIANGLE = [(1, 2), (1, 3), (2, 3)]


@pytest.mark.parametrize("name", ["g", "g.graph"])
@pytest.mark.parametrize("options", [{}, {"ignore_counts": True}])
@pytest.mark.parametrize(
    "text",
    ["3 7 100\n2 3\n1 3\n1 2 3", "3 8 100\n2 2 3\n1 1 3\n1 2\n", "3 4 100\n2 3\n1 3\n1 2 3\n"],
)
def test_metis_100_marks_loops_and_repeats_where_sizes_do_not_fit(text, options, name):
    graph = parse(text, name, **options)
    assert [edge for edge in simple(graph) if edge[0] != edge[1]] == TRIANGLE
    assert "tenth DIMACS challenge" in graph.notices


def test_metis_100_means_sizes_where_those_fit_and_gives_no_advice_where_nothing_does():
    graph = parse("3 3 100\n1 2 3\n2 1 3\n3 1 2\n", "g.graph")
    assert (simple(graph), graph.notices) == (TRIANGLE, "")
    with pytest.raises(InputError, match=r"may be cut off\.$"):
        parse("3 7 100\n2 3\n1 3\n1", "g.graph")


@pytest.mark.parametrize(
    "text",
    [
        REAL + "30 30 2\n2 1 0.5\n3 2",
        REAL + "30 30 1\n3 2 ",
        REAL.replace("real", "integer") + "30 30 2\r\n2 1 5\r\n3 2",
        REAL.replace("real", "complex") + "30 30 2\n2 1 1 0\n3 2 1",
    ],
)
@pytest.mark.parametrize("block_size", [None, 1])
def test_a_last_entry_without_its_value_is_cut_off(text, block_size):
    with pytest.raises(InputError, match=r"line \d: it is cut off"):
        parse(text, block_size=block_size)


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        (BANNER + "% 3 3 2\n1 2\n2 3\n", "size line is a comment"),
        (REAL + "% by hand\n%3 3 2\n1 2 0.5\n2 3 1\n", "size line is a comment"),
        (REAL + "% 3 3 2\n2 1 1\n3 2 1\n", "size line is a comment"),
        (REAL + "% 3 3 2\n3 3 2\n2 1 1\n3 2 1\n", "^$"),
        (REAL + "3 3 2\n2 1\n3 2", "^$"),
        ("% sym dynamic\n1 2 +1\n2 3 +1\n2 3 -1\n", "every edge that ever existed is colored"),
        ("% asym dynamic\n% 3 3 3\n1 2 1 5\n2 3 1 6\n1 2 -1 7\n", "ever existed is colored.$"),
        ("% sym unweighted\n% 2 5 5\n1 2\n2 3\n", "declares 5 vertices, and its edges name 3"),
        ("% sym positive\n1 2 5\n2 3", "cut off, this edge may be wrong"),
        ("1 2 0.5\n1 2 0.5\n2 3", "cut off, this edge may be wrong"),
        ("p sp 3 2\na 1 2 9\na 2 3", "cut off, this edge may be wrong"),
    ],
)
def test_what_a_file_leaves_open_is_said(text, notice):
    graph = parse(text)
    assert simple(graph) == [(1, 2), (2, 3)]
    assert re.search(notice, graph.notices)


def test_konect_counts_the_vertices_of_both_sides():
    assert (
        "declares 5 vertices, and its edges name 3" in parse("% bip\n% 2 2 3\n1 1\n1 2\n").notices
    )


@pytest.mark.parametrize("ordering", ["1\n3\n2\n4\n", "c order\r\n4\r\n3\r\n\r\n2\r\n1\r\n", ""])
def test_the_ordering_after_a_cutwidth_is_no_edges(ordering):
    graph = parse(f"p ocr 2 2 2 1\n{ordering}1 3\n2 4")
    assert (graph.format, graph.labels, graph.edges) == ("pace", [1, 2, 3, 4], [(1, 3), (2, 4)])


def test_an_ordering_that_is_short_is_refused():
    with pytest.raises(InputError, match=r"line 4: .*After 2 of them"):
        parse("p ocr 2 2 2 1\n1\n3\n1 3\n2 4")
