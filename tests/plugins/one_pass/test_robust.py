"""Algorithm 2: its sketches against the paper's rule, its bounds, and its secrets."""

import numpy as np
import pytest

from one_pass_support import ConstantHash, Recorder, matchings
from streamcolor import Graph, OfflineColorer, Session, UsageError, load_plugin
from streamcolor._session.duel import duel
from streamcolor_plugins.algorithms.robust import Robust
from streamcolor_plugins.algorithms.robust.plan import Plan
from streamcolor_plugins.events.robust import BlocksColored, BufferFlushed
from support import as_edges, assert_proper, clique, random_graph


def edge_set(edges):
    return {(min(u, v), max(u, v)) for u, v in edges.tolist()}


@pytest.mark.parametrize("beta", [0, 0.25])
def test_flushing_once_an_epoch_gives_the_sketches_of_the_edge_by_edge_rule(beta):
    count, degree = 400, 9
    algorithm, seen = Robust(beta=beta, seed=3), Recorder()
    edges = np.random.default_rng(0).permutation(matchings(count, degree))
    Session(count, degree, algorithm, observers=[seen]).add_edges(edges)
    plan, aes, last = algorithm._plan, load_plugin("hashes", "aes"), seen.of(BufferFlushed)[-1]
    epochs, levels = -(-len(edges) // plan.capacity), -(-degree // plan.width)

    def table(key, size):
        return aes.hash(key, np.arange(count), count, size)

    slow = {i: table(algorithm._slow_key(i), plan.slow_blocks) for i in range(1, epochs + 1)}
    fast = {i: table(algorithm._fast_key(i), plan.fast_blocks) for i in range(1, levels + 1)}
    in_slow, in_fast, degrees = {}, {}, [0] * count
    for u, v in np.sort(edges[: last.epoch * plan.capacity], axis=1).tolist():
        degrees[u] += 1
        degrees[v] += 1
        for i in range(last.epoch + 1, epochs + 1):
            if slow[i][u] == slow[i][v]:
                in_slow.setdefault(i, set()).add((u, v))
        for i in range(-(-max(degrees[u], degrees[v]) // plan.width) + 1, levels + 1):
            if fast[i][u] == fast[i][v]:
                in_fast.setdefault(i, set()).add((u, v))
    assert in_slow
    assert in_fast
    assert {i: edge_set(edges) for i, edges in last.slow_sketches.items()} == in_slow
    assert {i: edge_set(edges) for i, edges in last.fast_sketches.items()} == in_fast


def test_there_are_sketches_only_for_levels_and_epochs_that_can_occur():
    seen = Recorder()
    session = Session(50, 16, beta=0, hash=ConstantHash(), observers=[seen])
    session.add_edges(matchings(50, 16))
    first = seen.of(BufferFlushed)[0]
    assert sorted(first.fast_sketches) == [2, 3, 4]
    assert sorted(first.slow_sketches) == [2, 3, 4, 5, 6, 7, 8]


@pytest.mark.parametrize(
    ("degree", "beta", "expected"),
    [
        (64, 0, (100, 8, 4096, 512)),
        (64, 1 / 3, (400, 16, 256, 64)),
        (27, 1 / 3, (300, 9, 81, 27)),
        (10, 0, (100, 4, 100, 32)),
        (64, 1, (6400, 64, 1, 1)),
        (0, 0.5, (100, 1, 1, 1)),
    ],
)
def test_the_sizes_are_the_corollarys_powers_rounded_up(degree, beta, expected):
    plan = Plan.at(Graph(100, degree), beta)
    assert (plan.capacity, plan.width, plan.slow_blocks, plan.fast_blocks) == expected


def test_three_million_edges_are_colored_from_at_most_2n():
    edges = matchings(100_000, 62)
    session = Session(100_000, 64, beta=0, seed=1)
    session.add_edges(edges)
    coloring = session.query()
    assert_proper(edges, coloring.colors)
    assert coloring.report["epochs"] == 31
    assert 100_000 < coloring.report["stored_edges"] <= 200_000
    assert coloring.num_colors <= 64**2.5


def test_beta_is_the_largest_that_memory_allows():
    def settled(memory):
        return Session(20_000, 200, memory=memory).report.get("sketch_beta", 1)

    assert 0 < settled("6MB") < settled("20MB") < settled(None) == 1
    Session(20_000, 200, memory="20MB", beta=settled("20MB"))
    with pytest.raises(UsageError, match=r"too small.*would do"):
        Session(20_000, 200, memory="20MB", beta=settled("20MB") + 0.01)


def test_beta_1_holds_the_graph_and_needs_at_most_delta_plus_1_colors():
    session = Session(30, 29, beta=1)
    session.add_edges(clique(30))
    assert session.query().num_colors == 30
    assert session.report["holds_all_edges"]
    assert session.report["stored_edges"] == len(clique(30))


def test_a_larger_beta_stores_more_and_uses_fewer_colors():
    edges, reports = matchings(3000, 36), []
    for beta in (0, 1 / 3, 2 / 3, 1):
        session = Session(3000, 36, beta=beta, seed=0)
        session.add_edges(edges)
        reports.append(session.query().report)
    assert (np.diff([report["colors"] for report in reports]) < 0).all()
    assert (np.diff([report["stored_edges"] for report in reports]) > 0).all()


@pytest.mark.parametrize("beta", [-0.1, 1.5, float("nan"), "half"])
def test_beta_outside_0_to_1_is_refused(beta):
    with pytest.raises(UsageError, match="beta must be a number from 0 to 1"):
        Session(5, 2, beta=beta)


def test_a_sketch_stores_a_repeated_edge_once():
    seen = Recorder()
    session = Session(4, 12, beta=0, hash=ConstantHash(), observers=[seen])
    session.add_edges([(0, 1), (1, 0)] * 6)
    assert seen.of(BufferFlushed)[-1].slow_sketches[3].tolist() == [[0, 1]]


def test_answers_do_not_depend_on_hashes_that_are_still_secret():
    class OtherFuture(Robust):
        def _slow_key(self, epoch):
            return super()._slow_key(epoch if epoch <= 3 else -epoch)

        def _fast_key(self, level):
            return super()._fast_key(level if level <= 2 else -level)

    # Four matchings and a star: epoch 3, with a fast vertex in level 2.
    edges = np.concatenate([matchings(200, 4), as_edges((0, leaf) for leaf in range(1, 8))])
    answers = []
    for kind in (Robust, OtherFuture):
        session = Session(200, 36, kind, beta=0, seed=5)
        session.add_edges(edges)
        answers.append(session.query())
    assert (answers[0].report["epochs"], answers[0].report["fast_vertices"]) == (3, 1)
    assert np.array_equal(answers[0].colors, answers[1].colors)


def test_each_epoch_and_level_has_a_key_of_its_own():
    algorithm = Robust(beta=0, seed=0)
    Session(10, 9, algorithm)
    keys = [key(number) for key in (algorithm._slow_key, algorithm._fast_key) for number in (1, 2)]
    assert len(set(keys)) == 4


class OneColorEach(OfflineColorer):
    def color(self, neighbors, allowed=None):
        return list(range(neighbors.num_rows))


def test_a_fast_block_falls_back_when_first_fit_passes_degeneracy_plus_1():
    # A path on which first-fit takes three colors, and spokes that make its vertices fast.
    path = as_edges([(0, 2), (2, 3), (3, 1)])
    spokes = as_edges((hub, 4 + 4 * hub + leaf) for hub in range(4) for leaf in range(4))
    seen = Recorder()
    session = Session(40, 16, beta=0, hash=ConstantHash(), offline="first-fit", observers=[seen])
    session.add_edges(np.concatenate([path, spokes]))
    coloring = session.query()
    assert seen.of(BlocksColored)[0].levels[:4].tolist() == [2, 2, 2, 2]
    assert len(set(coloring.colors[:4])) == 2
    assert coloring.report["fallback_blocks"] == 1


def test_a_wasteful_backend_cannot_break_the_color_bound():
    session = Session(500, 40, beta=1, offline=OneColorEach(), contracts=True)
    session.add_edges(random_graph(500, 1000))
    assert session.query().num_colors <= 41
    assert session.report["fallback_blocks"] == 1


def test_like_colored_edges_do_not_swell_the_sketches():
    report = duel("robust", "like-colored", 2000, 16, seed=0)
    assert report["outcome"] == "survived"
    assert report["stored_edges"] <= 2 * 2000 < report["edges"]


def test_a_degree_bound_far_above_n_fits_the_default_budget():
    session = Session(1000, 10**9)
    session.add_edges([(0, 1)] * 5000)
    assert_proper([(0, 1)], session.query().colors)
    assert 0 < session.report["sketch_beta"] < 1 == session.report["beta"]
