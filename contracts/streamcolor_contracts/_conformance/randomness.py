"""The check `randomized`: runs differ without a seed and between seeds, and one seed repeats."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

import streamcolor
from streamcolor import hookimpl
from streamcolor_contracts._conformance import cases
from streamcolor_contracts._conformance.failure import Fault
from streamcolor_plugins.events import earlier, robust, stored

_SEEDS = (0, 1, 2, 2**31 - 2)
_UNSEEDED_RUNS = 3


class _Draws:
    """The answers of one algorithm on two graphs, and the random choices that it announces."""

    def __init__(self, build: Callable[[], Any]) -> None:
        self.keys: set[bytes] = set()
        self.blocks: list[bytes] = []
        # Random choices may show only where degrees are large, or only where they are small.
        streams = cases.random_stream(96, 0.4), cases.random_stream(200, 0.04)
        self.answers = [
            streamcolor.color(one.source(), build(), workers=1, observers=[self]).colors.tolist()
            for one in streams
        ]

    @hookimpl
    def on_event(self, event: object) -> None:
        if isinstance(event, robust.BlocksColored) and event.hashes is not None:
            self.keys |= {event.hashes.slow_key(event.epoch), event.hashes.fast_key(2)}
        elif isinstance(event, robust.CopiesFlushed) and event.keys is not None:
            self.keys |= {row.tobytes() for row in event.keys[event.epoch]}
        elif isinstance(event, earlier.ChunkEnded):
            self.keys.add(event.key)
        elif isinstance(event, stored.BlocksStored):
            # Blocks that differ only in their numbers store the same edges.
            _, firsts, kinds = np.unique(event.blocks, return_index=True, return_inverse=True)
            if 1 < len(firsts) < len(kinds) // 2:
                self.blocks.append(firsts[kinds].tobytes())

    def require_other_than(self, other: "_Draws", runs: str) -> None:
        if self.answers == other.answers:
            shared = "gave the same colors"
        elif self.keys & other.keys:
            shared = "announced a common key"
        elif set(self.blocks) & set(other.blocks):
            shared = "put the same vertices together in blocks"
        else:
            return
        raise Fault(f"it declares randomized, but {runs} {shared}.")


def require_randomness(
    unseeded: Callable[[], Any], seeded: Callable[[int], Any] | None = None
) -> None:
    """Both arguments make a new algorithm. There is no `seeded` if it takes no seed."""
    runs = [_Draws(unseeded) for _ in range(_UNSEEDED_RUNS)]
    for one, other in itertools.combinations(runs, 2):
        one.require_other_than(other, "two runs without a seed")
    if seeded is None:
        return

    def with_seed(seed: int) -> _Draws:
        return _Draws(lambda: seeded(seed))

    by_seed = {seed: with_seed(seed) for seed in _SEEDS}
    for first, second in itertools.combinations(_SEEDS, 2):
        by_seed[first].require_other_than(by_seed[second], f"the seeds {first} and {second}")
    for seed in _SEEDS[:2]:
        if with_seed(seed).answers != by_seed[seed].answers:
            raise Fault(f"it declares randomized, but the seed {seed} does not fix its colors.")
