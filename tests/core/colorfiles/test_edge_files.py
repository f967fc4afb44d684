"""Colorings of edges in files, which have the columns source, target and color."""

import json

import pytest

import streamcolor
from streamcolor import InputError

EDGES = ("--conflicts", "edges")
NUMBERS = "5 70\n70 5\n70 9\n9 5\n5 70\n9 9\n"
AWKWARD = 'source,target\n=a,"b, c"\n"b, c",\'=a\n\'=a,=a\n=a,"b, c"\né,é\n'


@pytest.mark.parametrize("flags", [[], ["--keep-repeats"], ["--keep-repeats", "--bipartite"]])
@pytest.mark.parametrize("suffix", ["tsv", "csv", "json", "parquet"])
@pytest.mark.parametrize("text", [NUMBERS, AWKWARD], ids=["numbers", "awkward"])
def test_what_is_written_is_read_back(cli, tmp_path, text, suffix, flags):
    graph, first, second = (tmp_path / name for name in ("g.txt", f"1.{suffix}", f"2.{suffix}"))
    graph.write_text(text, encoding="utf-8")
    assert cli("color", graph, *EDGES, *flags, "-o", first).status == 0
    checked = cli("verify", graph, *EDGES, *flags, "--coloring", first)
    assert checked.status == 0
    assert "not in the graph" not in checked.err
    assert cli("color", graph, *EDGES, *flags, "--precolored", first, "-o", second).status == 0
    assert first.read_bytes() == second.read_bytes()


def test_each_edge_is_written_in_its_own_direction(cli, tmp_path):
    done = cli("color", "-", *EDGES, stdin="b a\nb c\n")
    assert done.out == "source\ttarget\tcolor\nb\ta\t0\nb\tc\t1\n"
    assert "2 edges to color (edgelist), maximum degree 2.\n2 colors (optimal)" in done.err
    cli("color", "-", *EDGES, "-o", tmp_path / "c.json", stdin="2 1\n")
    assert json.loads((tmp_path / "c.json").read_text()) == [{"source": 2, "target": 1, "color": 0}]


@pytest.mark.parametrize(
    "text",
    [
        "b a 0\nc b 1\n",
        "\ufeffa;b;0\r\nb ; c ;1\r\n",
        ",home,away,color\n0,a,b,0\n1,b,c,1\n",
        "target,source,key,color\na,b,0,0\nb,c,0,1\n",
        '[["a", "b", 0], {"color": 1, "source": "c", "target": "b"}]',
        """{"('a', 'b')": 0, "c,b": 1}""",
    ],
)
def test_a_file_may_give_an_edge_in_either_direction(tmp_path, text):
    (tmp_path / "c.txt").write_text(text, encoding="utf-8", newline="")
    coloring = streamcolor.color(
        [("a", "b"), ("b", "c")], conflicts="edges", precolored=tmp_path / "c.txt"
    )
    assert coloring.to_dict() == {("a", "b"): 0, ("b", "c"): 1}


def test_the_rows_of_a_pair_take_its_repeats_in_turn(tmp_path):
    count, path = 20_000, tmp_path / "c.txt"
    path.write_text("".join(f"a b {2 * k}\nc b {2 * k + 1}\n" for k in range(count)))
    edges = [("a", "b"), ("b", "c")] * count
    colors = streamcolor.color(edges, conflicts="edges", keep_repeats=True, precolored=path)
    assert all(c == 2 * k + (u == "b") for (u, _, k), c in colors.to_dict().items())


@pytest.mark.parametrize(
    ("text", "status", "message"),
    [
        ("1 2 0\n3 2 0\n", 1, "(1, 2)"),
        ("1 2 0\n", 1, "(2, 3) has no color"),
        ("1 2 0\n2 3 1\n1 3 2\n", 0, "not in the graph, such as (1, 3)"),
        ("1 2 0\n2 3 1\n2 1 5\n", 2, "line 3: the edge (1, 2) is given two colors"),
        ("1 0\n2 1\n", 2, "line 1: expected a source, a target and a color"),
    ],
)
def test_verify_names_the_fault(cli, tmp_path, text, status, message):
    (tmp_path / "c.txt").write_text(text)
    done = cli("verify", "-", *EDGES, "--coloring", tmp_path / "c.txt", stdin="1 2\n2 3\n")
    assert (done.status, message in done.err) == (status, True), done.err


def test_the_sides_of_a_bipartite_graph_are_not_exchanged(tmp_path):
    (tmp_path / "c.txt").write_text("2 1 0\n")
    with pytest.raises(InputError, match="not in the graph"):
        streamcolor.color(
            [(1, 2)], conflicts="edges", bipartite=True, precolored=tmp_path / "c.txt"
        )


@pytest.mark.parametrize("flags", [[], ["--keep-repeats", "--bipartite"]])
def test_plot_draws_each_edge_in_its_color(cli, tmp_path, flags):
    graph, colors, picture = (tmp_path / name for name in ("g.txt", "c.tsv", "g.svg"))
    graph.write_text("a b\na c\na d\n")
    colors.write_text("a b 0\na c 1\na d 1\n")
    done = cli("plot", graph, *EDGES, *flags, "--coloring", colors, "-o", picture)
    assert "improper: ('a', 'c'" in done.err
    lines = [line for line in picture.read_text().splitlines() if "fill: none" in line]
    assert sum("#4e79a7" in line for line in lines) == 1
    assert sum("#f28e2b" in line and "dasharray" in line for line in lines) == 2


@pytest.mark.parametrize(
    ("kind", "size", "edges"),
    [("general", "2 3", ["1 1", "2 1"]), ("symmetric", "2 2", ["1 1", "1 2", "2 1"])],
)
def test_the_rows_and_columns_of_a_matrix_are_two_sides(cli, kind, size, edges):
    text = f"%%MatrixMarket matrix coordinate pattern {kind}\n{size} 2\n1 1\n2 1\n"
    done = cli("color", "-", *EDGES, "--bipartite", stdin=text)
    assert [" ".join(line.split()[:2]) for line in done.out.splitlines()[1:]] == edges
