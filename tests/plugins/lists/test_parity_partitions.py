"""Partitions of the colors by parities, and lists built to defeat the fixed candidates."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import streamcolor
from epoch_support import drive, random_lists
from streamcolor import Graph
from streamcolor_plugins.algorithms.deterministic.plan import Plan
from streamcolor_plugins.algorithms.deterministic.search import fixed_bytes
from streamcolor_plugins.algorithms.lists import ListColoring
from streamcolor_plugins.algorithms.lists.search import CANDIDATES
from streamcolor_plugins.algorithms.lists.sieve import Partition
from streamcolor_plugins.events.epochs import ColorsSplit
from support import as_edges, degrees_of, events, graphs, random_graph

KINDS = ["identical", "disjoint", "nested", "random"]


@settings(max_examples=25)
@given(
    graphs(16), st.sampled_from(KINDS), st.sampled_from([0, 10**4, 2**61 - 1]), st.integers(0, 3)
)
def test_any_lists_are_split_as_the_lemma_says(graph, kind, universe, extra_bits):
    count, edges = graph
    lists = random_lists(degrees_of(count, edges), kind, universe)
    lists.pop(2, None)
    options = {"num_vertices": count, "extra_bits": extra_bits, "contracts": True}
    report = streamcolor.color(edges, "list", lists=lists, search="parity", **options).report
    splits = events(report, "colors-split")
    assert bool(splits) == (2 * len(edges) > count)
    assert all(split["search"] == "parity" for split in splits)
    assert report["contracts"].get("split-shrinks", {"checks": 0})["checks"] == len(splits)


@pytest.mark.parametrize("spread", [lambda c: c, lambda c: c << 37, lambda c: c * 257 + (c << 50)])
def test_each_mask_halves_the_weight_of_the_pairs_that_are_still_together(spread):
    edges = random_graph(30, 200)
    plain = random_lists(degrees_of(30, edges), "random", 600)
    lists = {vertex: [spread(color) for color in colors] for vertex, colors in plain.items()}
    runs = [
        drive(ListColoring(search="parity", extra_bits=2), 30, edges, lists, None, *cut)
        for cut in [(4096, 1, 0), (23, 3, 1)]
    ]
    assert runs[0].colors.tolist() == runs[1].colors.tolist()
    masks = next(event.masks for event in runs[0].events if isinstance(event, ColorsSplit))
    pairs = [
        (one ^ other, 1 / ((len(colors) - 1) / math.sqrt(8) + 0.5))
        for colors in lists.values()
        for one, other in itertools.combinations(colors, 2)
    ]
    assert len(masks) == 3
    for mask in masks:
        before = sum(weight for _, weight in pairs)
        pairs = [pair for pair in pairs if (pair[0] & mask).bit_count() % 2 == 0]
        assert sum(weight for _, weight in pairs) <= before / 2 + 1e-6


def defeating_lists(count, prime):
    """Lists of three colors, half of which each fixed candidate of the first stage leaves whole."""
    contexts = itertools.product(
        range(Plan.of(count, count, 3, 0, True).attempts), range(CANDIDATES)
    )
    keys = [fixed_bytes(32, "split", count, 1, 1, *context) for context in contexts]
    numbers = [int.from_bytes(key, "little") % (prime * (prime - 1)) for key in keys]
    pool = np.append(np.random.default_rng(0).choice(prime - 1, 5000, replace=False), prime - 1)
    signs = np.array([Partition.numbered(n, prime, 1).patterns(pool) for n in numbers]).T * 2.0 - 1
    whole, lists = np.zeros(len(keys)), {}
    for vertex in range(count):
        weights, members = np.exp(whole.min() - whole), [len(pool) - 1 - vertex]
        for _ in range(2):
            liking = signs @ (weights * signs[members].sum(axis=0))
            liking[members] = -np.inf
            members.append(int(liking.argmax()))
        whole += np.abs(signs[members].sum(axis=0)) == 3
        lists[vertex] = pool[members].tolist()
    return lists


def test_lists_built_against_the_fixed_candidates_keep_the_declared_bound():
    count = 64
    ring = as_edges((vertex, (vertex + 1) % count) for vertex in range(count))
    report = streamcolor.color(ring, lists=defeating_lists(count, 2**61 - 1), contracts=True).report
    assert events(report, "colors-split")[0]["search"] == "parity"
    assert report["pass_bound_kept"]
    assert report["passes"] <= ListColoring().pass_bound(Graph(count, 2))
    assert {"stage-passes", "epoch-passes", "declared-passes"} <= set(report["contracts"])
