"""For each invariant of the epochs, one realistic fault in the real algorithm that breaks it."""

import re

import attrs
import numpy as np
import pytest

import streamcolor
from epoch_support import Constant, random_lists
from streamcolor import ContractError, Invariant, Rows
from streamcolor_contracts.runtime import _epoch_invariants
from streamcolor_contracts.runtime.epochs import EpochContract
from streamcolor_contracts.runtime.lists import ListContract
from streamcolor_plugins.algorithms.deterministic import (
    Deterministic,
    algorithm,
    arithmetic,
    epoch,
    search,
)
from streamcolor_plugins.algorithms.deterministic.choices import Choices
from streamcolor_plugins.algorithms.deterministic.folds import CountUsed, ScoreCandidates
from streamcolor_plugins.algorithms.deterministic.plan import Plan
from streamcolor_plugins.algorithms.lists import ListColoring
from streamcolor_plugins.algorithms.lists.folds import FindLargestColor
from support import degrees_of, random_graph

EDGES = random_graph(200, 4000)
MATCHING = np.arange(200).reshape(-1, 2)
EVEN_LISTS = {v: list(range(0, 2 * d + 2, 2)) for v, d in enumerate(degrees_of(200, EDGES))}
LISTS = random_lists(degrees_of(200, EDGES), "nested", 10**12, spare=3)
NAMES = {one.name for one in vars(_epoch_invariants).values() if isinstance(one, Invariant)}
FAULTS = {}


def breaks(*names):
    def register(fault):
        FAULTS.update(dict.fromkeys(names, fault))
        return fault

    return register


def wrap(patch, owner, name, change):
    """Pass what a function returns through `change`."""
    honest = getattr(owner, name)
    patch.setattr(owner, name, lambda *arguments: change(honest(*arguments)))


@breaks("slack-positive", "share-size")
def forget_the_colored_neighbors(patch):
    patch.setattr(CountUsed, "add_edges", lambda self, state, edges: None)


@breaks("potential-growth", "final-potential", "conflict-edges")
def accept_the_worst_hash(patch):
    patch.setattr(arithmetic, "accepts", lambda after, limit: True)
    return {"hash": Constant()}


@breaks("final-slack")
def stop_two_bits_early(patch):
    wrap(patch, Plan, "of", lambda plan: attrs.evolve(plan, total_bits=plan.total_bits - 2))


@breaks("shares-cover")
def leave_the_last_number_out_of_the_shares(patch):
    def clipped(choices):
        return attrs.evolve(choices, ends=np.minimum(choices.ends, choices.prime - 1))

    wrap(patch, Choices, "weigh", clipped)


@breaks("independent-set", "uncolored-shrinks")
def keep_only_the_isolated_vertices_of_one_half(patch):
    def timid(rows):
        return (np.diff(rows.offsets) == 0) & (np.arange(rows.num_rows) % 2 == 0)

    patch.setattr(epoch, "independent_set", timid)


@breaks("partial-proper")
def commit_every_proposal(patch):
    patch.setattr(epoch, "independent_set", lambda rows: np.ones(rows.num_rows, bool))


@breaks("colors-kept")
def confuse_places_in_u_with_vertices(patch):
    honest = epoch.Partial.extended
    patch.setattr(
        epoch.Partial,
        "extended",
        lambda self, vertices, colors: honest(self, self.slots[vertices], colors),
    )


@breaks("color-in-palette")
def start_the_last_palettes_above_the_colors_in_use(patch):
    wrap(patch, algorithm, "ranges", lambda rows: Rows(rows.offsets, rows.values + 60))
    return {"edges": MATCHING}


@breaks("pattern-counters")
def round_k_up(patch):
    wrap(patch, arithmetic, "pattern_limit", lambda limit: 2 * limit)


@breaks("stage-count")
def fix_one_bit_a_stage_whatever_was_planned(patch):
    honest = Deterministic._propose

    def slowly(self, running):
        running.plan = attrs.evolve(running.plan, bits=1)
        return honest(self, running)

    patch.setattr(Deterministic, "_propose", slowly)


@breaks("stage-passes", "epoch-passes")
def try_too_many_batches(patch):
    patch.setattr(Plan, "attempts", property(lambda plan: 12 * plan.precision))
    return {"hash": Constant(), "edges": random_graph(16, 90)}


@breaks("stage-bits")
def keep_k_at_1(patch):
    patch.setattr(arithmetic, "pattern_limit", lambda size, uncolored: 2)


@breaks("announced-potential")
def score_one_candidate_and_apply_another(patch):
    def runner_up_first(scores):
        best, second = np.argsort(scores[:-1], kind="stable")[:2]
        scores[best], scores[second] = scores[second], scores[best]
        return scores

    wrap(patch, ScoreCandidates, "finish", runner_up_first)


@breaks("last-pass-edges")
def stop_the_epochs_early(patch):
    patch.setattr(arithmetic, "needs_epoch", lambda degree_sum, size: degree_sum > 20 * size)


@breaks("initial-potential")
def take_a_field_that_is_too_small_for_the_colors(patch):
    wrap(patch, FindLargestColor, "finish", lambda largest: largest // 2)
    return {"lists": LISTS}


@breaks("split-shrinks")
def split_by_the_low_bit(patch):
    patch.setattr(search, "fixed_bytes", lambda size, *context: bytes(size))
    patch.setattr(arithmetic, "split_accepted", lambda *sums: True)
    patch.setattr(arithmetic, "accepts", lambda *sums: True)
    return {"lists": EVEN_LISTS}


@breaks("held-colors")
def stop_splitting_early(patch):
    patch.setattr(arithmetic, "needs_split", lambda excess, uncolored: excess > 8 * uncolored)
    return {"lists": LISTS}


@breaks("color-on-list")
def forget_the_lists_in_the_last_pass(patch):
    patch.setattr(ListColoring, "_collect_rest", Deterministic._collect_rest)
    return {"edges": MATCHING, "lists": LISTS}


def only(name):
    """The contracts with one invariant in force, since an earlier one often implies it."""

    class Only:
        def at_most(self, invariant, *rest):
            if invariant.name == name:
                super().at_most(invariant, *rest)

        def at_least(self, invariant, *rest):
            if invariant.name == name:
                super().at_least(invariant, *rest)

    return [type("Only", (Only, kind), {})() for kind in (EpochContract, ListContract)]


def color(contracts, edges=EDGES, **options):
    options.setdefault("algorithm", "list" if "lists" in options else "deterministic")
    return streamcolor.color(edges, contracts=contracts, **options)


@pytest.mark.parametrize("name", sorted(NAMES))
def test_each_invariant_fires_on_a_fault_and_says_where(name, monkeypatch):
    options = FAULTS[name](monkeypatch) or {}
    with pytest.raises(ContractError) as caught:
        color(only(name), **options)
    message = str(caught.value)
    assert caught.value.invariant == name
    assert re.search(r"epoch \d+.*: found [\d.]+, but it must be at (most|least) [\d.]+", message)
    assert re.search(r"stage \d+|last pass", message)
    assert re.search(r"vertex \d+", message) or name in {
        "stage-count",
        "pattern-counters",
        "stage-bits",
        "stage-passes",
        "epoch-passes",
        "announced-potential",
    }


@pytest.mark.parametrize("fault", dict.fromkeys(FAULTS.values()))
def test_with_every_invariant_in_force_each_fault_stops_the_run(fault, monkeypatch):
    with pytest.raises(ContractError):
        color(["epochs", "lists"], **(fault(monkeypatch) or {}))


@pytest.mark.parametrize("name", ["slack-positive", "share-size", "potential-growth"])
def test_the_shared_invariants_fire_in_list_coloring_too(name, monkeypatch):
    options = FAULTS[name](monkeypatch) or {}
    with pytest.raises(ContractError, match=name):
        color(only(name), lists=LISTS, **options)


def test_honest_runs_check_every_invariant():
    plain = color(["epochs", "lists"]).report["contracts"]
    listed = color(["epochs", "lists"], lists=LISTS).report["contracts"]
    assert NAMES - set(plain) == {"split-shrinks", "held-colors", "color-on-list"}
    assert NAMES - set(listed) == {"color-in-palette"}


def test_a_lie_in_the_reported_numbers_is_caught_and_changes_no_other_check(monkeypatch):
    honest = epoch.StageEnded
    monkeypatch.setattr(epoch, "StageEnded", lambda **fields: honest(**fields | {"potential": 1e9}))
    assert color(only("potential-growth")).report["contracts"]["potential-growth"]["closest"] < 1
    with pytest.raises(ContractError, match="announced-potential"):
        color("epochs")
    monkeypatch.setattr(epoch, "StageEnded", lambda **fields: honest(**fields | {"potential": 0.0}))
    with pytest.raises(ContractError, match="potential-growth"):
        color("epochs", **accept_the_worst_hash(monkeypatch))


def test_a_variant_that_starts_from_its_own_partial_coloring_is_checked():
    class Variant(streamcolor.FoldAlgorithm):
        def passes(self, graph, run):
            partial = np.full(graph.num_vertices, -1)
            partial[:20] = np.arange(20) * 5
            return Deterministic().passes(attrs.evolve(graph, precolored=partial), run)

    coloring = color("epochs", algorithm=Variant())
    assert coloring.colors[:20].tolist() == list(range(0, 100, 5))
    assert coloring.report["contracts"]["initial-potential"]["bound"] == 180


def test_a_run_without_epochs_is_not_checked_and_not_charged():
    assert color(["epochs", "lists"], algorithm="greedy").report["contracts"] == {}
    graph = streamcolor.Graph(10**6, 100)
    assert EpochContract().memory_needed(graph, object()) == 0
    assert EpochContract().memory_needed(graph, ListColoring()) == 0
    assert ListContract().memory_needed(graph, Deterministic()) == 0


def test_what_applied_and_was_never_checked_is_listed_with_the_reason():
    assert "unchecked_contracts" not in color(["epochs", "lists"]).report
    report = color(["epochs", "lists"], MATCHING).report
    unchecked = report["unchecked_contracts"]
    assert "no epoch was needed" in unchecked["potential-growth"]
    assert set(unchecked) ^ set(report["contracts"]) == NAMES - {
        invariant.name for invariant in _epoch_invariants.OF_LISTS_ONLY
    }


@pytest.mark.parametrize("name", ["shares-cover", "share-size"])
def test_the_shares_of_the_parity_search_are_checked_against_its_own_range(name, monkeypatch):
    rows = color("epochs", search="parity").report["contracts"]
    assert rows["shares-cover"]["bound"].bit_count() == 1
    wrap(monkeypatch, Choices, "units", lambda units: 2 * units)
    if name == "shares-cover":
        wrap(monkeypatch, Choices, "shares_of", lambda s: Rows(s.offsets, s.values - 1))
    monkeypatch.setattr(arithmetic, "accepts", lambda after, limit: True)
    with pytest.raises(ContractError, match=name):
        color(only(name), search="parity")


def test_a_search_cannot_talk_its_way_out_of_the_bound_on_passes(monkeypatch):
    honest = epoch.StageEnded
    lie = {"search": "covering", "search_passes": 1}
    monkeypatch.setattr(epoch, "StageEnded", lambda **fields: honest(**fields | lie))
    options = try_too_many_batches(monkeypatch)
    with pytest.raises(ContractError, match="stage-passes"):
        color("epochs", **options)


def test_extra_bits_that_are_announced_and_not_used_are_caught(monkeypatch):
    honest = Plan.of
    monkeypatch.setattr(Plan, "of", lambda n, u, palette, _, lists: honest(n, u, palette, 0, lists))
    with pytest.raises(ContractError, match="stage-bits"):
        color("epochs", extra_bits=2)
