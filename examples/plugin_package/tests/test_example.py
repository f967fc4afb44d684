import itertools

import pytest
from streamcolor_example.algorithm import Buckets
from streamcolor_example.hashing import Tabulation

import streamcolor
from streamcolor_contracts import (
    ConformanceError,
    check_algorithm,
    check_hash,
    check_offline,
    prove,
)

CLIQUE = list(itertools.combinations(range(30), 2))


def test_the_algorithm_conforms():
    assert "one-pass" in check_algorithm("buckets", {"buckets": 2}, examples=30)


def test_the_lemma_is_confirmed():
    assert prove("streamcolor_example.lemmas") == ["buckets_never_share_a_color"]


def test_the_changing_algorithm_conforms():
    assert {"removals", "growth"} <= set(check_algorithm("first-free", examples=30))


def test_the_hash_is_3_independent():
    assert "independence" in check_hash("tabulation")


def test_the_hash_is_not_4_independent():
    class Boastful(Tabulation):
        independence = 4

    with pytest.raises(ConformanceError, match="not jointly uniform"):
        check_hash(Boastful)


def test_the_offline_colorer_conforms():
    assert "degree-bound" in check_offline("breadth-first", examples=50)


@pytest.mark.streamcolor_contracts
def test_it_stores_a_part_of_the_edges():
    report = streamcolor.color(CLIQUE, "buckets").report
    assert report["stored_edges"] < len(CLIQUE) / 2
    assert report["contracts"]["inner-edges-stored"]["checks"] == 1


@pytest.mark.streamcolor_contracts
def test_the_contract_notices_a_dropped_edge():
    class Forgetful(Buckets):
        @streamcolor.hookimpl
        def on_edge(self, edges):
            super().on_edge(edges[1:])

    with pytest.raises(streamcolor.ContractError, match="inner-edges-stored"):
        streamcolor.color(CLIQUE, Forgetful(buckets=1))
