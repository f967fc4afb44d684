"""The four headline lemmas bear weight: the step that each is about decides what a run does.

One edit to that step must both refute the lemma and break its invariant in a real run.
"""

import inspect
import itertools
import re

import pytest

import streamcolor
from epoch_support import Constant
from mutants import contracts_without, mutate
from one_pass_support import ConstantHash
from streamcolor import ContractError, Session
from streamcolor_contracts._lemmas import blocks, epochs
from streamcolor_plugins.algorithms.deterministic import choices
from support import as_edges, clique, random_graph


def holds(lemma, module):
    names = list(inspect.signature(lemma).parameters)
    conditions = " and ".join(f"({line})" for line in re.findall(r"pre: (.*)", lemma.__doc__))
    applies = eval(f"lambda {', '.join(names)}: {conditions}", vars(module))
    inputs = itertools.product([0, 1, 2, 5], repeat=len(names))
    return all(lemma(*given) for given in inputs if applies(*given))


def break_lemma(patch, module, lemma, *edit):
    assert holds(lemma, module)
    mutate(patch, module.arithmetic, *edit)
    assert not holds(lemma, module)


def color(muted=(), **options):
    contracts = contracts_without(["epochs"], *muted)
    streamcolor.color(random_graph(40, 400), "deterministic", contracts=contracts, **options)


def test_slack_decides_which_patterns_can_be_taken(monkeypatch):
    break_lemma(monkeypatch, epochs, epochs.chosen_pattern_has_slack, "slack", "max(0,", "max(1,")
    # The kernels have the honest step compiled into them, so they are run as plain Python.
    for name in ("_weigh", "_sum_slack"):
        monkeypatch.setattr(choices, name, getattr(choices, name).py_func)
    monkeypatch.setattr(choices, "_slack", epochs.arithmetic.slack)
    muted = ["share-size", "announced-potential", "potential-growth"]
    with pytest.raises(ContractError, match="slack-positive"):
        color(muted, precolored={vertex: vertex for vertex in range(20)})


def test_the_growth_limit_decides_which_hash_is_taken(monkeypatch):
    color(hash=Constant())
    lemma = epochs.accepted_growth_is_bounded
    break_lemma(
        monkeypatch, epochs, lemma, "growth_limit", "before // (2 * precision)", "2 * before"
    )
    with pytest.raises(ContractError, match="potential-growth"):
        color(hash=Constant())


def test_acceptance_decides_how_many_conflicts_there_can_be(monkeypatch):
    lemma = epochs.accepted_conflicts_are_few
    break_lemma(monkeypatch, epochs, lemma, "accepts", "after <= limit", "after <= 9 * limit")
    with pytest.raises(ContractError, match="conflict-edges"):
        color(["potential-growth", "final-potential"], hash=Constant())


def test_the_rule_for_a_levels_sketch_decides_what_a_fast_block_is_colored_from(monkeypatch):
    # A clique comes while its ends are in level 1, and an epoch later all of them are fast.
    filler = as_edges((v, v + 1) for v in range(30, 90, 2)).repeat(3, axis=0)
    spokes = as_edges((hub, 5 + 5 * hub + leaf) for hub in range(5) for leaf in range(5))

    def play():
        contracts = contracts_without(["robust"], "fast-sketch-contents")
        session = Session(100, 16, beta=0, hash=ConstantHash(), contracts=contracts)
        for edges in (clique(3), filler, filler[:21:3], spokes):
            session.add_edges(edges)
        return session.query().report

    assert play()["contracts"]["fast-block-degeneracy"]["checks"] == 1
    lemma = blocks.sketch_misses_few_edges
    break_lemma(monkeypatch, blocks, lemma, "is_below_level", "(level - 1)", "(level - 2)")
    with pytest.raises(ContractError, match="robust-block-edges"):
        play()


@pytest.mark.parametrize(
    ("name", "step"), [("deterministic", "accepts"), ("list", "split_accepted")]
)
def test_the_papers_own_search_goes_through_the_exact_test(name, step, monkeypatch):
    monkeypatch.setattr(epochs.arithmetic, step, lambda *_: False)
    with pytest.raises(streamcolor.AlgorithmError, match="which the proof rules out"):
        streamcolor.color(clique(9), name, search="exhaustive")


def test_the_stages_are_those_that_stage_count_gives(monkeypatch):
    mutate(monkeypatch, epochs.arithmetic, "stage_count", "(total_bits + bits - 1) // bits", "1")
    with pytest.raises(ContractError, match="final-slack"):
        color()
