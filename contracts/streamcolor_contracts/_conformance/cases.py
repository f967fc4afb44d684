"""The inputs of the checks: drawn ones, fixed ones, and the steps that make one smaller."""

import itertools
import random
from collections.abc import Iterator, Mapping, Sequence
from typing import TypeVar

import attrs
from hypothesis import strategies as st

from streamcolor_contracts import strategies
from streamcolor_contracts._conformance.failure import Fault
from streamcolor_contracts.strategies import Edge, Game, SmallGraph, Stream

_Value = TypeVar("_Value")


@attrs.frozen(repr=False)
class Problem:
    """A stream, with any lists and preset colors."""

    stream: Stream
    lists: Mapping[int, tuple[int, ...]] | None = None
    precolored: Mapping[int, int] | None = None

    def __repr__(self) -> str:
        extras = {"lists": self.lists, "precolored": self.precolored}
        given = (f"{name}={value!r}" for name, value in extras.items() if value is not None)
        return ", ".join([repr(self.stream), *given])

    def with_batches(self, batches: Sequence[Sequence[Edge]]) -> "Problem":
        kept = tuple(tuple(batch) for batch in batches if batch)
        return attrs.evolve(self, stream=Stream(self.stream.num_vertices, kept))

    def among(self, vertices: Sequence[int]) -> "Problem":
        """The part on these vertices, which are numbered anew."""
        names = {vertex: index for index, vertex in enumerate(vertices)}

        def renamed(values: Mapping[int, _Value] | None) -> dict[int, _Value] | None:
            return None if values is None else {names[v]: values[v] for v in values if v in names}

        batches = [
            [(names[u], names[v]) for u, v in batch if u in names and v in names]
            for batch in self.stream.batches
        ]
        part = Problem(Stream(len(names), ()), renamed(self.lists), renamed(self.precolored))
        return part.with_batches(batches)

    def require_solved(self, colors: Sequence[int]) -> None:
        """The definition of a right answer."""
        if len(colors) != self.stream.num_vertices:
            raise Fault(f"it gave {len(colors)} colors for {self.stream.num_vertices} vertices.")
        for vertex, color in enumerate(colors):
            if color < 0:
                raise Fault(f"it left vertex {vertex} uncolored: its color is {color}.")
            if self.lists and color not in self.lists.get(vertex, [color]):
                raise Fault(f"it gave vertex {vertex} color {color}, which is not on its list.")
            if self.precolored and color != (preset := self.precolored.get(vertex, color)):
                raise Fault(f"it gave vertex {vertex} color {color}, not its preset {preset}.")
        for u, v in self.stream.graph.edges:
            if colors[u] == colors[v]:
                raise Fault(f"the edge {u} - {v} has color {colors[u]} at both ends.")


@st.composite
def problems(
    draw: st.DrawFn,
    max_vertices: int,
    repeats: bool = False,
    lists: bool = False,
    precolored: bool = False,
) -> Problem:
    stream = draw(strategies.streams(strategies.graphs(max_vertices), repeats))
    presets = draw(strategies.precolorings(stream.graph)) if precolored else None
    if not lists:
        return Problem(stream, None, presets)
    assigned = draw(strategies.list_assignments(stream.graph))
    for vertex, color in (presets or {}).items():
        assigned[vertex] = tuple(sorted({*assigned[vertex], color}))
    return Problem(stream, assigned, presets)


def fixed_problems(max_vertices: int) -> list[Problem]:
    """The corners, and two graphs large enough to get past a shortcut for small ones."""
    corners = [Stream(0, ()), Stream(1, ()), Stream(2, (((1, 0),),)), Stream(4, (((1, 2),),))]
    return [
        *map(Problem, corners),
        Problem(random_stream(4 * max_vertices, 0.4)),
        Problem(random_stream(12 * max_vertices, 1 / max_vertices)),
    ]


def random_stream(num_vertices: int, density: float) -> Stream:
    generator = random.Random(num_vertices)
    pairs = itertools.combinations(range(num_vertices), 2)
    edges = [(u, v) if generator.random() < 0.5 else (v, u) for u, v in pairs]
    edges = generator.sample(edges, round(density * len(edges)))
    step = len(edges) // 5 + 1
    batches = (tuple(edges[start : start + step]) for start in range(0, len(edges), step))
    return Stream(num_vertices, tuple(batches))


def _gaps(count: int) -> Iterator[range]:
    """Runs of `0..count-1` to leave out: halves first, and single places last."""
    length = (count + 1) // 2
    while length:
        for start in range(0, count, length):
            yield range(start, start + length)
        length //= 2


def smaller_problems(problem: Problem) -> Iterator[Problem]:
    count, batches = problem.stream.num_vertices, problem.stream.batches
    for gap in _gaps(count):
        yield problem.among([vertex for vertex in range(count) if vertex not in gap])
    for gap in _gaps(sum(map(len, batches))):
        places = itertools.count()
        yield problem.with_batches([[e for e in one if next(places) not in gap] for one in batches])
    for index in range(1, len(batches)):
        joined = batches[index - 1] + batches[index]
        yield problem.with_batches([*batches[: index - 1], joined, *batches[index + 1 :]])
    if presets := problem.precolored:
        for vertex in presets:
            yield attrs.evolve(problem, precolored={v: presets[v] for v in presets if v != vertex})


def is_tiny(problem: Problem) -> bool:
    # Only Hypothesis can simplify the colors in lists and presets.
    most_vertices = 1 if problem.lists or problem.precolored else 4
    return problem.stream.num_vertices <= most_vertices and len(problem.stream.graph.edges) <= 2


def in_one_sorted_batch(problem: Problem) -> Problem:
    return problem.with_batches([sorted((min(e), max(e)) for e in problem.stream.graph.edges)])


def fixed_games(max_vertices: int) -> list[Game]:
    """Long games. A random sample of colors or edges is exhausted only at a large degree."""
    count = 6 * max_vertices
    return [
        Game(count, max_vertices // 2, count // 2, max_vertices // 2, "any", seed=1),
        Game(count, count // 2, count // 2, count // 4, "highest", seed=2),
        Game(3 * count, 3 * count // 2, count // 2, 6 * count, "lowest", seed=3),
    ]


def smaller_games(game: Game) -> Iterator[Game]:
    for field in ("num_vertices", "max_degree", "rounds", "edges_per_round"):
        value = getattr(game, field)
        for less in sorted({value // 2, 3 * value // 4, value - 1} - {0}):
            yield attrs.evolve(game, **{field: less})


def degeneracy(graph: SmallGraph) -> int:
    """The largest least degree of any subgraph."""
    neighbors = dict(enumerate(neighbor_sets(graph)))
    largest = 0
    while neighbors:
        vertex = min(neighbors, key=lambda v: len(neighbors[v]))
        largest = max(largest, len(neighbors[vertex]))
        for other in neighbors.pop(vertex):
            neighbors[other].remove(vertex)
    return largest


def neighbor_sets(graph: SmallGraph) -> list[set[int]]:
    neighbors: list[set[int]] = [set() for _ in range(graph.num_vertices)]
    for u, v in graph.edges:
        neighbors[u].add(v)
        neighbors[v].add(u)
    return neighbors
