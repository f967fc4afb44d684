"""A third party's `Structure`, and the proof of a clique."""

import numpy as np
import pytest

import streamcolor
from streamcolor import AlgorithmError, ImproperColoringError, PluginError, Source, Structure


class Apart(Structure):
    """All vertices are adjacent."""

    def first_fit(self, order, presets):
        return np.argsort(order)

    def check(self, colors):
        pairs = np.argwhere(np.triu(colors[:, None] == colors, 1))
        return (*pairs[0], len(pairs)) if len(pairs) else None


class Complete(Source):
    num_vertices = 4

    def __init__(self, structure, clique=None):
        self.structure, self.clique, self.passes = structure, clique, 0

    def degrees(self):
        return np.full(4, 3)

    def edges(self, part):
        self.passes += 1
        yield np.argwhere(np.tri(4, k=-1))


def test_no_edge_is_listed():
    source = Complete(Apart())
    assert streamcolor.color(source, order=[2, 0, 1, 3]).colors.tolist() == [1, 2, 0, 3]
    with pytest.raises(ImproperColoringError, match=r"0 - 2 has color 5.*in all: 3"):
        streamcolor.verify(source, {0: 5, 1: 0, 2: 5, 3: 5})
    assert source.passes == 0


def test_edges_are_listed_for_what_the_structure_cannot_do():
    for source, options in [
        (Complete(Apart(), clique=[0, 1, 2]), {}),
        (Complete(Apart()), {"algorithm": "deterministic"}),
        (Complete(Apart()), {"contracts": True}),
    ]:
        assert streamcolor.color(source, **options).num_colors == 4
        assert source.passes > 0


@pytest.mark.parametrize(
    ("methods", "error", "message"),
    [
        ({"first_fit": lambda *_: np.zeros(4, int)}, ImproperColoringError, "in all: 6"),
        ({"first_fit": lambda *_: np.arange(3)}, PluginError, "a color for each vertex"),
        ({"first_fit": lambda *_: None}, PluginError, "a color for each vertex"),
        ({"check": lambda *_: (0, 4, 1)}, PluginError, "two vertices and a count"),
        ({"check": lambda *_: True}, PluginError, "two vertices and a count"),
        ({"check": Structure.check}, PluginError, "must have a method check"),
        ({"orders": lambda *_: [("mine", [0, 0, 1, 2])]}, PluginError, "each vertex once"),
        ({"is_clique": lambda *_: False}, AlgorithmError, "given as a clique are none"),
    ],
)
def test_a_broken_structure_is_caught(methods, error, message):
    with pytest.raises(error, match=message):
        streamcolor.color(Complete(type("Broken", (Apart,), methods)(), clique=[0, 1]))


def test_a_structure_may_have_an_objective_of_its_own():
    class LastFirst(Apart):
        objective = "delay"

        def cost(self, colors):
            return colors[3]

        def report(self, colors):
            return {"delay": int(colors[3])}

    assert streamcolor.color(Complete(LastFirst())).report["delay"] == 3
    assert (
        streamcolor.color(Complete(LastFirst()), minimize="delay", effort=30).report["delay"] == 0
    )


@pytest.mark.parametrize("spool", [True, False])
def test_repeated_edges_do_not_make_a_clique(spool):
    class Claims(streamcolor.Algorithm):
        def __init__(self, clique):
            self.clique = np.array(clique)

        @streamcolor.hookimpl
        def on_query(self):
            return np.arange(4)

    edges = np.array([[0, 1], [1, 0], [1, 2], [1, 2], [2, 3], [3, 1]])
    assert streamcolor.color(edges, Claims([3, 1, 2]), spool=spool).report["clique"] == [1, 2, 3]
    for false in ([0, 1, 2], [1, 1, 2]):
        with pytest.raises(AlgorithmError, match="given as a clique are none"):
            streamcolor.color(edges, Claims(false), spool=spool)


@pytest.mark.parametrize(("colors", "count"), [((0, 0, 1), 1), ((0, 0, 0), 2)])
def test_verify_says_how_many_edges_clash(colors, count):
    with pytest.raises(ImproperColoringError, match=f"Such edges in all: {count}"):
        streamcolor.verify([(0, 1), (1, 2)], dict(enumerate(colors)))
