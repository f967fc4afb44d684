"""`--distance 2` colors the square of any graph."""

import tracemalloc

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import streamcolor
from streamcolor import ImproperColoringError, UsageError
from support import graphs, write_edges

PATH = [("a", "b"), ("b", "c"), ("c", "d")]


def squared(count, edges):
    joined = np.eye(count, dtype=int)
    joined[edges[:, 0], edges[:, 1]] = joined[edges[:, 1], edges[:, 0]] = 1
    return np.argwhere(np.triu(joined @ joined, 1))


@settings(max_examples=60)
@given(graphs(), st.sampled_from(["auto", "deterministic"]), st.booleans())
def test_it_is_the_coloring_of_the_squared_graph(graph, algorithm, spool):
    count, edges = graph
    twice = np.concatenate([edges, edges[:, ::-1]])
    ours = streamcolor.color(twice, algorithm, num_vertices=count, distance=2, spool=spool)
    plain = streamcolor.color(squared(count, edges), algorithm, num_vertices=count)
    assert ours.colors.tolist() == plain.colors.tolist()
    assert all(ours.report[key] == plain.report[key] for key in ("edges", "max_degree"))


def test_any_input_will_do(tmp_path):
    class Path(streamcolor.Source):
        num_vertices, labels = 4, list("abcd")

        def edges(self, part):
            yield np.array([[0, 1], [1, 2], [2, 3]])

    table = tmp_path / "links.txt"
    table.write_text("id!x!y\n" + "".join(f"{i}!{u}!{v}\n" for i, (u, v) in enumerate(PATH)))
    expected = {"a": 2, "b": 0, "c": 1, "d": 2}
    for source, options in [
        (PATH, {}),
        (iter(PATH), {}),
        (lambda: iter(PATH), {}),
        (nx.Graph(PATH), {}),
        (Path(), {}),
        (table, {"delimiter": "!", "columns": "x,y", "format": "csv"}),
        ([set(edge) for edge in PATH], {"format": "sets"}),
        (table, {"delimiter": "!", "columns": "x,y", "checkpoint": tmp_path / "saved"}),
    ]:
        assert streamcolor.color(source, distance=2, **options).to_dict() == expected
    assert streamcolor.color(["XI", "ZZ", "IX"], pauli="commuting", distance=2).num_colors == 3


def test_distance_1_is_the_plain_graph():
    assert streamcolor.color(PATH, distance=1).to_dict() == streamcolor.color(PATH).to_dict()
    streamcolor.verify(PATH, streamcolor.color(PATH), distance=1)
    with pytest.raises(ImproperColoringError, match=r"'a' - 'c'.*in all: 2"):
        streamcolor.verify(PATH, streamcolor.color(PATH), distance=2)


def test_lists_and_presets_hold_on_the_square():
    coloring = streamcolor.color(PATH, distance=2, lists={"a": [7, 8, 9]})
    assert coloring.to_dict()["a"] in (7, 8, 9)
    assert streamcolor.color(PATH, distance=2, precolored={"a": 0, "d": 0}).num_colors == 3
    with pytest.raises(streamcolor.InputError, match="'a' has length 2, but its degree is 2"):
        streamcolor.color(PATH, "list", distance=2, lists={"a": [7, 8]})


def test_the_command_line_keeps_the_notices_of_the_plain_graph(cli, tmp_path):
    path = write_edges(tmp_path / "masts.txt", [(1, 2), (2, 1), (2, 3), (3, 3)])
    result = cli("color", path, "--distance", "2")
    assert result.out == "vertex\tcolor\n1\t0\n2\t1\n3\t2\n"
    assert "dropped 1 self-loop and merged 1 repeated edge" in result.err


def test_memory_grows_with_the_edges_and_the_advised_budget_does():
    star = np.column_stack([np.zeros(50_000, int), np.arange(1, 50_001)])
    with pytest.raises(UsageError, match="would do") as caught:
        streamcolor.color(star, distance=2, memory="3MB")
    advised = str(caught.value).split('"')[-2]
    streamcolor.color(star, distance=2, memory=advised)
    tracemalloc.start()
    report = streamcolor.color(star, distance=2, memory=advised).report
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (report["edges"], report["colors"]) == (50_001 * 25_000, 50_001)
    assert peak < report["memory"] < 16 << 20


@pytest.mark.parametrize("distance", [0, 3, "2", 2.0, True])
def test_other_distances_are_refused(distance):
    with pytest.raises(UsageError, match="takes 1 or 2"):
        streamcolor.color(PATH, distance=distance)


def test_a_cluster_is_refused_before_it_starts():
    with pytest.raises(UsageError, match="cannot run on Dask"):
        streamcolor.color("graph.txt", distance=2, scheduler="local")
