"""The checks that need large graphs, since a bound on space says nothing about a small one."""

import contextlib
import time
import tracemalloc
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import streamcolor
from streamcolor import Array, Graph, UsageError, declared, distinct_edges, frozen, hookimpl
from streamcolor_contracts._conformance import driver
from streamcolor_contracts._conformance.failure import Fault

# Vertices and random pairs: graphs that grow denser, and a sparse one for the cost of a vertex.
_GRAPHS = ((150, 3_000), (600, 40_000), (1_500, 150_000), (15_000, 45_000))
_BATCH = 1024
# Python's own objects and the work on one batch, which do not grow with the input.
_CONSTANT_BYTES = 1 << 17
_LONGEST_RUN = 1.0
"""The seconds of processor time after which no larger graph is measured."""
_MOST_BYTES = 256 << 20

# The vertices and degrees of duels, from the cheapest.
_DUELS = ((512, 4), (8_192, 16), (2_048, 64), (2_048, 256), (1_024, 512))
_BITING = 0.75
"""A bound bites if it is at most this part of what a trivial algorithm takes."""


def require_declared_memory(build: Callable[[], Any]) -> None:
    """Run it with just the memory that it asks for, and trace every byte that it allocates."""
    # The first run may import modules and compile kernels, which tracing would slow down.
    _measure(build, 100, 2_000, traced=False)
    for count, pairs in _GRAPHS:
        started = time.process_time()
        peak, needed = _measure(build, count, pairs)
        if peak > needed + _CONSTANT_BYTES:
            # That may have been a kernel that only this size needs, which is compiled by now.
            peak, needed = _measure(build, count + 1, pairs)
        if peak > needed + _CONSTANT_BYTES:
            raise Fault(
                f"its memory_needed is {needed:,} bytes for {count + 1:,} vertices and about "
                f"{pairs:,} random edges, but given that much as run.memory, it took {peak:,}."
            )
        if time.process_time() - started > _LONGEST_RUN:
            return
        if (count, pairs) == _GRAPHS[1] and hasattr(algorithm := build(), "published_as"):
            # Its theorem's formula holds it too, even if `memory_needed` has grown with a fault.
            with contextlib.suppress(UsageError):
                streamcolor.color(_random_edges(count, pairs), algorithm, contracts="space")


def _random_edges(count: int, pairs: int) -> Array:
    random = np.random.default_rng(count)
    edges = distinct_edges(random.integers(0, count, (pairs, 2), np.uint32))
    return frozen(random.permutation(edges))


def _measure(
    build: Callable[[], Any], count: int, pairs: int, traced: bool = True
) -> tuple[int, int]:
    """The bytes that a run took, and those that it asked for. Both are 0 if it was not made."""
    algorithm, edges = build(), _random_edges(count, pairs)
    degrees = frozen(np.bincount(edges.ravel(), minlength=count))
    graph = Graph(count, int(degrees.max()), len(edges), degrees)
    if not 0 < (needed := int(declared(algorithm, "memory_needed")(graph))) <= _MOST_BYTES:
        return 0, 0
    batches = [(edges[start : start + _BATCH],) for start in range(0, len(edges), _BATCH)]
    with _tracing() if traced else contextlib.nullcontext(lambda: 0) as peak:
        try:
            driver.call_hooks(algorithm, graph, batches, needed)
        except UsageError:
            return 0, 0  # To refuse a graph or a budget is to keep within it.
        return peak(), needed


@contextlib.contextmanager
def _tracing() -> Iterator[Callable[[], int]]:
    was_on = tracemalloc.is_tracing()
    tracemalloc.start()
    tracemalloc.reset_peak()
    before = tracemalloc.get_traced_memory()[0]
    try:
        yield lambda: tracemalloc.get_traced_memory()[1] - before
    finally:
        if not was_on:
            tracemalloc.stop()


def declares_memory(algorithm: object) -> bool:
    method = getattr(type(algorithm), "memory_needed", None)
    return method not in (None, streamcolor.Algorithm.memory_needed)


class _SeesGraph:
    @hookimpl
    def on_pass_start(self, graph: Graph) -> None:
        self.graph = graph


def biting_duels(build: Callable[[], Any]) -> list[tuple[int, int]]:
    """A duel in which both of its bounds bite, or else one for each, or else none."""
    first: dict[str, tuple[int, int]] = {}
    for count, degree in _DUELS:
        algorithm, seen = build(), _SeesGraph()
        try:
            streamcolor.Session(count, degree, algorithm, observers=[seen]).query()
        except UsageError:
            continue
        trivial = {"color_bound": count, "stored_edges_bound": count * degree // 2}
        if declared(algorithm, "stored_edges") is None:
            return []
        bounds = {name: declared(algorithm, name)(seen.graph) for name in trivial}
        biting = [
            k for k, bound in bounds.items() if bound is not None and bound <= _BITING * trivial[k]
        ]
        if len(biting) == 2:
            return [(count, degree)]
        first = dict.fromkeys(biting, (count, degree)) | first
    return sorted(first.values()) if len(first) == 2 else []


def require_survival(build: Callable[[], Any], count: int, degree: int, seed: int) -> None:
    # Each query costs a pass over the log, so a long game has larger moves.
    adversary = "like-colored", {"move_size": max(3 * count // 5, count * degree // 64)}
    report = streamcolor.duel(build(), adversary, count, degree, seed=seed, contracts=True)
    if report["outcome"] != "survived":
        raise Fault(
            "it declares robust, but lost to an adversary that joins vertices of one color, on "
            f"{count:,} vertices of degree up to {degree}: {report['reason']}"
        )
