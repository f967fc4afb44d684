"""Running Algorithm 1 and list coloring without the engine, over streams cut every which way."""

import functools
import pickle
from types import SimpleNamespace

import numpy as np

import streamcolor
from streamcolor import Graph, Run, frozen


class Listener:
    """An observer that keeps every event."""

    def __init__(self):
        self.events = []

    @streamcolor.hookimpl
    def on_event(self, event):
        self.events.append(event)

    def of(self, kind):
        return [event for event in self.events if isinstance(event, kind)]


class Constant(streamcolor.HashFamily):
    """The worst hash: every vertex takes its first pattern."""

    def hash(self, key, values, domain, size):
        return np.zeros(len(values), np.int64)


def describe(num_vertices, edges, lists=None, precolored=None):
    """The graph as the engine would measure it, except that repeated edges count."""
    degrees = np.bincount(np.ravel(edges).astype(np.int64), minlength=num_vertices)
    presets = has_list = None
    if precolored is not None:
        presets = np.array([precolored.get(v, -1) for v in range(num_vertices)], np.int64)
    if lists is not None:
        has_list = np.isin(np.arange(num_vertices), list(lists))
    return Graph(
        num_vertices,
        int(degrees.max(initial=0)),
        len(edges),
        frozen(degrees),
        precolored=presets,
        has_list=has_list,
    )


def list_batch(lists, vertices):
    rows = [np.unique(np.array(lists[vertex], np.int64)) for vertex in vertices]
    offsets = np.cumsum([0] + [len(row) for row in rows])
    return tuple(map(frozen, (np.array(vertices, np.uint32), offsets, np.concatenate(rows))))


def scrambled_batches(edges, lists, size, random):
    """Edges in any order and direction, and lists anywhere among them."""
    edges = random.permuted(random.permutation(edges), axis=1).astype(np.uint32)
    listed = random.permutation(list(lists or []))
    batches = [frozen(edges[start : start + size]) for start in range(0, len(edges), size)]
    batches += [list_batch(lists, listed[at : at + size]) for at in range(0, len(listed), size)]
    return [batches[index] for index in random.permutation(len(batches))]


def fold_over(fold, batches):
    state = fold.empty()
    for batch in batches:
        if isinstance(batch, tuple):
            if fold.reads_lists:
                fold.add_lists(state, *batch)
        elif fold.reads_edges:
            fold.add_edges(state, batch)
    return fold.seal(state)


def drive(algorithm, num_vertices, edges, lists=None, precolored=None, size=4096, shards=1, seed=0):
    """Run the folds as a cluster would: pickled, on shards, and in a new order each pass."""
    graph = describe(num_vertices, edges, lists, precolored)
    random = np.random.default_rng(seed)
    done = SimpleNamespace(graph=graph, events=[], notices=[], folds=[], state_bytes=[])
    run = Run(algorithm.memory_needed(graph), done.events.append, done.notices.append, audited=True)
    script, result = algorithm.passes(graph, run), None
    while True:
        try:
            fold = script.send(result)
        except StopIteration as stop:
            done.colors, done.report = stop.value, run.report
            return done
        batches = scrambled_batches(edges, lists, size, random)
        copy = pickle.loads(pickle.dumps(fold, protocol=5))
        states = [fold_over(copy, batches[shard::shards]) for shard in range(shards)]
        state = functools.reduce(fold.merge, states)
        assert all(array.dtype.kind in "iu" for array in state.values())
        done.folds.append(type(fold).__name__)
        done.state_bytes.append(sum(array.nbytes for array in state.values()))
        result = fold.finish(state)


def random_lists(degrees, kind, universe, spare=0, seed=0):
    """A list of at least deg + 1 + `spare` colors for each vertex, below about `universe`."""
    random = np.random.default_rng(seed)
    sizes = [int(degree) + 1 + spare for degree in degrees]
    needed = sum(sizes) if kind == "disjoint" else 2 * max(sizes, default=1)
    pool = random.choice(max(universe, needed), needed, replace=False)
    if kind == "identical":
        rows = [pool[: max(sizes)] for _ in sizes]
    elif kind == "nested":
        rows = [pool[:size] for size in sizes]
    elif kind == "disjoint":
        rows = np.split(pool, np.cumsum(sizes))[:-1] if sizes else []
    else:
        rows = [random.choice(pool, size, replace=False) for size in sizes]
    return {vertex: row.tolist() for vertex, row in enumerate(rows)}
