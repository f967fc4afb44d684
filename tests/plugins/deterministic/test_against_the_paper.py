"""Each step of a run, beside a slow reading of the paper in sets and fractions."""

import math
from fractions import Fraction

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from epoch_support import drive, random_lists
from streamcolor_plugins.adjacency import adjacency
from streamcolor_plugins.algorithms.deterministic import Deterministic
from streamcolor_plugins.algorithms.deterministic.independent_set import independent_set
from streamcolor_plugins.algorithms.deterministic.search import fixed_bytes
from streamcolor_plugins.algorithms.lists import ListColoring
from support import as_edges, clique, degrees_of, graphs, random_graph


class Paper:
    """Follows a run's events, and works out for itself what each should have said."""

    def __init__(self, size, edges, palettes, inside_only):
        self.size, self.edges, self.palettes = size, edges.tolist(), palettes
        self.inside_only = inside_only
        self.neighbors = [[] for _ in range(size)]
        for u, v in self.edges:
            self.neighbors[u].append(v)
            self.neighbors[v].append(u)
        self.stages = 0

    def follow(self, events):
        for event in events:
            getattr(self, type(event).__name__)(event)
        return self

    def part(self, x, pattern):
        """The test of whether a color is in P_(x,j)."""
        return lambda color: self.proposed[x](color) and self.pattern_of(color) == pattern

    def slack(self, x, inside):
        used = [self.colors[y] for y in self.neighbors[x] if self.colors[y] >= 0]
        if self.inside_only or self.singles:
            used = [color for color in used if color in self.palettes[x]]
        return max(0, sum(map(inside, self.palettes[x])) - sum(map(inside, used)))

    def rivals(self, paths):
        return [(u, v) for u, v in self.edges if u in paths and paths[u] == paths.get(v)]

    def EpochStarted(self, event):
        self.colors, self.prime, self.fixed = event.colors.tolist(), event.prime, 0
        self.paths = {x: () for x in range(self.size) if self.colors[x] < 0}
        self.proposed = dict.fromkeys(self.paths, lambda color: True)
        self.precision = max(1, math.ceil(math.log2(self.size)), event.stages)
        largest = max(len(self.palettes[x]) for x in self.paths)
        self.scale, self.singles = 16 * self.precision * largest, False
        assert self.prime >= 8 * self.precision * max(self.size, largest)
        assert (
            event.bits <= 1 + math.floor(math.log2(self.size / len(self.paths))) + event.extra_bits
        )

    def ColorsSplit(self, event):
        a, b, q, width = event.multiplier, event.offset, event.prime, 2**event.bits
        assert 0 < a < q
        self.pattern_of = lambda color: (a * color + b) % q % width if color < q else None
        lists = [list(filter(self.proposed[x], self.palettes[x])) for x in self.paths]
        largest = [np.bincount(list(map(self.pattern_of, colors))).max() for colors in lists]
        assert event.excess == sum(len(colors) - 1 for colors in lists) > len(lists)
        assert event.worst_excess == sum(largest) - len(lists)
        assert width * event.worst_excess**2 <= event.excess**2

    def ColorsHeld(self, event):
        self.pattern_of, self.singles = (lambda color: color), True
        for row, x in enumerate(self.paths):
            assert event.held.row(row).tolist() == list(filter(self.proposed[x], self.palettes[x]))

    def StageEnded(self, event):
        if self.inside_only:
            low, width = 2**self.fixed, 2**event.bits
            self.pattern_of = lambda color: color // low % width
            self.fixed += event.bits
        self.slacks, self.shares = {}, {}
        for x in self.paths:
            patterns = sorted(set(map(self.pattern_of, filter(self.proposed[x], self.palettes[x]))))
            self.slacks[x] = {j: self.slack(x, self.part(x, j)) for j in patterns}
            unit = math.ceil(Fraction(self.prime, sum(self.slacks[x].values())))
            self.shares[x] = [j for j in patterns for _ in range(self.slacks[x][j] * unit)]
        chosen = dict(zip(self.paths, event.patterns.tolist(), strict=True))
        assert chosen == (self.batched if event.search == "batched" else self.exhaustive)(event)
        assert event.potential == self.cost(chosen) / self.scale <= event.bound
        before = {x: self.slack(x, self.proposed[x]) for x in self.paths}
        ends = [x for edge in self.rivals(self.paths) for x in edge]
        assert event.potential_before == sum(self.scale // before[x] for x in ends) / self.scale
        for x, j in chosen.items():
            self.paths[x] += (j,)
            self.proposed[x] = narrowed(self.proposed[x], self.pattern_of, j)
        self.stages += 1

    def choices(self, a, b):
        return {x: self.shares[x][(a * x + b) % self.prime] for x in self.paths}

    def cost(self, chosen):
        rivals = self.rivals({x: (*self.paths[x], chosen[x]) for x in chosen})
        slacks = [self.slacks[x][chosen[x]] for edge in rivals for x in edge]
        return sum(math.ceil(Fraction(self.scale, slack)) for slack in slacks)

    def batched(self, event):
        context = "hash", self.size, event.epoch, event.stage, event.search_passes - 1
        keys = [int.from_bytes(fixed_bytes(32, *context, lane), "little") for lane in range(7)]
        members = [divmod(key % self.prime**2, self.prime) for key in keys]
        return min((self.choices(*member) for member in members), key=self.cost)

    def exhaustive(self, event):
        a, b = np.indices((self.prime, self.prime))
        taken = {x: np.array(self.shares[x])[(a * x + b) % self.prime] for x in self.paths}
        potentials = np.zeros_like(a)
        for u, v in self.rivals(self.paths):
            for j in self.slacks[u].keys() & self.slacks[v].keys():
                cost = sum(-(-self.scale // max(1, self.slacks[x][j])) for x in (u, v))
                potentials += cost * ((taken[u] == j) & (taken[v] == j))
        best = int(potentials.sum(axis=1).argmin())
        return self.choices(best, int(potentials[best].argmin()))

    def EpochEnded(self, event):
        assert event.conflict_edges == len(self.rivals(self.paths))
        for x in self.paths:
            (proposal,) = filter(self.proposed[x], self.palettes[x])
            assert event.colors[x] in (-1, proposal)

    def ColoringCompleted(self, event):
        colors = event.before.tolist()
        for x in range(self.size):
            if colors[x] < 0:
                colors[x] = min(set(self.palettes[x]) - {colors[y] for y in self.neighbors[x]})
        assert event.colors.tolist() == colors


def narrowed(inside, pattern_of, pattern):
    return lambda color: inside(color) and pattern_of(color) == pattern


def follow_deterministic(size, edges, precolored=None, **options):
    degrees = degrees_of(size, edges)
    if options.get("palette_size") == "max-degree":
        degrees[:] = degrees.max(initial=0)
    done = drive(Deterministic(**options), size, edges, precolored=precolored, size=7, shards=2)
    return Paper(size, edges, [range(d + 1) for d in degrees], True).follow(done.events)


def follow_lists(size, edges, lists, precolored=None, **options):
    degrees = degrees_of(size, edges)
    palettes = [sorted(lists.get(x, range(d + 1)))[: d + 1] for x, d in enumerate(degrees)]
    done = drive(ListColoring(**options), size, edges, lists, precolored, size=7, shards=2)
    return Paper(size, edges, palettes, False).follow(done.events)


@settings(max_examples=30)
@given(graphs(), st.sampled_from(["degree", "max-degree"]), st.integers(0, 2), st.integers(0, 30))
def test_every_stage_is_the_papers(graph, palette_size, extra_bits, preset):
    presets = {0: preset} if graph[0] else {}
    follow_deterministic(*graph, presets, palette_size=palette_size, extra_bits=extra_bits)


def test_later_epochs_are_the_papers():
    assert follow_deterministic(90, random_graph(90, 1500)).stages > 6


@settings(max_examples=30)
@given(graphs(), st.sampled_from([50, 2**61 - 1]), st.integers(0, 2), st.booleans())
def test_every_stage_of_list_coloring_is_the_papers(graph, universe, extra_bits, preset):
    size, edges = graph
    lists = random_lists(degrees_of(size, edges), "random", universe, spare=2)
    presets = {0: lists[0][0]} if preset and size else None
    lists.pop(1, None)
    follow_lists(size, edges, lists, presets, extra_bits=extra_bits)


def test_later_epochs_of_list_coloring_are_the_papers():
    edges = random_graph(90, 1500)
    assert follow_lists(90, edges, random_lists(degrees_of(90, edges), "nested", 8100)).stages > 7


def test_the_exhaustive_search_finds_what_trying_every_member_finds():
    wheel = as_edges([(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), *((5, rim) for rim in range(5))])
    assert follow_deterministic(6, wheel, search="exhaustive").stages >= 3
    assert follow_deterministic(8, clique(8), {2: 3}, search="exhaustive", extra_bits=1).stages >= 2
    lists = random_lists(degrees_of(6, wheel), "random", 12)
    assert follow_lists(6, wheel, lists, search="exhaustive").stages >= 2


@given(graphs(max_vertices=40))
def test_the_independent_set_is_maximal_and_meets_turans_bound(graph):
    size, edges = graph
    chosen = independent_set(adjacency(size, edges.astype(np.uint32)))
    assert not chosen[edges].all(axis=1).any()
    assert set(np.flatnonzero(~chosen)) <= set(edges[chosen[edges].any(axis=1)].ravel())
    assert chosen.sum() >= (1 / (degrees_of(size, edges) + 1)).sum() - 1e-9
    assert chosen.sum() * (2 * len(edges) + size) >= size**2
