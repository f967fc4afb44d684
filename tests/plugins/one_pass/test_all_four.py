"""What holds for every one-pass algorithm: files, tiny graphs, backends, seeds and memory."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings

import streamcolor
from one_pass_support import SKETCHING, PlainHash, matchings
from streamcolor import HashFamily, OfflineColorer, PluginError, Session, UsageError, load_plugin
from streamcolor._base.budget import parse_size
from support import as_edges, assert_proper, graphs, random_graph, write_edges

every_algorithm = pytest.mark.parametrize("name", SKETCHING)
WITH_OFFLINE = ["robust", "robust-lowrandom", "partition"]


def answer(name, edges, count, degree, **options):
    session = Session(count, degree, name, **SKETCHING[name] | options)
    session.add_edges(edges)
    coloring = session.query()
    assert_proper(edges, coloring.colors)
    return coloring


@every_algorithm
@settings(max_examples=25)
@given(graph=graphs())
def test_it_colors_any_small_graph_in_one_pass(name, graph):
    count, edges = graph
    options = {"num_vertices": count, "seed": 0, "contracts": True, **SKETCHING[name]}
    coloring = streamcolor.color(edges, name, **options)
    assert_proper(edges, coloring.colors)
    assert (len(coloring.colors), coloring.report["passes"]) == (count, 1)


@every_algorithm
@pytest.mark.parametrize(("count", "degree"), [(0, 0), (0, 3), (1, 0), (1, 3), (5, 0), (2, 1)])
def test_it_handles_no_vertices_and_no_degree(name, count, degree):
    coloring = answer(name, as_edges([]), count, degree, contracts=True)
    assert (len(coloring.colors), coloring.num_colors > 0) == (count, count > 0)
    on_file = streamcolor.color(as_edges([]), name, num_vertices=count, contracts=True)
    assert len(on_file.colors) == count


@every_algorithm
@pytest.mark.parametrize("flags", [[], ["--no-spool"]])
def test_it_sketches_a_file_from_the_command_line(name, flags, cli, tmp_path):
    edges = random_graph(400, 24_000)
    path = write_edges(tmp_path / "graph.txt", np.concatenate([edges, edges[:500]]))
    flags = [*flags, *(["--beta", "0"] if name == "robust" else []), "--contracts"]
    done = cli("color", path, "--algorithm", name, "--seed", 1, *flags)
    assert done.status == 0, done.err
    assert_proper(edges, [int(row.split()[1]) for row in done.out.splitlines()[1:]])


@every_algorithm
def test_a_seed_fixes_the_answer_however_the_stream_is_cut(name):
    edges = matchings(300, 30)
    whole = answer(name, edges, 300, 30, seed=7).colors
    session = Session(300, 30, name, seed=7, **SKETCHING[name])
    for u, v in edges[:700].tolist():
        session.add_edge(u, v)
    session.query()
    session.add_edges(edges[700:])
    assert np.array_equal(session.query().colors, whole)
    unseeded = [answer(name, edges, 300, 30).colors for _ in range(2)]
    assert not np.array_equal(*unseeded)


class Counted(OfflineColorer):
    def __init__(self, name):
        self.inner, self.edges = load_plugin("offline", name), 0

    def color(self, neighbors, allowed=None):
        self.edges += len(neighbors.values)
        return self.inner.color(neighbors, allowed).tolist()


@pytest.mark.parametrize("name", WITH_OFFLINE)
@pytest.mark.parametrize("offline", ["first-fit", "largest-first", "smallest-last", "dsatur"])
def test_it_takes_every_offline_backend_by_name_or_object(name, offline):
    edges, counted = matchings(200, 9), Counted(offline)
    by_name = answer(name, edges, 200, 9, seed=0, offline=offline, contracts=True)
    assert np.array_equal(
        by_name.colors, answer(name, edges, 200, 9, seed=0, offline=counted).colors
    )
    assert counted.edges > 0


@every_algorithm
def test_a_hash_in_plain_python_works(name):
    plain = PlainHash()
    answer(name, matchings(30, 6), 30, 6, hash=plain, contracts=True)
    assert plain.calls > 0


@pytest.mark.parametrize(
    ("name", "unfit", "reason"),
    [
        ("robust", "polynomial", "needs a keyed cipher"),
        ("robust", "carter-wegman", "needs a keyed cipher"),
        ("robust-lowrandom", "carter-wegman", "needs a 4-independent hash"),
        ("robust-lowrandom", "aes", "needs a 4-independent hash"),
        ("palette", "polynomial", "needs a keyed cipher"),
        ("partition", "carter-wegman", "keyed cipher or a 4-independent hash"),
        ("robust", 5, "not a hash backend"),
    ],
)
def test_an_unfit_hash_is_refused_with_the_reason(name, unfit, reason):
    with pytest.raises(UsageError, match=reason):
        Session(10, 3, name, hash=unfit)


@pytest.mark.parametrize(
    ("colors", "message"),
    [
        ([0, 0, 0], "neighbors 0 and 1 one color"),
        ([0, 1], "for each vertex"),
        ([0, -1, 0], "non-neg"),
    ],
)
def test_a_faulty_offline_backend_never_becomes_a_wrong_answer(colors, message):
    class Faulty(OfflineColorer):
        def color(self, neighbors, allowed=None):
            return colors

    with pytest.raises(PluginError, match=message):
        answer("robust", as_edges([(0, 1)]), 3, 2, beta=1, offline=Faulty())


def test_a_hash_that_leaves_its_range_is_named():
    class Wild(HashFamily):
        keyed_cipher = True

        def hash(self, key, values, domain, size):
            return values + size

    with pytest.raises(PluginError, match=r"Wild returned a value outside 0\.\.3"):
        answer("robust", as_edges([(0, 1)]), 3, 2, hash=Wild())


def least_memory(*arguments, **options):
    with pytest.raises(UsageError, match="would do") as refusal:
        Session(*arguments, memory="1KB", **options)
    return str(refusal.value).split('"')[-2]


@pytest.mark.parametrize(
    ("name", "count", "degree", "options"),
    [
        ("robust", 60_000, 8, {"beta": 0}),
        ("robust", 60_000, 8, {"beta": 0, "offline": "dsatur", "contracts": True}),
        ("robust", 10_000, 64, {"beta": 0.6}),
        ("robust", 10_000, 64, {"beta": 1}),
        ("robust", 10_000, 64, {"beta": 1, "contracts": True}),
        ("robust-lowrandom", 6_000, 7, {}),
        ("robust-lowrandom", 6_000, 16, {"contracts": True}),
        ("palette", 10_000, 64, {}),
        ("partition", 20_000, 64, {}),
        ("palette", 4_000, 64, {"contracts": True}),
        ("partition", 4_000, 64, {"blocks": 2, "contracts": True}),
    ],
)
def test_it_keeps_to_the_memory_that_it_asks_for(name, count, degree, options):
    memory, edges = least_memory(count, degree, name, **options), matchings(count, degree)
    # Compiling takes memory that does not grow with the input.
    answer(name, matchings(80, degree), 80, degree, **options)
    tracemalloc.start()
    try:
        session = Session(count, degree, name, memory=memory, **options)
        for part in np.array_split(edges, 3):
            session.add_edges(part)
            session.query()
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert parse_size(memory) / 4 < peak <= parse_size(memory)
