"""The check `memory`: a run keeps within the `memory_needed` that its algorithm declares."""

import contextlib
import time
import tracemalloc
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import streamcolor
from streamcolor import Array, Graph, UsageError, declared, distinct_edges, frozen
from streamcolor_contracts._conformance import driver
from streamcolor_contracts._conformance.failure import Fault

# Vertices and random pairs: graphs that grow denser, and a sparse one for the cost of a vertex.
# The one with the fewest pairs for its vertices also has a hub.
_GRAPHS = ((150, 3_000), (600, 40_000), (1_200, 2_000), (1_500, 150_000), (15_000, 45_000))
_BATCH = 1024
# Python's own objects and the work on one batch, which do not grow with the input.
_CONSTANT_BYTES = 1 << 17
_LONGEST_RUN = 1.0
"""The seconds of processor time after which no larger graph is measured."""
_MOST_BYTES = 256 << 20


def require_declared_memory(build: Callable[[], Any]) -> bool:
    """Run it with just the memory that it asks for, and trace every byte that it allocates.

    Return whether any run was measured. None is if it refuses them all, or asks for too much.
    """
    # The first run may import modules and compile kernels, which tracing would slow down.
    _measure(build, 100, 2_000, traced=False)
    measured = False
    for count, pairs in _GRAPHS:
        # A second try leaves out the compiling of any kernel that only this size needs.
        for vertices in (count, count + 1):
            started = time.process_time()
            peak, needed = _measure(build, vertices, pairs)
            seconds = time.process_time() - started
            if peak <= needed + _CONSTANT_BYTES:
                break
        else:
            raise Fault(
                f"its memory_needed is {needed:,} bytes for {vertices:,} vertices and about "
                f"{pairs:,} random edges, but given that much as run.memory, it took {peak:,}."
            )
        measured |= needed > 0
        if (count, pairs) == _GRAPHS[1] and hasattr(algorithm := build(), "published_as"):
            # Its theorem's formula holds it too, even if `memory_needed` has grown with a fault.
            with contextlib.suppress(UsageError):
                streamcolor.color(_random_edges(count, pairs), algorithm, contracts="space")
        if seconds > _LONGEST_RUN:
            break
    return measured


def _random_edges(count: int, pairs: int) -> Array:
    random = np.random.default_rng(count)
    edges = random.integers(0, count, (pairs, 2), np.uint32)
    if pairs < 2 * count:
        edges[: pairs // 4, 0] = 0
    return frozen(random.permutation(distinct_edges(edges)))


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
            driver.call_hooks(build(), graph, batches, needed)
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
