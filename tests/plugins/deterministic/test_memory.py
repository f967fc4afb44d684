"""The declared memory is what the algorithms and their contracts really take."""

import tracemalloc

import numpy as np
import pytest

from epoch_support import describe, fold_over
from streamcolor import Graph, Run, frozen
from streamcolor_contracts.runtime.epochs import EpochContract
from streamcolor_contracts.runtime.lists import ListContract
from streamcolor_plugins.algorithms.deterministic import Deterministic, search
from streamcolor_plugins.algorithms.lists import ListColoring

MB = 1 << 20


def edges_of(shape, size):
    if shape == "matching":
        return np.arange(size, dtype=np.uint32).reshape(-1, 2)
    edges = np.random.default_rng(0).integers(0, size, (size * 5, 2), np.uint32)
    if shape == "hub":
        edges[:size] = np.stack([np.zeros(size), np.arange(size)], axis=1)
    return edges[edges[:, 0] != edges[:, 1]]


def peak_and_promise(algorithm, shape, size, contract=None):
    edges = frozen(edges_of(shape, size))
    graph = describe(size, edges)
    batches = [edges[start : start + 4096] for start in range(0, len(edges), 4096)]
    promise, riders = algorithm.memory_needed(graph), []
    run = Run(promise, lambda event: None, print)
    if contract:
        promise += contract.memory_needed(graph, algorithm)
        run = Run(promise, contract.on_event, print, audited=True)
        contract._attach(graph, run)
        contract.ride_along = lambda *rider: riders.append(rider)
    tracemalloc.start()
    try:
        script, results = algorithm.passes(graph, run), [None]
        while True:
            fold = script.send(results.pop())
            state = fold_over(fold, batches)
            while riders:
                rider, then = riders.pop(0)
                then(rider.finish(fold_over(rider, batches)))
                del rider, then
            results.append(fold.finish(state))
            del fold, state
    except StopIteration:
        return tracemalloc.get_traced_memory()[1], promise
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(("shape", "extra_bits"), [("hub", 0), ("uniform", 3), ("matching", 0)])
@pytest.mark.parametrize(
    ("algorithm", "contract"), [(Deterministic, EpochContract), (ListColoring, ListContract)]
)
def test_the_peak_is_within_the_declaration(algorithm, contract, shape, extra_bits, monkeypatch):
    # The fallback's counters are declared but not used here, so they must not hide a shortfall.
    monkeypatch.setattr(search, "FALLBACK_PRIME", 0)
    for checking in (lambda: None, contract):
        peak_and_promise(algorithm(extra_bits=extra_bits), shape, 400, checking())
        peak, promise = peak_and_promise(
            algorithm(extra_bits=extra_bits), shape, 30_000, checking()
        )
        assert promise / 8 < peak <= promise


@pytest.mark.slow
@pytest.mark.parametrize("extra_bits", [0, 4])
@pytest.mark.parametrize("algorithm", [Deterministic, ListColoring])
def test_the_parity_search_is_within_the_declaration_too(algorithm, extra_bits, monkeypatch):
    monkeypatch.setattr(search, "FALLBACK_PRIME", 0)
    options = {"search": "parity", "extra_bits": extra_bits}
    peak_and_promise(algorithm(**options), "uniform", 400)
    # Just past a power of two, the table of seeds is at its largest.
    peak, promise = peak_and_promise(algorithm(**options), "uniform", 2**14 + 1)
    assert promise / 8 < peak <= promise


def test_100000_vertices_leave_the_engine_its_part_of_a_small_budget():
    graph = Graph(100_000, 2300, 10**8)
    assert Deterministic().memory_needed(graph) <= 22 * MB
    assert ListColoring().memory_needed(graph) <= 32 * MB
