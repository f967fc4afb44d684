"""`palette` with lists, and the declaration `lists_first` on which it rests."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import streamcolor
from epoch_support import describe, random_lists
from mutants import mutate
from one_pass_support import Recorder, StoreAll
from streamcolor import AlgorithmError, ContractError, FoldAlgorithm, Run, Source, hookimpl
from streamcolor_contracts import ConformanceError, check_algorithm
from streamcolor_plugins.algorithms.lists import ListColoring
from streamcolor_plugins.algorithms.palette import Palette
from streamcolor_plugins.events.stored import SamplesColored
from support import assert_proper, clique, degrees_of, graphs, random_graph, write_edges

KINDS = ["identical", "disjoint", "nested", "random"]
EDGES = random_graph(200, 8000)
LISTS = random_lists(degrees_of(200, EDGES), "random", 10**15)


def color(edges=EDGES, lists=LISTS, algorithm="palette", **options):
    coloring = streamcolor.color(edges, algorithm, lists=lists, seed=0, **options)
    for vertex, allowed in lists.items():
        assert coloring.colors[vertex] in allowed
    assert coloring.report["passes"] == 1
    return coloring


@settings(max_examples=30)
@given(graphs(), st.sampled_from(KINDS), st.sampled_from([0, 2**61 - 1]), st.sampled_from([0, 9]))
def test_every_vertex_gets_a_color_of_its_list(graph, kind, universe, spare):
    count, edges = graph
    lists = random_lists(degrees_of(count, edges), kind, universe, spare)
    lists.pop(2, None)
    assert_proper(edges, color(edges, lists, num_vertices=count, contracts=True).colors)


def test_a_clique_with_just_enough_colors_is_colored_from_a_part_of_its_edges():
    edges = clique(400)
    coloring = color(edges, {vertex: range(7, 2807, 7) for vertex in range(400)}, contracts=True)
    assert coloring.num_colors == 400
    assert coloring.report["stored_edges"] < 0.5 * len(edges)


def test_each_place_of_a_list_is_sampled_equally_often():
    seen, lists = Recorder(), {vertex: range(100, 140) for vertex in range(2000)}
    size = color([(0, 1)], lists, num_vertices=2000, observers=[seen]).report["list_size"]
    counts = np.bincount(seen.of(SamplesColored)[0].samples.ravel() - 100, minlength=40)
    assert np.abs(counts - 2000 * size / 40).max() < 5 * np.sqrt(2000 * size / 40)


def test_it_raises_when_the_samples_admit_no_coloring(monkeypatch):
    mutate(monkeypatch, Palette, "_draw_for_lists", "_WORD, drawn)", "1, drawn)")
    with pytest.raises(AlgorithmError, match="cannot answer"):
        color(clique(60), {vertex: range(60) for vertex in range(60)})


def test_it_refuses_an_edge_that_comes_before_a_list():
    algorithm = Palette()
    algorithm.on_pass_start(describe(200, EDGES, LISTS), Run(1 << 30, print, print))
    with pytest.raises(AlgorithmError, match="every list before any edge"):
        algorithm.on_edge(EDGES.astype(np.uint32))


class InParts(Source):
    num_vertices, num_parts = 200, 4

    def edges(self, part):
        yield EDGES[part::4].astype(np.uint32)


class Arrivals:
    def __init__(self):
        self.passes = []

    @hookimpl
    def on_pass_start(self):
        self.passes.append("")

    @hookimpl
    def on_edge(self):
        self.passes[-1] += "e"

    @hookimpl
    def on_list(self):
        self.passes[-1] += "l"


class FoldsWithListsFirst(ListColoring):
    lists_first = True


@pytest.mark.parametrize("way", ["spooled", "reread", "source", "dimacs", "dimacs reread"])
def test_the_engine_delivers_every_list_before_any_edge(way, tmp_path):
    source, options = write_edges(tmp_path / "graph.txt", EDGES), {"lists": LISTS}
    if way == "source":
        source = InParts()
    elif way.startswith("dimacs"):
        # The lists are in the graph's own file, after its edges.
        lines = [f"p edge 200 {len(EDGES)}", *(f"e {u + 1} {v + 1}" for u, v in EDGES.tolist())]
        lines += [f"f {v + 1} {' '.join(map(str, colors))}" for v, colors in LISTS.items()]
        (source := tmp_path / "graph.col").write_text("\n".join(lines) + "\n")
        options = {}
    if way.endswith("reread"):
        options["spool"] = False
    assert issubclass(FoldsWithListsFirst, FoldAlgorithm)
    for algorithm in (Palette(seed=0), FoldsWithListsFirst(extra_bits=6)):
        seen = Arrivals()
        colors = streamcolor.color(source, algorithm, observers=[seen], workers=2, **options).colors
        assert all("le" in arrivals and "el" not in arrivals for arrivals in seen.passes)
        assert all(colors[vertex] in allowed for vertex, allowed in LISTS.items())
        if isinstance(algorithm, Palette):
            assert colors.tolist() == color().colors.tolist()


class NeedsListsFirst(StoreAll):
    takes_lists = True

    @hookimpl
    def on_pass_start(self, graph):
        StoreAll.on_pass_start(self, graph)
        self.lists = {}

    @hookimpl
    def on_list(self, vertices, offsets, colors):
        assert not any(self.neighbors), "a list came after an edge"
        self.lists.update(
            zip(vertices.tolist(), np.split(colors.copy(), offsets[1:-1]), strict=True)
        )

    @hookimpl
    def on_query(self):
        colors = []
        for vertex, earlier in enumerate(self.neighbors):
            allowed = self.lists.get(vertex, range(len(earlier) + 1))
            colors.append(min(set(allowed) - {colors[u] for u in earlier}))
        return colors


@pytest.mark.slow
def test_the_conformance_kit_honors_the_declaration():
    with pytest.raises(ConformanceError, match="a list came after an edge"):
        check_algorithm(NeedsListsFirst, examples=15, max_vertices=8)
    declaring = type("Declaring", (NeedsListsFirst,), {"lists_first": True})
    assert "lists" in check_algorithm(declaring, examples=15, max_vertices=8)
    assert "lists" in check_algorithm("palette", {"seed": 1}, examples=15, max_vertices=8)


@pytest.mark.parametrize(
    ("invariant", "edit"),
    [
        ("palette-edges", ("_chosen", "self._lists)", "self._lists) & (edges[:, 0] > 0)")),
        ("palette-samples", ("on_list", "None]]", "None]] + 1")),
        ("palette-samples", ("on_list", "np.diff(offsets)", "np.minimum(np.diff(offsets), 10)")),
        ("palette-color-sampled", ("on_query", "len(names))]", "len(names)) - 1]")),
    ],
)
def test_a_mutant_trips_its_invariant(invariant, edit, monkeypatch):
    mutate(monkeypatch, Palette, *edit)
    with pytest.raises(ContractError) as caught:
        color(contracts="palette")
    assert caught.value.invariant == invariant
