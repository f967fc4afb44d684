"""The paper's game: the robust algorithms hold, and the others can be beaten."""

import numpy as np
import pytest

from one_pass_support import ADVERSARIES, AsPrinted
from streamcolor import hookimpl, load_plugin
from streamcolor._session.duel import duel
from streamcolor_plugins.algorithms.lowrandom import LowRandom
from streamcolor_plugins.algorithms.robust import Robust
from support import simple_edges

# Sizes at which a game crosses at least three epochs.
SETTINGS = {
    "beta-0": ("robust", 60, 9, {"beta": 0}),
    "beta-1/3": ("robust", 48, 20, {"beta": 1 / 3}),
    "beta-1/2": ("robust", 56, 30, {"beta": 1 / 2}),
    "lowrandom": ("robust-lowrandom", 40, 9, {}),
}


def play(setting, seeds):
    algorithm, count, degree, options = SETTINGS[setting]
    for adversary in ADVERSARIES:
        for seed in seeds:
            report = duel(algorithm, adversary, count, degree, seed=seed, contracts=True, **options)
            assert report["outcome"] == "survived", (adversary, seed, report["reason"])
            assert report["epochs"] >= 3
            assert not report["holds_all_edges"]
            checked = "robust-block-edges" if algorithm == "robust" else "lowrandom-block-edges"
            assert report["contracts"][checked]["checks"] == report["queries"]
            if algorithm == "robust" and adversary == "hub":
                assert report["fast_vertices"] > 0
                assert report["contracts"]["fast-block-degeneracy"]["checks"] > 0


@pytest.mark.parametrize("setting", SETTINGS)
def test_every_answer_is_proper(setting):
    play(setting, range(4))


@pytest.mark.slow
@pytest.mark.parametrize("setting", SETTINGS)
def test_every_answer_is_proper_in_200_games_against_each_adversary(setting):
    play(setting, range(200))


@pytest.mark.parametrize("beta", [0, 1 / 3, 1 / 2])
@pytest.mark.parametrize("adversary", ADVERSARIES)
def test_algorithm_2_as_printed_loses(adversary, beta):
    for seed in range(3):
        assert duel(AsPrinted, adversary, 300, 9, seed=seed, beta=beta)["outcome"] == "improper"


LOST_AT = [("partition", 1000, 64), ("palette", 1000, 300)]


@pytest.mark.parametrize(("algorithm", "count", "degree"), LOST_AT)
@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(s, marks=pytest.mark.slow) for s in range(1, 5))]
)
def test_only_an_adaptive_adversary_beats_the_oblivious_algorithms(algorithm, count, degree, seed):
    lost = duel(algorithm, "like-colored", count, degree, seed=seed)
    assert lost["outcome"] == "refused"
    assert lost["stored_edges"] <= lost["duel"]["stored_edges_bound"]
    held = duel(algorithm, "random", count, degree, seed=seed)
    assert held["outcome"] == "survived"
    assert held["edges"] > 0.99 * count * degree / 2 > held["stored_edges"]
    assert held["max_colors"] <= held["duel"]["color_bound"]


def moves_of(name, count, degree, colors):
    adversary = load_plugin("adversaries", name)
    adversary.start(count, degree, np.random.default_rng(0))
    moves = []
    while (move := adversary.move(colors)) is not None:
        moves.append(move)
    return moves


@pytest.mark.parametrize("name", ADVERSARIES)
def test_an_adversary_fills_a_simple_graph_within_the_degree_bound(name):
    edges = np.concatenate(moves_of(name, 200, 12, np.arange(200) % 7))
    assert len(simple_edges(edges)) == len(edges) > 0.98 * 200 * 12 / 2
    assert np.bincount(edges.ravel()).max() == 12


def test_each_adversary_plays_as_it_is_named():
    colors = np.arange(400) % 7
    first = {name: moves_of(name, 400, 25, colors)[0] for name in ADVERSARIES}
    assert (colors[first["like-colored"][:, 0]] == colors[first["like-colored"][:, 1]]).all()
    assert np.bincount(first["hub"].ravel()).max() > 5 > np.bincount(first["random"].ravel()).max()
    assert np.array_equal(first["random"], moves_of("random", 400, 25, np.arange(400))[0])


# The manual's duel. Both declared bounds are well below what a trivial algorithm takes.
BITING = {"num_vertices": 20_000, "max_degree": 16, "seed": 1}


class KeepsEverything(Robust):
    """It declares the bounds of Algorithm 2, and keeps the whole graph in its buffer."""

    def _open(self, graph, run, capacity):
        super()._open(graph, run, graph.num_vertices * graph.max_degree)


class OneColorEach(Robust):
    @hookimpl
    def on_query(self):
        return np.arange(self._graph.num_vertices)


def test_both_bounds_bite_in_the_manuals_duel():
    report = duel("robust", "like-colored", **BITING)
    assert report["outcome"] == "survived"
    assert report["max_colors"] <= report["duel"]["color_bound"] < 20_000 / 3
    assert report["stored_edges"] <= report["duel"]["stored_edges_bound"] < report["edges"] / 2


@pytest.mark.parametrize(
    ("stub", "outcome"), [(KeepsEverything, "over-space"), (OneColorEach, "over-colors")]
)
def test_a_stub_loses_the_manuals_duel(stub, outcome):
    assert duel(stub, "like-colored", **BITING)["outcome"] == outcome


def test_a_stub_of_algorithm_3_loses_too():
    class Hoards(LowRandom):
        def _open(self, graph, run, capacity):
            super()._open(graph, run, graph.num_vertices * graph.max_degree)

    assert duel(Hoards, "random", 1000, 256, seed=1)["outcome"] == "over-space"


def test_the_command_says_when_a_bound_is_too_large_to_test_anything(cli):
    small = cli("duel", "--vertices", 30, "--max-degree", 9, "--seed", 0)
    assert "allows one color a vertex" in small.err
    assert "allows the whole graph" in small.err
    game = ["duel", "--vertices", 400, "--max-degree", 300, "--memory", "1500KB", "--auto-beta"]
    assert "now keeps sketches" in cli(*game).err
    assert cli(*game, "--beta", 0).status == 2
