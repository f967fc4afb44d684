"""The parity search: against its definition, and on graphs built to defeat the fixed batches."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import streamcolor
from epoch_support import drive
from streamcolor import Graph, load_plugin
from streamcolor_plugins.algorithms import _walsh
from streamcolor_plugins.algorithms.deterministic import Deterministic, parity, search
from streamcolor_plugins.algorithms.deterministic.choices import CANDIDATES, Choices
from streamcolor_plugins.algorithms.deterministic.plan import Plan
from support import ROOT, assert_proper, events, graphs, random_graph, run_process, write_edges

DEFEATING = ROOT.parent / "shared" / "defeats-batches.txt"


def test_the_transform_scores_every_seed():
    weights = np.random.default_rng(0).integers(-99, 99, 64)
    scores = [
        sum(weight * (-1) ** (x & seed).bit_count() for x, weight in enumerate(weights.tolist()))
        for seed in range(64)
    ]
    assert _walsh.best_seed(weights) == scores.index(min(scores))
    assert weights.tolist() == scores


@pytest.mark.parametrize("seed", range(3))
def test_each_bit_takes_the_seed_with_the_least_expected_potential(seed):
    count, bits, random = 7, 5, np.random.default_rng(seed)
    plan, edges = Plan.of(count, count, 12, 0, False), random_graph(count, 20, seed)
    offsets, slacks = np.arange(count + 1) * 3, random.integers(0, 4, (count, 3))
    slacks[:, 1] += slacks.sum(axis=1) == 0
    allowed, used = slacks.ravel().astype(np.uint32), np.zeros(3 * count, np.uint32)
    choices = Choices.weigh(plan, offsets, allowed, used)
    running = choices.running_slack(allowed, used)
    shares = choices.shares_of(1 << bits, running).values.reshape(count, 3)
    pattern_at = [np.repeat(np.arange(3), row).tolist() for row in shares]

    def expected(lows, width):
        total = 0
        for u, v in edges.tolist():
            ours, theirs = (pattern_at[x][lows[x] : lows[x] + width] for x in (u, v))
            for j in set(ours) & set(theirs):
                cost = sum(-(-plan.scale // int(slacks[x, j])) for x in (u, v))
                total += Fraction(cost * ours.count(j) * theirs.count(j), width**2)
        return total

    tags, slots = np.zeros(count, np.uint32), np.arange(count, dtype=np.uint32)
    script = parity.search_parities(tags, slots, choices, running, bits, 1)
    lows, chosen = [0] * count, None
    for width in (16, 8, 4, 2, 1, None):
        try:
            fold = script.send(chosen)
        except StopIteration as stop:
            taken = stop.value >> plan.cost_bits
            break
        state = fold.empty()
        fold.add_edges(state, edges.astype(np.uint32))
        chosen = fold.finish(state)
        options = [
            [low + width * (((2 * x + 1) & s).bit_count() % 2) for x, low in enumerate(lows)]
            for s in range(16)
        ]
        scores = [expected(option, width) for option in options]
        assert sum(scores) / 16 == expected(lows, 2 * width)
        assert scores[chosen] <= min(scores) + Fraction(len(edges), 2**parity.FRACTION_BITS)
        lows = options[chosen]
    assert taken.tolist() == [pattern_at[x][low] for x, low in enumerate(lows)]


@settings(max_examples=30)
@given(graphs(), st.integers(0, 3), st.sampled_from(["degree", "max-degree"]))
def test_every_stage_meets_the_bound_in_b_plus_1_passes(graph, extra_bits, palette_size):
    count, edges = graph
    options = {"extra_bits": extra_bits, "palette_size": palette_size, "num_vertices": count}
    coloring = streamcolor.color(edges, "deterministic", search="parity", contracts=True, **options)
    assert_proper(edges, coloring.colors)
    stages = events(coloring.report, "stage-ended")
    assert bool(stages) == (2 * len(edges) > count)
    for stage in stages:
        assert stage["search"] == "parity"
        assert stage["search_passes"] <= stage["hash_bits"] + 1


def test_order_direction_and_shards_change_nothing():
    edges = np.tile(random_graph(60, 700), (2, 1))
    runs = [
        drive(Deterministic(search="parity"), 60, edges, {}, {3: 1}, size, shards, seed)
        for size, shards, seed in [(4096, 1, 0), (97, 3, 1)]
    ]
    assert "ScoreSeeds" in runs[0].folds
    assert runs[0].colors.tolist() == runs[1].colors.tolist()


def test_sums_that_would_overflow_are_scaled_by_the_measured_potential(monkeypatch):
    edges = random_graph(200, 3000)
    plain = streamcolor.color(edges, "deterministic", search="parity").report
    monkeypatch.setattr(parity, "_POTENTIAL_BITS", 20)
    tight = streamcolor.color(edges, "deterministic", search="parity", contracts=True).report
    first = [events(report, "stage-ended")[0]["search_passes"] for report in (plain, tight)]
    assert first[1] == first[0] + 1
    assert tight["pass_bound_kept"]


def test_a_huge_degree_does_not_overflow_the_sums():
    edges = np.array([*itertools.combinations(range(5), 2)] * 30_000)
    done = drive(Deterministic(search="parity", extra_bits=7), 5, edges, size=1 << 17)
    assert done.graph.max_degree == 120_000
    assert_proper(edges[:10], done.colors)


def defeating_graph(count=2048):
    """Cliques of four, on which every fixed candidate of the first stage keeps too many rivals.

    With four colors each, a vertex takes the pattern of the half of [p] that it hashes to, and
    a candidate fails if well over half of the edges have both ends in one half.
    """
    plan, family = Plan.of(count, count, 4, 0, False), load_plugin("hashes", "carter-wegman")
    contexts = itertools.product(range(plan.attempts), range(CANDIDATES))
    keys = [search.fixed_bytes(32, "hash", count, 1, 1, *context) for context in contexts]
    hashed = np.array([family.hash(key, np.arange(count), count, plan.prime) for key in keys])
    signs = np.where(plan.prime // 2 > hashed.T, 1.0, -1.0)
    agreement, free, edges = np.zeros(len(keys)), np.ones(count, bool), []
    while free.any():
        # The candidates that would do best so far count the most in choosing the next clique.
        weights, members = np.exp((agreement.min() - agreement) / 30), []
        for _ in range(4):
            liking = signs @ (weights * signs[members].sum(axis=0))
            members.append(int(np.where(free, liking, -np.inf).argmax()))
            free[members[-1]] = False
        edges += itertools.combinations(members, 2)
        agreement += (signs[members].sum(axis=0) ** 2 - 4) / 2
    return np.array(edges)


def assert_bound_kept(report):
    assert events(report, "stage-ended")[0]["search"] == "parity"
    graph = Graph(report["vertices"], report["max_degree"])
    assert report["passes"] <= min(100, Deterministic().pass_bound(graph))
    assert report["pass_bound_kept"]
    assert "unchecked_contracts" not in report
    assert {"stage-passes", "epoch-passes", "declared-passes"} <= set(report["contracts"])


def test_a_graph_built_against_the_fixed_candidates_keeps_the_bound():
    assert_bound_kept(streamcolor.color(defeating_graph(), "deterministic", contracts=True).report)


@pytest.mark.skipif(not DEFEATING.exists(), reason="the shared graph is not here")
def test_the_shared_defeating_graph_keeps_the_bound():
    assert_bound_kept(streamcolor.color(DEFEATING, "deterministic", contracts=True).report)


@pytest.mark.slow
def test_two_parties_fall_back_together(tmp_path):
    edges = defeating_graph()
    files = [write_edges(tmp_path / f"{part}.txt", edges[part::2]) for part in range(2)]
    done = run_process("two-party", *files, "--contracts")
    assert done.returncode == 0, done.stderr
    colors = [int(row.split()[1]) for row in done.stdout.splitlines()[1:]]
    assert colors == streamcolor.color(edges, "deterministic").colors.tolist()
