"""`linear`: each search finds a hash that is good enough, and the rounds keep their bounds."""

import math

import numpy as np
import pytest

import streamcolor
from mutants import mutate
from one_pass_support import Recorder, matchings
from streamcolor import ContractError
from streamcolor_plugins.algorithms.linear import Linear, search
from streamcolor_plugins.events.earlier import HashTried
from support import assert_proper, clique, random_graph

EDGES = random_graph(200, 4000)


@pytest.mark.parametrize("name", ["batched", "parity", "exhaustive"])
@pytest.mark.parametrize("edges", [EDGES, clique(43)], ids=["random", "clique"])
def test_each_search_colors_in_rounds_with_under_6_delta_colors(name, edges):
    coloring = streamcolor.color(edges, "linear", search=name, contracts=True)
    report = coloring.report
    assert_proper(edges, coloring.colors)
    assert coloring.colors.max() < 6 * report["max_degree"]
    assert report["contracts"]["linear-clashes"]["checks"] == report["rounds"] >= 1
    assert {entry["search"] for entry in report["trace"]} == {name}
    assert report["stored_edges"] <= report["vertices"]
    if name == "exhaustive":
        assert report["passes"] <= 2 * math.ceil(math.log(report["max_degree"], 1.5)) + 1


def test_solving_for_the_multipliers_gives_what_trying_them_all_does():
    prime, size, edges = 211, 12, random_graph(200, 600).astype(np.uint32)
    colors = np.where(np.arange(200) % 3 == 0, np.arange(200) % size, -1)
    edges = edges[(colors[edges] < 0).any(axis=1)]
    fold = search.ScoreMultipliers(colors, search._inverses(prime), size)
    fold.add_edges(state := fold.empty(), edges)
    for multiplier in range(1, prime):
        taken = np.where(colors < 0, multiplier * np.arange(1, 201) % prime % size, colors)
        assert state["clashes"][multiplier] == (taken[edges[:, 0]] == taken[edges[:, 1]]).sum()


def test_the_parities_take_over_from_batches_that_fail(monkeypatch):
    monkeypatch.setattr(search, "fixed_bytes", lambda size, *_: bytes(size))
    seen = Recorder()
    # With 3Δ just below a power of two, one round is not enough.
    streamcolor.color(matchings(3000, 42), "linear", contracts=True, observers=[seen])
    assert [event.search for event in seen.of(HashTried)][:2] == ["parity"] * 2


def test_a_hash_that_is_taken_untested_trips_the_contract(monkeypatch):
    monkeypatch.setattr(search, "fixed_bytes", lambda size, *_: bytes(size))
    mutate(monkeypatch, search.Search, "_batch", "3 * clashes[best] >", "number > 1 and 9999 >")
    with pytest.raises(ContractError, match="linear-clashes"):
        streamcolor.color(EDGES, Linear, contracts="linear")
