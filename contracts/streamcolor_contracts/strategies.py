"""Hypothesis strategies for graphs, streams, lists and adaptive games.

Each shrinks toward few vertices, few edges, the sorted order and a single batch. The
values are plain and hashable, and their `repr` is Python that makes them again.

>>> from hypothesis import find
>>> find(graphs(), lambda graph: graph.max_degree > 0)
SmallGraph(num_vertices=2, edges=((0, 1),))
"""

import itertools
import random
from collections.abc import Callable, Iterator, Sequence
from typing import Literal, TypeAlias

import attrs
import numpy as np
from hypothesis import strategies as st

from streamcolor import Array, Source

__all__ = [
    "Game",
    "SmallGraph",
    "Stream",
    "batchings",
    "edge_orders",
    "games",
    "graphs",
    "list_assignments",
    "precolorings",
    "streams",
]

Edge: TypeAlias = tuple[int, int]
Edges: TypeAlias = tuple[Edge, ...]
_SEEDS = st.integers(0, 2**16)


def _as_array(edges: Sequence[Edge]) -> Array:
    return np.array(edges, np.uint32).reshape(-1, 2)


@attrs.frozen
class SmallGraph:
    """A graph on the vertices `0..num_vertices-1`, some of which may be isolated."""

    num_vertices: int
    edges: Edges

    @property
    def array(self) -> Array:
        """The edges as a `(k, 2)` uint32 array."""
        return _as_array(self.edges)

    @property
    def degrees(self) -> list[int]:
        return list(np.bincount(self.array.ravel(), minlength=self.num_vertices).tolist())

    @property
    def max_degree(self) -> int:
        return max(self.degrees, default=0)


@attrs.frozen
class Stream:
    """A graph's edges in one order, cut into batches."""

    num_vertices: int
    batches: tuple[Edges, ...]

    @property
    def graph(self) -> SmallGraph:
        """The graph, with its edges in the order of their arrival."""
        return SmallGraph(self.num_vertices, tuple(itertools.chain.from_iterable(self.batches)))

    def source(self) -> Source:
        """For `streamcolor.color`, which then gives the algorithm exactly these batches."""
        return _Replay(self)


class _Replay(Source):
    def __init__(self, stream: Stream) -> None:
        self.num_vertices, self._batches = stream.num_vertices, stream.batches

    def edges(self, part: int) -> Iterator[Array]:
        return map(_as_array, self._batches)


@st.composite
def graphs(draw: st.DrawFn, max_vertices: int = 24) -> SmallGraph:
    """Simple graphs with sorted edges: sparse, dense, forests, cliques, stars and cycles."""
    count = draw(st.integers(0, max_vertices))
    if count < 2:
        return SmallGraph(count, ())
    shape = draw(st.sampled_from(["sparse", "dense", "forest", "clique", "star", "cycle"]))
    size = max(2, count - draw(st.integers(0, 2)))
    vertex = st.integers(0, size - 1)
    if shape == "sparse":
        pairs = draw(st.lists(st.tuples(vertex, vertex), max_size=4 * size))
    elif shape == "dense":
        generator, density = random.Random(draw(_SEEDS)), draw(st.integers(1, 9)) / 10
        pairs = [p for p in itertools.combinations(range(size), 2) if generator.random() < density]
    elif shape == "forest":
        # A vertex that draws itself is a root.
        pairs = [(draw(st.integers(0, child)), child) for child in range(1, size)]
    elif shape == "clique":
        pairs = list(itertools.combinations(range(size), 2))
    elif shape == "star":
        pairs = [(0, leaf) for leaf in range(1, size)]
    else:
        pairs = [(v, (v + 1) % size) for v in range(size)]
    names = draw(st.permutations(range(count)))
    renamed = ((names[u], names[v]) for u, v in pairs if u != v)
    return SmallGraph(count, tuple(sorted({(min(edge), max(edge)) for edge in renamed})))


_ANY_GRAPH = graphs()


@st.composite
def edge_orders(draw: st.DrawFn, edges: Sequence[Edge]) -> Edges:
    """These edges in any order, each with either end first."""
    ordered = list(edges)
    if seed := draw(_SEEDS):
        random.Random(seed).shuffle(ordered)
    if seed := draw(_SEEDS):
        generator = random.Random(seed)
        ordered = [(v, u) if generator.random() < 0.5 else (u, v) for u, v in ordered]
    return tuple(ordered)


@st.composite
def batchings(draw: st.DrawFn, edges: Sequence[Edge]) -> tuple[Edges, ...]:
    """These edges in their order, cut into batches of which none is empty."""
    if len(edges) < 2:
        return (tuple(edges),) if edges else ()
    places = st.integers(1, len(edges) - 1)
    evenly = places.map(lambda step: set(range(step, len(edges), step)))
    cuts = [0, *sorted(draw(st.sets(places, max_size=8) | evenly)), len(edges)]
    return tuple(tuple(edges[start:end]) for start, end in itertools.pairwise(cuts))


@st.composite
def streams(
    draw: st.DrawFn, graphs: st.SearchStrategy[SmallGraph] = _ANY_GRAPH, repeats: bool = False
) -> Stream:
    """One of `graphs` in any order and batches. With `repeats`, an edge may come again."""
    graph = draw(graphs)
    edges = list(graph.edges)
    if repeats and edges:
        edges += draw(st.lists(st.sampled_from(graph.edges), max_size=3 * graph.num_vertices))
    return Stream(graph.num_vertices, draw(batchings(draw(edge_orders(edges)))))


@st.composite
def list_assignments(draw: st.DrawFn, graph: SmallGraph) -> dict[int, tuple[int, ...]]:
    """For each vertex, a rising list of more colors than its degree, as `lists=` takes them."""
    generator, spare = random.Random(draw(_SEEDS)), draw(st.integers(0, 2))
    # Lists from a narrow range overlap, which is the hard case.
    widening = draw(st.sampled_from([0, 1, 8, 1000]))
    step = draw(st.sampled_from([1, 2, 1 << 20]))
    lists = {}
    for vertex, degree in enumerate(graph.degrees):
        length = degree + 1 + generator.randint(0, spare)
        chosen = generator.sample(range(length + widening), length)
        lists[vertex] = tuple(step * color for color in sorted(chosen))
    return lists


@st.composite
def precolorings(draw: st.DrawFn, graph: SmallGraph) -> dict[int, int]:
    """A proper coloring of some vertices, as `precolored=` takes it. Colors may be past Δ."""
    if not graph.num_vertices:
        return {}
    vertices, colors = st.integers(0, graph.num_vertices - 1), st.integers(0, graph.max_degree + 3)
    presets = draw(st.dictionaries(vertices, colors))
    for u, v in graph.edges:
        if u in presets and presets[u] == presets.get(v):
            del presets[max(u, v)]
    return dict(sorted(presets.items()))


@attrs.frozen
class Game:
    """An adversary that looks at each answer, and joins vertices that have one color.

    `aim` says which it prefers: those of the highest degree, which makes hubs, those of
    the lowest, which makes the game last, or any.
    """

    num_vertices: int
    max_degree: int
    rounds: int
    edges_per_round: int = 1
    aim: Literal["highest", "lowest", "any"] = "highest"
    seed: int = 0

    def play(self, query: Callable[[], Sequence[int] | Array]) -> Iterator[Edges]:
        """Yield a batch of new edges a round. Add each before asking for the next.

        `query` returns the current colors. It is called before each round and after the last.
        """
        generator = random.Random(self.seed)
        neighbors: list[set[int]] = [set() for _ in range(self.num_vertices)]
        colors = query()
        for _ in range(self.rounds):
            moves = self._moves(np.asarray(colors).tolist(), neighbors, generator)
            if not (batch := tuple(itertools.islice(moves, self.edges_per_round))):
                return
            yield batch
            colors = query()

    def _moves(
        self, colors: list[int], neighbors: list[set[int]], generator: random.Random
    ) -> Iterator[Edge]:
        order = [v for v in range(self.num_vertices) if len(neighbors[v]) < self.max_degree]
        if self.seed:
            generator.shuffle(order)
        if self.aim != "any":
            order.sort(key=lambda v: len(neighbors[v]), reverse=self.aim == "highest")
        classes: dict[int, list[int]] = {}
        for vertex in order:
            classes.setdefault(colors[vertex], []).append(vertex)
        alike = ((u, v) for u in order for v in classes[colors[u]])
        # When no two of one color can be joined, any edge keeps the game going.
        for u, v in itertools.chain(alike, itertools.combinations(order, 2)):
            has_room = max(len(neighbors[u]), len(neighbors[v])) < self.max_degree
            if u != v and has_room and v not in neighbors[u]:
                neighbors[u].add(v)
                neighbors[v].add(u)
                yield u, v


@st.composite
def games(draw: st.DrawFn, max_vertices: int = 24, max_rounds: int = 40) -> Game:
    """Adaptive games. `for batch in game.play(query): session.add_edges(batch)` plays one."""
    count = draw(st.integers(2, max(2, max_vertices)))
    return Game(
        num_vertices=count,
        max_degree=draw(st.integers(1, count - 1)),
        rounds=draw(st.integers(1, max_rounds)),
        edges_per_round=draw(st.integers(1, count)),
        aim=draw(st.sampled_from(["highest", "lowest", "any"])),
        seed=draw(_SEEDS),
    )
