"""The check `randomized`: runs differ without a seed and between seeds, and one seed repeats."""

import functools
import itertools
from collections.abc import Callable, Collection
from typing import Any

import numpy as np

import streamcolor
from streamcolor import Array, declared, hookimpl
from streamcolor_contracts._conformance import cases
from streamcolor_contracts._conformance.failure import Fault
from streamcolor_plugins.events import earlier, robust, stored

# The last two are 0 to an algorithm that keeps only a seed's low bits or its last digits.
_SEEDS = (0, 1, 2, 2**31 - 2, 2**30, 10**9)
_UNSEEDED_RUNS = 3
_SECRET_RUNS = 48
"""The runs of a robust algorithm. Two of them nearly always share a secret of just one byte."""


@functools.cache
def _graphs() -> list[tuple[int, Array]]:
    """Random choices may show only where degrees are large, or only where they are small."""
    streams = cases.random_stream(96, 0.4), cases.random_stream(200, 0.04)
    return [(one.num_vertices, np.array(one.graph.edges)) for one in streams]


class _Draws:
    """The answers of one algorithm on two graphs, and the random choices that it announces."""

    def __init__(self, build: Callable[[], Any]) -> None:
        self.keys: set[bytes] = set()
        self.blocks: set[bytes] = set()
        self.answers = [
            streamcolor.color(
                edges, build(), num_vertices=count, workers=1, observers=[self]
            ).colors.tolist()
            for count, edges in _graphs()
        ]

    @hookimpl
    def on_event(self, event: object) -> None:
        match event:
            case robust.BlocksColored(hashes=robust.Hashes() as hashes):
                for number in range(1, event.epoch + 1):
                    self.keys |= {hashes.slow_key(number), hashes.fast_key(number + 1)}
            case robust.CopiesFlushed() if event.keys is not None:
                self.keys |= {row.tobytes() for row in event.keys[event.epoch]}
            case earlier.ChunkEnded():
                self.keys.add(event.key)
            case earlier.ListsColored():
                self.keys |= set(map(event.key, np.unique(event.degrees).tolist()))
            case stored.SamplesColored() if event.samples.shape[1] < len(np.unique(event.samples)):
                self.keys.add(event.samples.tobytes())
            case stored.BlocksStored() if 1 < len(np.unique(event.blocks)) < len(event.blocks) // 2:
                self.blocks.add(_classes(event.blocks))

    def require_other_than(self, other: "_Draws", runs: str) -> None:
        if self.answers == other.answers:
            shared = "gave the same colors"
        elif self.keys & other.keys:
            shared = "announced a common key or sample"
        elif self.blocks & other.blocks:
            shared = "put the same vertices together in blocks"
        else:
            return
        raise Fault(f"it declares randomized, but {runs} {shared}.")


def _classes(values: Array | list[int]) -> bytes:
    """Which vertices have the same value, whatever the values are."""
    _, firsts, kinds = np.unique(values, return_index=True, return_inverse=True)
    return firsts[kinds].tobytes()


def _require_more_than_renaming(draws: Collection[_Draws], runs: str) -> None:
    classes = {tuple(map(_classes, one.answers)) for one in draws}
    # Colors that are drawn from a vast range are random, and yet never put two vertices together.
    shares = any(len(set(colors)) < len(colors) for one in draws for colors in one.answers)
    if shares and len(classes) == 1:
        raise Fault(f"it declares randomized, but {runs} differ only in the names of the colors.")


def require_randomness(
    unseeded: Callable[[], Any], seeded: Callable[[int], Any] | None = None
) -> None:
    """Both arguments make a new algorithm. There is no `seeded` if it takes no seed."""
    count = _SECRET_RUNS if declared(unseeded(), "robust") else _UNSEEDED_RUNS
    runs: list[_Draws] = []
    for run in (_Draws(unseeded) for _ in range(count)):
        for other in runs:
            run.require_other_than(other, "two runs without a seed")
        runs.append(run)
    _require_more_than_renaming(runs, "runs without a seed")
    if seeded is None:
        return

    def with_seed(seed: int) -> _Draws:
        return _Draws(lambda: seeded(seed))

    by_seed = {seed: with_seed(seed) for seed in _SEEDS}
    for first, second in itertools.combinations(_SEEDS, 2):
        by_seed[first].require_other_than(by_seed[second], f"the seeds {first} and {second}")
    _require_more_than_renaming(by_seed.values(), "runs with different seeds")
    for seed in _SEEDS[:2]:
        if with_seed(seed).answers != by_seed[seed].answers:
            raise Fault(f"it declares randomized, but the seed {seed} does not fix its colors.")
