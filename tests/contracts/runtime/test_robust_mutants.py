"""Edits to Algorithms 2 and 3 that a proper answer hides, and the invariant that each trips."""

import pytest

import streamcolor
from mutants import mutate
from one_pass_support import matchings
from streamcolor import ContractError, Session
from streamcolor._session.duel import duel
from streamcolor_plugins.algorithms._one_pass import arithmetic, buffered
from streamcolor_plugins.algorithms._one_pass.blocks import BlockColorer
from streamcolor_plugins.algorithms._one_pass.buffered import BufferedAlgorithm
from streamcolor_plugins.algorithms.lowrandom import LowRandom
from streamcolor_plugins.algorithms.lowrandom.algorithm import Sizes
from streamcolor_plugins.algorithms.robust import Robust, algorithm
from support import random_graph

OWN_BLOCK = "np.where(is_fast, blocks.max() + 1 + np.arange(len(blocks)), blocks)"
FIRST_KEYS = (LowRandom, "_keys_of", "epoch - 1 if", "0 if")
# Each is (the invariant, the owner and name of a function, some text in it, and the replacement).
ALGORITHM_2 = {
    "feeds C after an end has reached the level": (
        *("fast-sketch-contents", Robust, "_flush"),
        *("is_below_level(on_arrival, level,", "is_below_level(on_arrival, level + 1,"),
    ),
    "the same, in the step that the lemma is about": (
        *("fast-sketch-contents", arithmetic, "is_below_level", "(level - 1)", "level"),
    ),
    "never feeds the top level": (
        *("fast-sketch-contents", Robust, "_flush", "(self._graph) + 1)", "(self._graph))"),
    ),
    "gives each fast vertex a block of its own": (
        *(
            "robust-blocks",
            Robust,
            "on_query",
            "    colors = ",
            f"    blocks = {OWN_BLOCK}\n    colors = ",
        ),
    ),
    "does so, and announces the honest blocks": (
        *("robust-block-colors", Robust, "on_query", ".color(blocks,", f".color({OWN_BLOCK},"),
    ),
    "has one key for all levels": ("robust-keys", Robust, "_fast_key", "g {level}", "g"),
    "has one key for h[i] and g[i]": ("robust-keys", Robust, "_fast_key", "g {level}", "h {level}"),
    "never drops a spent sketch": (
        *("slow-sketch-contents", Robust, "_flush", "_sketches.pop(", "_sketches.get("),
    ),
    "never feeds the last epoch": (
        *("slow-sketch-contents", Robust, "_flush", "self._epochs + 1", "self._epochs"),
    ),
    "feeds a sketch with edges of half the range": (
        *(
            "slow-sketch-contents",
            Robust,
            "_flush",
            "alike(buffer, table))",
            "alike(buffer, table // 2))",
        ),
    ),
    "shows the next epoch's hash in its blocks": (
        *("robust-blocks", Robust, "on_query", "    slow_sketch = "),
        "    shown = self._hasher.tabulate(self._slow_key(self._epoch + 1), 2, 0 * levels)\n"
        "    blocks = 2 * blocks + shown\n"
        "    slow_sketch = ",
    ),
    "loses an edge at each flush": (
        *(
            "robust-whole-stream",
            BufferedAlgorithm,
            "_take",
            "(self._buffer())",
            "(self._buffer()[1:])",
        ),
    ),
}
ALGORITHM_3 = {
    "uses the first epoch's keys in every epoch": ("lowrandom-keys", *FIRST_KEYS),
    "gives all copies one key": (
        *("lowrandom-keys", LowRandom, "_keys_of", "return keys", "return keys[[0] * len(keys)]"),
    ),
    "throws a copy away at a tenth of its room": (
        *("lowrandom-copy-contents", LowRandom, "_kept", "len(sketch)", "10 * len(sketch)"),
    ),
    "colors by a finer hash than it stores by": (
        *("lowrandom-blocks", LowRandom, "on_query", "    colors = "),
        "    blocks = 2 * blocks + (np.arange(len(blocks)) < 9) * (self._epoch == 1)\n"
        "    colors = ",
    ),
    "wastes a color in each block": (
        *("lowrandom-block-colors", BlockColorer, "color", "(blocks, local)"),
        "(blocks, 2 * local + np.arange(len(local)) % 2)",
    ),
}


def broken_invariant(name):
    report = duel(name, "hub", 300, 16, seed=0, contracts=name)
    assert report["outcome"] == "broken-contract"
    return report["reason"].split()[1]


@pytest.mark.parametrize("mutant", ALGORITHM_2)
def test_a_mutant_of_algorithm_2_trips_its_invariant(mutant, monkeypatch):
    invariant, *edit = ALGORITHM_2[mutant]
    mutate(monkeypatch, *edit)
    assert broken_invariant("robust") == invariant


def test_algorithm_2_that_goes_by_the_lower_ends_level(monkeypatch):
    replay = algorithm.replay.py_func
    monkeypatch.setattr(algorithm, "replay", replay)
    monkeypatch.setattr(buffered, "kernel", lambda function: function)
    mutate(monkeypatch, algorithm, "replay", "max(degrees", "min(degrees")
    assert broken_invariant("robust") == "fast-sketch-contents"


@pytest.mark.parametrize("mutant", ALGORITHM_3)
def test_a_mutant_of_algorithm_3_trips_its_invariant(mutant, monkeypatch):
    invariant, *edit = ALGORITHM_3[mutant]
    mutate(monkeypatch, *edit)
    assert broken_invariant("robust-lowrandom") == invariant


def test_algorithm_3_with_too_few_copies(monkeypatch):
    honest = Sizes.of
    monkeypatch.setattr(Sizes, "of", lambda graph: honest(graph)._replace(copies=9))
    assert broken_invariant("robust-lowrandom") == "lowrandom-copies"


@pytest.mark.slow
def test_algorithm_3_with_the_first_epochs_keys_loses_a_duel_without_contracts(monkeypatch):
    game = "robust-lowrandom", "like-colored", 2000, 255
    assert duel(*game, seed=1)["outcome"] == "survived"
    mutate(monkeypatch, *FIRST_KEYS)
    assert duel(*game, seed=1)["outcome"] in {"refused", "over-space"}


def test_a_sketch_is_checked_on_a_file_too(monkeypatch):
    mutate(monkeypatch, *ALGORITHM_2["never feeds the top level"][1:])
    with pytest.raises(
        ContractError, match=r"fast-sketch-contents .* C\[\d+\], which lacks the edge"
    ):
        streamcolor.color(random_graph(300, 3000), "robust", beta=0, seed=0, contracts=True)


def test_a_loaded_session_has_its_sketches_checked_from_then_on(monkeypatch, tmp_path):
    edges, session = matchings(300, 16), Session(300, 16, beta=0, seed=0)
    session.add_edges(edges[:700])
    session.save(tmp_path / "session")
    Session.load(tmp_path / "session", contracts=True).add_edges(edges[700:])
    mutate(monkeypatch, *ALGORITHM_2["never feeds the top level"][1:])
    with pytest.raises(ContractError, match="fast-sketch-contents"):
        Session.load(tmp_path / "session", contracts=True).add_edges(edges[700:])


def test_the_default_beta_says_that_degeneracy_was_never_checked(cli, tmp_path):
    edges = random_graph(300, 3000)
    report = streamcolor.color(edges, "robust", contracts=True).report
    assert "beta 1" in report["unchecked_contracts"]["fast-block-root-degeneracy"]
    assert not set(report["unchecked_contracts"]) & set(report["contracts"])
    assert "unchecked_contracts" not in duel("robust", "hub", 100, 16, seed=0, contracts=True)
    done = cli("duel", "--adversary", "random", "--vertices", 4, "--max-degree", 1, "--contracts")
    assert "not checked" in done.err


@pytest.mark.parametrize(
    "mutant", ["never feeds the top level", "feeds a sketch with edges of half the range"]
)
def test_sketches_that_are_compared_in_turns_still_show_a_fault(mutant, monkeypatch):
    monkeypatch.setattr("streamcolor_contracts.runtime._robust_sketches._HASHES_A_FLUSH", 0)
    assert duel("robust", "hub", 300, 16, seed=0, contracts=True)["outcome"] == "survived"
    invariant, *edit = ALGORITHM_2[mutant]
    mutate(monkeypatch, *edit)
    assert broken_invariant("robust") == invariant
