"""The contracts and the kit catch algorithms for changing graphs that are broken one way each."""

import itertools

import attrs
import numpy as np
import pytest

from dynamic_support import Cramped, FirstFree, Recounting
from streamcolor import ContractError, Session, hookimpl
from streamcolor._session.changes import Changes
from streamcolor_contracts import ConformanceError, check_algorithm
from streamcolor_contracts._conformance.search import run_check
from streamcolor_contracts._conformance.updates import update_checks
from streamcolor_plugins.events.dynamic import BlocksKept

CLIQUE = list(itertools.combinations(range(14), 2))


@pytest.mark.parametrize(
    ("algorithm", "checks"),
    [
        (FirstFree, {"removals", "growth"}),
        (Recounting, {"removals"}),
    ],
)
def test_sound_algorithms_pass_the_checks_that_they_declare(algorithm, checks):
    passed = check_algorithm(algorithm, examples=6, max_vertices=8)
    assert {"removals", "growth"} & set(passed) == checks


@pytest.mark.slow
def test_dynamic_conforms_and_keeps_to_the_memory_that_it_asks_for():
    assert {"removals", "growth", "memory"} <= set(check_algorithm("dynamic", examples=20))


def test_dynamic_plays_the_kits_histories_while_it_splits():
    for check in update_checks(Cramped, 10, 12):
        run_check("dynamic", check, 0)


class OneSided(FirstFree):
    @hookimpl
    def on_edge_removed(self, edges):
        for u, _ in edges.tolist():
            self.neighbors[u].clear()


class Strict(FirstFree):
    """Cannot take the removal of an edge that is not there."""

    @hookimpl
    def on_edge_removed(self, edges):
        for u, v in edges.tolist():
            self.neighbors[u].remove(v)
            self.neighbors[v].remove(u)


class Secretive(FirstFree):
    @hookimpl
    def on_vertices_removed(self, vertices):
        changed = dict(self.changed)
        super().on_vertices_removed(vertices)
        self.changed = changed


class Forgetful(FirstFree):
    """Loses the changes that nobody has asked for before the next removal."""

    @hookimpl
    def on_edge_removed(self, edges):
        self.changed = dict.fromkeys(self.changed, 0)
        super().on_edge_removed(edges)


class Obedient(FirstFree):
    """Takes starting colors, and does not report them."""

    @hookimpl
    def on_start_colors(self, vertices, colors):
        for vertex, color in zip(vertices.tolist(), colors.tolist(), strict=True):
            self.colors[vertex] = color


@pytest.mark.parametrize(
    ("algorithm", "check", "cause"),
    [
        (OneSided, "removals", "(?s)proper.*remove_edges"),
        (Strict, "growth", "KeyError"),
        (Secretive, "growth", "reported-changes"),
        (Forgetful, "growth", "reported-changes"),
        (Obedient, "growth", "reported-changes"),
    ],
)
def test_the_kit_finds_a_short_history_that_fails(algorithm, check, cause):
    with pytest.raises(ConformanceError, match=cause) as failure:
        check_algorithm(algorithm, examples=6, max_vertices=8)
    assert failure.value.check == check
    assert len(failure.value.case.steps) <= 5


def test_a_color_that_did_not_change_may_not_be_reported(monkeypatch):
    session = Session(contracts=True)
    session.add_edge("a", "b")
    session.changes()
    monkeypatch.setattr(Changes, "take", lambda self: [0])
    with pytest.raises(ContractError, match=r"reported-changes .*vertex 'a'"):
        session.changes()


@pytest.mark.parametrize(
    ("invariant", "lie"),
    [
        ("blocks-only-refine", lambda event: {"blocks": np.zeros_like(event.blocks)}),
        ("blocks-share-no-color", lambda event: {"blocks": np.arange(len(event.blocks))}),
        ("dropped-edges-join-blocks", lambda event: {"edges": event.edges[1:]}),
    ],
)
def test_each_invariant_of_the_blocks_can_fail(invariant, lie):
    session = Session(algorithm=Cramped, contracts="dynamic")
    session.add_edges([*CLIQUE, *((u + 20, v + 20) for u, v in CLIQUE[:9])])
    report = session.query().report
    assert (report["blocks"] > 1, report["contracts"][invariant]["checks"]) == (True, 1)
    algorithm = session._plugins.algorithm
    announce = algorithm._run.announce

    def tell_a_lie(event):
        assert isinstance(event, BlocksKept)
        announce(attrs.evolve(event, **lie(event)))

    algorithm._run = attrs.evolve(algorithm._run, announce=tell_a_lie)
    with pytest.raises(ContractError, match=invariant):
        session.query()
