"""Each robust invariant fires when the real algorithm is broken in one way."""

import attrs
import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import streamcolor
from mutants import contracts_without
from one_pass_support import AsPrinted, ConstantHash, StoreAll, matchings
from streamcolor import ContractError, Invariant, Session
from streamcolor._session.duel import duel
from streamcolor_contracts.runtime import _robust_sketches, lowrandom, robust
from streamcolor_contracts.runtime._blocks import AnswerAudit, core_numbers, degrees_of, keys_of
from streamcolor_plugins.algorithms._one_pass import arithmetic
from streamcolor_plugins.algorithms._one_pass.sketches import NO_EDGES
from streamcolor_plugins.algorithms.lowrandom import LowRandom
from streamcolor_plugins.algorithms.robust import Robust
from support import as_edges, clique, graphs, random_graph

BOTH = ["robust", "robust-lowrandom"]
# These compare the state with the rule, and so would fire ahead of most of the bounds here.
RULES = [one.name for one in vars(_robust_sketches).values() if isinstance(one, Invariant)]


def bounds():
    return contracts_without(BOTH, *RULES)


def broken_by(algorithm, count, degree, edges, **options):
    """The error with which a stream ends."""
    session = Session(count, degree, algorithm, seed=0, contracts=bounds(), **options)

    def feed():
        session.add_edges(edges)
        session.query()

    with pytest.raises(ContractError) as caught:
        feed()
    return caught.value


def broken_in_game(algorithm, adversary, count, degree, **options):
    report = duel(algorithm, adversary, count, degree, seed=0, contracts=bounds(), **options)
    assert report["outcome"] == "broken-contract"
    return report["reason"].split()[1]


@pytest.mark.parametrize(("kind", "name"), [(Robust, "robust"), (LowRandom, "lowrandom")])
def test_a_buffer_that_is_emptied_one_edge_late(kind, name):
    class Late(kind):
        def _open(self, graph, run, capacity):
            super()._open(graph, run, capacity + 1)

    options = {"beta": 0} if kind is Robust else {}
    assert broken_by(Late, 50, 8, matchings(50, 8), **options).invariant == f"{name}-buffer"


def test_the_query_as_the_paper_prints_it():
    error = broken_by(AsPrinted, 300, 9, matchings(300, 9), beta=0)
    assert error.invariant == "robust-block-edges"
    assert "at the edge (" in str(error)


def test_the_query_as_printed_is_caught_on_a_file_too():
    with pytest.raises(ContractError, match="robust-block-edges"):
        streamcolor.color(random_graph(400, 2000), AsPrinted, beta=0, seed=0, contracts="robust")


def test_the_fast_sketches_dropped():
    class Forgetful(Robust):
        def _flush(self, buffer):
            super()._flush(buffer)
            self._fast_sketches.clear()

    assert broken_in_game(Forgetful, "hub", 6000, 9) == "robust-block-edges"


def test_a_fast_threshold_below_the_level_width(monkeypatch):
    monkeypatch.setattr(arithmetic, "is_fast", lambda gained, width: gained > width // 3)
    assert broken_in_game(Robust, "random", 600, 9) == "robust-levels"


@pytest.mark.parametrize(("kind", "name"), [(Robust, "robust"), (LowRandom, "lowrandom")])
def test_palettes_that_overlap(kind, name, monkeypatch):
    monkeypatch.setattr(arithmetic, "palette_color", lambda b, color, size: b * (size - 1) + color)
    options = {"beta": 0} if kind is Robust else {}
    assert broken_by(kind, 300, 4, matchings(300, 4), **options).invariant == f"{name}-proper"


def test_no_vertex_ever_counted_as_fast(monkeypatch):
    monkeypatch.setattr(arithmetic, "is_fast", lambda gained, width: gained < 0)
    # The adversary reads vertex 0's block from the first answer, and joins it to its fellows.
    session = Session(2000, 9, beta=0, seed=0, contracts=BOTH)
    colors = session.query().colors
    session.add_edges([(0, v) for v in np.flatnonzero(colors == colors[0])[1:10]])
    with pytest.raises(ContractError, match=r"slow-block-degree is broken .* vertex 0: found 9"):
        session.query()


def test_a_level_whose_hash_is_used_too_early(monkeypatch):
    monkeypatch.setattr(arithmetic, "level_of", lambda degree, width: degree // width + 1)
    star = as_edges((0, leaf) for leaf in range(1, 7))
    assert broken_by(Robust, 20, 9, star, beta=0).invariant == "robust-levels"


def test_levels_that_are_too_wide():
    class OneLevel(Robust):
        def _adopt(self, graph, run, plan):
            super()._adopt(graph, run, attrs.evolve(plan, width=2 * plan.width))

    # Everybody enters the last level at once, and only then is the clique made.
    spokes = as_edges((hub, 8 + 8 * hub + leaf) for hub in range(8) for leaf in range(8))
    edges = np.concatenate([spokes, clique(8)])
    error = broken_by(OneLevel, 200, 16, edges, beta=0, hash=ConstantHash())
    assert error.invariant == "fast-block-degeneracy"


def test_the_worst_hash_makes_a_fast_block_too_dense():
    error = broken_by(Robust, 5000, 100, clique(100), beta=0, hash=ConstantHash())
    assert error.invariant == "fast-block-root-degeneracy"
    assert "only with high probability" in str(error)


@pytest.mark.parametrize(("kind", "name"), [(Robust, "robust"), (LowRandom, "lowrandom")])
def test_a_palette_for_each_vertex_instead_of_each_block(kind, name, monkeypatch):
    monkeypatch.setattr(
        arithmetic, "palette_color", lambda b, c, size: np.arange(len(b)) * size + c
    )
    options = {"beta": 0} if kind is Robust else {}
    assert broken_by(kind, 600, 4, matchings(600, 4), **options).invariant == f"{name}-colors"


def test_a_hash_reused_across_epochs():
    class OneHash(Robust):
        def _slow_key(self, epoch):
            return super()._slow_key(1)

    class Undeclared(OneHash):
        def stored_edges_bound(self, graph):
            return None

    assert duel(OneHash, "like-colored", 4000, 24, seed=0)["outcome"] == "over-space"
    assert broken_in_game(Undeclared, "like-colored", 4000, 24) == "slow-sketch-degree"


def test_fast_hashes_with_a_range_of_one():
    class OneBlock(Robust):
        def _adopt(self, graph, run, plan):
            super()._adopt(graph, run, attrs.evolve(plan, fast_blocks=1))

    error = broken_by(OneBlock, 200, 64, matchings(200, 64), beta=0)
    assert error.invariant == "fast-sketch-degree"
    assert "only with high probability" in str(error)


def test_a_copy_that_is_never_thrown_away():
    class Hoarder(LowRandom):
        def _kept(self, sketch):
            return sketch

    error = broken_by(Hoarder, 100, 16, matchings(100, 4), hash=ConstantHash())
    assert error.invariant == "lowrandom-copy-size"


def test_copies_that_share_one_bad_hash():
    error = broken_by(LowRandom, 100, 16, matchings(100, 4), hash=ConstantHash())
    assert error.invariant == "lowrandom-survivor"
    assert "only with high probability" in str(error)


def test_the_hash_of_another_copy_than_the_survivor():
    class Mismatched(LowRandom):
        def _blocks(self, copy):
            return super()._blocks(copy + 1)

    assert broken_by(Mismatched, 300, 8, matchings(300, 8)).invariant == "lowrandom-block-edges"


def test_an_overfull_copy_emptied_instead_of_thrown_away():
    class Emptied(LowRandom):
        def _kept(self, sketch):
            return NO_EDGES if super()._kept(sketch) is None else sketch

    error = broken_by(Emptied, 100, 16, matchings(100, 4), hash=ConstantHash())
    assert error.invariant == "lowrandom-block-edges"


@pytest.mark.parametrize(("module", "name"), [(robust, "robust"), (lowrandom, "robust-lowrandom")])
def test_a_sound_game_checks_every_invariant(module, name):
    report = duel(name, "hub", 100, 16, seed=0, contracts=BOTH)
    invariants = [value for value in vars(module).values() if isinstance(value, Invariant)]
    rules = RULES if module is robust else []
    assert set(report["contracts"]) == {*rules, *(invariant.name for invariant in invariants)}


def test_other_algorithms_get_no_checks_and_no_memory():
    session = Session(10, 3, StoreAll(), contracts=BOTH)
    assert session.query().report["contracts"] == {}
    assert session._plugins.memory_needed(session._graph) == (0, 0)


@given(graphs())
def test_the_contracts_core_numbers_are_right(graph):
    count, edges = graph[0], graph[1].astype(np.uint32)
    expected = nx.core_number(nx.Graph(edges.tolist()))
    cores = core_numbers(edges, degrees_of(edges, count))
    assert cores.tolist() == [expected.get(vertex, 0) for vertex in range(count)]


def test_the_audit_does_not_depend_on_how_the_stream_is_split():
    edges = random_graph(30, 200).astype(np.uint32)
    audit = AnswerAudit(np.arange(30) % 2, np.sort(keys_of(edges[::2])), np.arange(30) % 5)
    whole, left, right = audit.empty(), audit.empty(), audit.empty()
    for state, part in [(whole, edges), (left, edges[:70]), (right, edges[70:])]:
        audit.add_edges(state, part)
    merged = audit.merge(left, right)
    assert min(whole["missing"][0], whole["clashing"][0]) > 0
    assert all(np.array_equal(merged[name], whole[name]) for name in whole)
