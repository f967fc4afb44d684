"""The paper's two passes over all p² members z ↦ a·z + b of the Carter-Wegman family.

The family is cut into a part for each multiplier a. The first pass sums the potential over
each part, and the second finds it for each offset b in the best part. Neither tries the
offsets one by one: a vertex z takes a pattern for the offsets in its share moved back by a·z,
so two vertices take the same pattern where two cyclic intervals overlap.
"""

import attrs
import numpy as np

from streamcolor import Array, Fold, Passes, State, frozen, kernel
from streamcolor_plugins.algorithms.deterministic.choices import Choices
from streamcolor_plugins.algorithms.deterministic.folds import RIVALS, select_edges
from streamcolor_plugins.hashes.fields import multiply

_EVERY_MULTIPLIER = -1


@attrs.frozen(eq=False)
class ScoreFamily(Fold):
    """The potential summed for each multiplier, or for each offset under one multiplier."""

    digest_key = "ScoreFamily"
    title = "scoring the whole hash family"
    tags: Array = attrs.field(converter=frozen)
    slots: Array = attrs.field(converter=frozen)
    choices: Choices
    multiplier: int = _EVERY_MULTIPLIER

    def empty(self) -> State:
        return {"sums": np.zeros(self.choices.prime, np.int64), "before": np.zeros(1, np.int64)}

    def add_edges(self, state: State, edges: Array) -> None:
        rivals = select_edges(edges, self.tags, RIVALS)
        choices = self.choices
        state["before"] += choices.costs_before[self.slots[rivals]].sum()
        rows = choices.offsets, choices.entries, choices.ends
        _score_family(state["sums"], rivals, self.slots, *rows, choices.cost_bits, self.multiplier)

    def finish(self, state: State) -> tuple[Array, int]:
        """The sums, and the potential before the stage."""
        by_offset = self.multiplier != _EVERY_MULTIPLIER
        return np.cumsum(state["sums"]) if by_offset else state["sums"], int(state["before"][0])


def search_family(tags: Array, slots: Array, choices: Choices) -> Passes[tuple[int, int, int]]:
    """A member that does no worse than the mean, as a·p + b; the potential before, and after."""
    sums, _ = yield ScoreFamily(tags, slots, choices)
    multiplier = int(sums.argmin())
    del sums
    potentials, before = yield ScoreFamily(tags, slots, choices, multiplier)
    offset = int(potentials.argmin())
    return multiplier * choices.prime + offset, before, int(potentials[offset])


@kernel
def _score_family(
    sums: Array,
    rivals: Array,
    slots: Array,
    offsets: Array,
    entries: Array,
    ends: Array,
    cost_bits: int,
    multiplier: int,
) -> None:
    """Under one multiplier, `sums` holds the differences from each offset to the next."""
    prime, cost_mask = len(sums), (1 << cost_bits) - 1
    for index in range(len(rivals)):
        u, v = int(np.int64(rivals[index, 0])), int(np.int64(rivals[index, 1]))
        start_u, start_v = offsets[slots[u]], offsets[slots[v]]
        at_v, stop_v = start_v, offsets[slots[v] + 1]
        for at_u in range(start_u, offsets[slots[u] + 1]):
            pattern = entries[at_u] >> cost_bits
            while at_v < stop_v and entries[at_v] >> cost_bits < pattern:
                at_v += 1
            if at_v == stop_v or entries[at_v] >> cost_bits != pattern:
                continue
            low_u = ends[at_u - 1] if at_u > start_u else 0
            low_v = ends[at_v - 1] if at_v > start_v else 0
            size_u, size_v = ends[at_u] - low_u, ends[at_v] - low_v
            cost = (entries[at_u] & cost_mask) + (entries[at_v] & cost_mask)
            # Counted from the start of u's interval of offsets, v's starts at `gap`.
            gap, step = (low_v - low_u) % prime, (u - v) % prime
            if multiplier == _EVERY_MULTIPLIER:
                for part in range(prime if size_u and size_v else 0):
                    overlap = max(0, min(size_u - gap, size_v))
                    overlap += max(0, min(size_u, gap + size_v - prime))
                    sums[part] += cost * overlap
                    gap += step if gap + step < prime else step - prime
            else:
                gap = (gap + multiply(multiplier, step, prime)) % prime
                origin = low_u - multiply(multiplier, u, prime)
                _add_interval(sums, origin + gap, min(size_u - gap, size_v), cost)
                _add_interval(sums, origin, min(size_u, gap + size_v - prime), cost)


@kernel
def _add_interval(differences: Array, start: int, length: int, cost: int) -> None:
    if length > 0:
        start %= len(differences)
        differences[start] += cost
        differences[(start + length) % len(differences)] -= cost
        if start + length >= len(differences):
            differences[0] += cost
