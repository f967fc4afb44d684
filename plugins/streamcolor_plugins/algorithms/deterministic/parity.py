"""The parity search, which finds a good hash function for any graph, in O(n) words.

The proof needs only a pairwise independent hash whose range is fine enough for the weights.
Here the range is `0..2^B-1`, and each of the B bits is the parity of `x & s`, plus a constant
t, with a seed (s, t) of its own. One pass fixes one bit, from the highest down.

The bits fixed so far confine each vertex to a window of the range. With the later bits taken
as uniform, an edge's expected cost depends only on which halves of their windows its two ends
take. Writing σ = ±1 for that choice, the cost is α + β·σ_u + γ·σ_v + δ·σ_u·σ_v. A pass adds
up β, γ and δ in a table whose Walsh-Hadamard transform is the score of every seed. The best
seed does no worse than the mean, so the expected potential never rises.

An edge's four expectations are worked out in floating point, the same way whichever end comes
first, and are then rounded to integers. So the sums do not depend on order or sharding.
"""

import attrs
import numpy as np

from streamcolor import Array, Fold, Passes, State, frozen, kernel
from streamcolor_plugins.algorithms import _walsh
from streamcolor_plugins.algorithms.deterministic.choices import Choices
from streamcolor_plugins.algorithms.deterministic.folds import RIVALS, select_edges

FRACTION_BITS = 7
"""With this many bits below a cost's unit, all B roundings add under half a unit to an edge."""
_POTENTIAL_BITS = 57
"""A seed's score is at most 18 times the potential, and so fits 63 bits if that fits these."""

# The columns of a vertex's window: the places of the patterns whose shares meet it, its least
# number, and how many numbers stand for one unit of slack.
_FIRST, _STOP, _LOW, _UNIT = range(4)


def fraction_bits(potential: int) -> int:
    """The bits below a cost's unit that the sums have room for, at a potential up to this one.

    If that is under `FRACTION_BITS` for the true potential, then the potential is so large
    that the roundings of 2⁴⁰ edges are still a negligible part of it.
    """
    return min(FRACTION_BITS, _POTENTIAL_BITS - potential.bit_length())


@attrs.frozen(eq=False)
class ScoreSeeds(Fold):
    """The table of β, γ and δ for one bit. Its index is twice a row's number, plus 1 for t."""

    digest_key = "ScoreSeeds"
    title = "scoring parities"
    tags: Array = attrs.field(converter=frozen)
    slots: Array = attrs.field(converter=frozen)
    entries: Array = attrs.field(converter=frozen)
    running_slack: Array = attrs.field(converter=frozen)
    windows: Array = attrs.field(converter=frozen)
    cost_bits: int
    half: int
    """Half the width of every window."""
    fraction_bits: int

    def empty(self) -> State:
        # The sums are signed, but are kept modulo 2⁶⁴: in a two-party run, a negative number in
        # the other party's state is refused as corrupt.
        return {"weights": np.zeros(2 * _walsh.table_size(len(self.windows)), np.uint64)}

    def add_edges(self, state: State, edges: Array) -> None:
        _add_weights(
            state["weights"].view(np.int64),
            select_edges(edges, self.tags, RIVALS),
            *(self.slots, self.entries, self.running_slack, self.windows),
            *(self.cost_bits, self.half, 2.0**self.fraction_bits / self.half**2),
        )

    def finish(self, state: State) -> int:
        """The best seed."""
        return _walsh.best_seed(np.require(state["weights"], requirements="W").view(np.int64))


def search_parities(
    tags: Array, slots: Array, choices: Choices, running_slack: Array, bits: int, potential: int
) -> Passes[Array]:
    """The entry that each uncolored vertex takes. `potential` is at least the present one."""
    units = choices.units(running_slack, 1 << bits)
    windows = np.column_stack([choices.offsets[:-1], choices.offsets[1:], 0 * units, units])
    del units
    _trim(windows, running_slack, 1 << bits)
    for bit in reversed(range(bits)):
        # Once every window lies inside one share, the remaining bits decide nothing.
        if (windows[:, _STOP] - windows[:, _FIRST] == 1).all():
            break
        inputs = tags, slots, choices.entries, running_slack, windows
        seed = yield ScoreSeeds(*inputs, choices.cost_bits, 1 << bit, fraction_bits(potential))
        del inputs
        # The fold has shown the old windows to others, so they must not change.
        windows = windows.copy()
        windows[_walsh.parities(np.arange(1, 2 * len(windows), 2), seed) == 1, _LOW] += 1 << bit
        _trim(windows, running_slack, 1 << bit)
    taken: Array = choices.entries[windows[:, _FIRST]]
    return taken


@kernel
def _trim(windows: Array, running_slack: Array, width: int) -> None:
    """Leave out of each window the patterns whose shares lie wholly below it or above it."""
    for row in range(len(windows)):
        first, stop, low, unit = windows[row]
        while running_slack[first] * unit <= low:
            first += 1
        while stop - first > 1 and running_slack[stop - 2] * unit >= low + width:
            stop -= 1
        windows[row, _FIRST], windows[row, _STOP] = first, stop


@kernel
def _halves(start: int, end: int, half: int) -> tuple[float, float]:
    """How much of a share lies in each half of a window that starts at 0."""
    lower = min(end, half) - min(start, half)
    return float(lower), float(min(end, 2 * half) - start - lower)


@kernel
def _add_weights(
    weights: Array,
    rivals: Array,
    slots: Array,
    entries: Array,
    running_slack: Array,
    windows: Array,
    cost_bits: int,
    half: int,
    factor: float,
) -> None:
    cost_mask = (1 << cost_bits) - 1
    for index in range(len(rivals)):
        u, v = np.int64(slots[rivals[index, 0]]), np.int64(slots[rivals[index, 1]])
        at_u, stop_u = windows[u, _FIRST], windows[u, _STOP]
        at_v, stop_v = windows[v, _FIRST], windows[v, _STOP]
        if stop_u - at_u + stop_v - at_v == 2:
            continue
        # The expected cost if u takes its lower or upper half, and v its lower or upper half.
        low_low = low_up = up_low = up_up = 0.0
        start_u = start_v = 0
        while at_u < stop_u and at_v < stop_v:
            end_u = running_slack[at_u] * windows[u, _UNIT] - windows[u, _LOW]
            end_v = running_slack[at_v] * windows[v, _UNIT] - windows[v, _LOW]
            pattern_u, pattern_v = entries[at_u] >> cost_bits, entries[at_v] >> cost_bits
            if pattern_u == pattern_v:
                cost = ((entries[at_u] & cost_mask) + (entries[at_v] & cost_mask)) * factor
                lower_u, upper_u = _halves(start_u, end_u, half)
                lower_v, upper_v = _halves(start_v, end_v, half)
                low_low += cost * (lower_u * lower_v)
                low_up += cost * (lower_u * upper_v)
                up_low += cost * (upper_u * lower_v)
                up_up += cost * (upper_u * upper_v)
            if pattern_u <= pattern_v:
                at_u, start_u = at_u + 1, end_u
            if pattern_v <= pattern_u:
                at_v, start_v = at_v + 1, end_v
        alike, unlike = int(low_low) + int(up_up), int(low_up) + int(up_low)
        both, across = int(low_low) - int(up_up), int(low_up) - int(up_low)
        weights[(u ^ v) << 1] += alike - unlike
        weights[u << 1 | 1] += both + across
        weights[v << 1 | 1] += both - across
