import os
import random
import subprocess
import sys
import warnings

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import streamcolor

pairs = st.lists(st.tuples(st.integers(0, 12), st.sampled_from([0, 1, 2, 3, "a", (1, 2)])))


def ours(graph, *arguments, **options):
    return nx.greedy_color(graph, *arguments, backend="streamcolor", **options)


@given(pairs, st.sampled_from([nx.Graph, nx.MultiGraph]))
def test_largest_first_is_the_coloring_of_networkx_loops_and_parallel_edges_included(edges, kind):
    graph = kind(edges)
    graph.add_node("alone")
    assert list(ours(graph).items()) == list(nx.greedy_color(graph).items())


def test_a_seeded_random_order_is_the_one_of_networkx():
    graph, found = nx.gnp_random_graph(40, 0.2, seed=1), []
    for color in ours, nx.greedy_color:
        random.seed(7)
        found.append(list(color(graph, "random_sequential").items()))
    assert found[0] == found[1]


@pytest.mark.parametrize("strategy", ["largest_first", "smallest_last", "DSATUR"])
def test_keys_come_in_an_order_that_gives_the_coloring_and_nothing_is_said(strategy, caplog):
    graph = nx.MultiGraph(nx.gnp_random_graph(40, 0.2, seed=1))
    graph.add_edges_from([(0, 0), (1, "1"), (1, "1")])
    colors = ours(graph, strategy)
    assert nx.greedy_color(graph, lambda *_: list(colors)) == colors
    assert (ours(nx.Graph(), strategy), caplog.text) == ({}, "")
    streamcolor.color(graph)
    assert "self-loop" in caplog.text


@pytest.mark.parametrize(
    ("strategy", "order"),
    [
        ("smallest_last", "smallest-last"),
        ("DSATUR", "dsatur"),
        (nx.coloring.strategy_saturation_largest_first, "dsatur"),
    ],
)
def test_a_strategy_runs_as_our_order_of_that_name(strategy, order):
    graph = nx.gnp_random_graph(80, 0.2, seed=1)
    assert ours(graph, strategy) == streamcolor.color(graph, order=order).to_dict() != ours(graph)


def test_random_orders_differ_and_a_changed_graph_is_read_afresh_without_a_warning():
    graph = nx.gnp_random_graph(80, 0.2, seed=1)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert ours(graph, "random_sequential") != ours(graph, "random_sequential")
        graph.add_edge("new", 0)
        assert ours(graph) == nx.greedy_color(graph)


@pytest.mark.parametrize(
    ("graph", "options"),
    [
        (nx.path_graph(3), {"interchange": True}),
        (nx.path_graph(3), {"strategy": "independent_set"}),
        (nx.path_graph(3), {"strategy": lambda graph, colors: list(graph)}),
        (nx.DiGraph([(0, 1)]), {}),
    ],
)
def test_what_cannot_be_honored_is_declined(graph, options):
    with pytest.raises(NotImplementedError):
        ours(graph, **options)


def test_importing_networkx_loads_none_of_our_heavy_parts():
    script = "import sys, networkx; print({'numba', 'numpy', 'streamcolor'} & set(sys.modules))"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "set()\n", done.stderr


@pytest.mark.slow
def test_the_coloring_tests_of_networkx_pass_on_this_backend(tmp_path):
    # NetworkX falls back to its own code for what is declined, so the calls are counted.
    (tmp_path / "counting.py").write_text(
        "import streamcolor\n"
        "real, calls = streamcolor.color, []\n"
        "streamcolor.color = lambda *a, **k: calls.append(1) or real(*a, **k)\n"
        "def pytest_terminal_summary(terminalreporter):\n"
        "    terminalreporter.write_line(f'reached: {len(calls) > 20}')\n"
    )
    tests = ["--pyargs", "networkx.algorithms.coloring"]
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-p", "counting", "-p", "no:cacheprovider", *tests],
        cwd=tmp_path,
        env={**os.environ, "NETWORKX_BACKEND_PRIORITY_ALGOS": "streamcolor"},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, "reached: True" in done.stdout) == (0, True), done.stdout[-3000:]


def test_ends_that_only_equal_their_nodes_and_filtered_multigraphs_are_read():
    floats = nx.empty_graph(3)
    floats.add_edges_from([(0.0, 1.0), (np.float64(1), np.True_ + 1)])
    filtered = nx.MultiGraph([(0, 1), (1, 2), (0, 2)]).edge_subgraph([(0, 1, 0), (1, 2, 0)])
    for graph in (floats, filtered):
        assert nx.greedy_color(graph, backend="streamcolor") == nx.greedy_color(graph)
