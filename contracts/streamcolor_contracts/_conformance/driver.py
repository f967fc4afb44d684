"""Running an algorithm on exactly one stream, in every way that the hooks allow.

The engine and `Session` are used wherever they can be told what to do. They cannot be told
where lists arrive among the edges, or how a pass is shared out, so that is done here.
"""

import copy
import functools
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pluggy

import streamcolor
from streamcolor import Array, Fold, Graph, Run, Source, State, declared, frozen, hookimpl
from streamcolor.hooks import Hooks
from streamcolor_contracts._conformance.cases import Problem
from streamcolor_contracts._conformance.failure import Fault
from streamcolor_contracts.strategies import Stream

MOST_PASSES = 10_000
_MEMORY = 256 << 20
_SHARDS = 3
Arrival = tuple[Array, ...]
"""The arguments of `on_edge` or of `on_list`."""


class _Recycled(Source):
    """Overwrites each batch after its turn, as a reader that reuses its buffer does."""

    def __init__(self, stream: Stream) -> None:
        self.num_vertices, self._batches = stream.num_vertices, stream.batches

    def edges(self, part: int) -> Iterator[Array]:
        for batch in self._batches:
            edges = np.array(batch, np.uint32)
            yield edges
            edges[:] = 0


class _PassLimit:
    def __init__(self) -> None:
        self._passes = 0

    @hookimpl
    def on_pass_start(self) -> None:
        self._passes += 1
        if self._passes > MOST_PASSES:
            raise Fault(f"it still asks for another pass after {MOST_PASSES:,} of them.")


def through_engine(algorithm: object, problem: Problem, recycle: bool = True) -> list[int]:
    """The answer of a real run, with every contract on."""
    coloring = streamcolor.color(
        _Recycled(problem.stream) if recycle else problem.stream.source(),
        algorithm,
        contracts=True,
        workers=1,
        observers=[_PassLimit()],
        lists=problem.lists,
        precolored=problem.precolored,
    )
    return list(coloring.colors.tolist())


def through_hooks(algorithm: object, problem: Problem) -> list[int]:
    """The answer when lists come among the edges, and each pass reverses the one before.

    An algorithm that declares `lists_first` gets them ahead of the edges, as from the engine.
    """
    return _as_list(call_hooks(algorithm, _graph_of(problem), _arrivals(problem), _MEMORY))


def call_hooks(algorithm: object, graph: Graph, arrivals: Sequence[Arrival], memory: int) -> Any:
    """What `on_query` returns after the passes, with no engine and no contract beside it."""
    manager = pluggy.PluginManager("streamcolor")
    manager.add_hookspecs(Hooks)
    manager.register(algorithm)
    manager.register(_PassLimit())
    run, arrivals = _quiet_run(memory), list(arrivals)
    again = True
    while again:
        manager.hook.on_pass_start(graph=graph, run=run)
        if declared(algorithm, "lists_first"):
            arrivals.sort(key=len, reverse=True)
        for arrival in arrivals:
            if len(arrival) == 1:
                manager.hook.on_edge(edges=arrival[0])
            else:
                manager.hook.on_list(vertices=arrival[0], offsets=arrival[1], colors=arrival[2])
        again = any(wish is True or wish is np.True_ for wish in manager.hook.on_pass_end())
        arrivals.reverse()
    return manager.hook.on_query()


def through_shards(algorithm: streamcolor.FoldAlgorithm, problem: Problem) -> list[int]:
    """The answer when each pass is folded in parts, one of them empty, and merged."""
    script, arrivals = algorithm.passes(_graph_of(problem), _quiet_run()), _arrivals(problem)
    result = None
    for number in range(MOST_PASSES):
        try:
            fold = script.send(result)
        except StopIteration as stop:
            return _as_list(stop.value)
        shards = [arrivals[shard::_SHARDS] for shard in range(_SHARDS)]
        shards.insert(number % (_SHARDS + 1), [])
        share = fold.split(len(shards))
        # On a cluster each part has a copy of the fold, so only its state comes back.
        states = [_fold(copy.copy(share), shard) for shard in reversed(shards)]
        result = fold.finish(functools.reduce(fold.merge, states))
    raise Fault(f"it still asks for another pass after {MOST_PASSES:,} of them.")


def _fold(fold: Fold, arrivals: Sequence[Arrival]) -> State:
    state = fold.empty()
    for arrival in arrivals:
        if len(arrival) == 1 and fold.reads_edges:
            fold.add_edges(state, *arrival)
        elif len(arrival) > 1 and fold.reads_lists:
            fold.add_lists(state, *arrival)
    state = fold.seal(state)
    if not isinstance(state, Mapping) or not all(
        isinstance(name, str) and isinstance(array, np.ndarray) and array.dtype.kind in "biuf"
        for name, array in state.items()
    ):
        raise Fault(
            f"the state of {type(fold).__name__} must be a dict of numeric arrays, "
            "or it cannot be saved or sent."
        )
    return {name: array.copy() for name, array in state.items()}


def open_session(build: Callable[[], object], num_vertices: int, max_degree: int) -> Any:
    """With contracts on, a session checks each answer against every edge so far."""
    return streamcolor.Session(num_vertices, max_degree, build(), contracts=True)


def _as_list(answer: Any) -> list[int]:
    if answer is None:
        raise Fault("it gave no answer.")
    return list(np.asarray(answer).tolist())


def _quiet_run(memory: int = _MEMORY) -> Run:
    return Run(memory, announce=lambda _event: None, notice=lambda _message: None)


def _graph_of(problem: Problem) -> Graph:
    small, presets, lists = problem.stream.graph, problem.precolored, problem.lists
    vertices = range(small.num_vertices)

    def table(values: Sequence[int], dtype: type = np.int64) -> Array:
        return frozen(np.array(values, dtype))

    return Graph(
        small.num_vertices,
        small.max_degree,
        num_edges=len(small.edges),
        degrees=table(small.degrees),
        precolored=None if presets is None else table([presets.get(v, -1) for v in vertices]),
        has_list=table([v in lists for v in vertices], bool) if lists else None,
    )


def _arrivals(problem: Problem) -> list[Arrival]:
    """Batches of two lists, from the last vertex down, in turns with the batches of edges."""
    edges: list[Arrival] = [(np.array(batch, np.uint32),) for batch in problem.stream.batches]
    lists = problem.lists or {}
    owners = sorted(lists, reverse=True)
    pairs = [owners[start : start + 2] for start in range(0, len(owners), 2)]
    listed: list[Arrival] = [
        (
            np.array(pair, np.uint32),
            np.cumsum([0, *(len(lists[v]) for v in pair)], dtype=np.int64),
            np.array([color for v in pair for color in lists[v]], np.int64),
        )
        for pair in pairs
    ]
    turns = itertools.chain.from_iterable(itertools.zip_longest(listed, edges))
    return [tuple(map(frozen, arrival)) for arrival in turns if arrival is not None]
