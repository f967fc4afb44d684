"""First-fit on Pauli strings, one class at a time and 64 strings at a step.

First-fit's class 0 is what one gets by going through the order and taking each string that
conflicts with none taken. Class 1 is the same among the rest, and so on. So a bitset holds the
strings that may still join the class, and each new member strikes out its conflicts.

Most members strike out nothing new. Under the qubit-wise relation, only a letter on a qubit that
the class has not used yet matters. Under commutation, a product of earlier members does not
matter, since what commutes with them commutes with it.
"""

import numpy as np

from streamcolor import Array, kernel
from streamcolor_plugins.conflicts.paulis.packing import (
    ANTICOMMUTING,
    COMMUTING,
    QUBITWISE,
    letter_at,
    planes_of,
)
from streamcolor_plugins.kit.bitsets import FULL, ONE, bit, lowest_bit, packed

_WORK_A_CALL = 1 << 26


def first_fit(
    strings: Array, qubits: int, relation: int, order: Array, presets: Array | None
) -> Array:
    colors = np.full(len(strings), -1, np.int64) if presets is None else presets.copy()
    fixed = np.flatnonzero(colors >= 0)
    fixed = fixed[np.argsort(colors[fixed], kind="stable")]
    waiting, color = order.astype(np.int64), 0
    while len(waiting):
        # The planes are made again whenever half of their strings have been colored.
        planes, left = planes_of(strings, waiting, qubits), len(waiting)
        uncolored = packed(np.ones(left, np.bool_))[: planes.shape[2]]
        while 2 * left > len(waiting):
            fixed = fixed[colors[fixed].searchsorted(color) :]
            color, left = _fill_classes(
                strings, planes, relation, waiting, fixed, uncolored, color, left, colors
            )
        waiting = waiting[colors[waiting] < 0]
        del planes
    return colors


@kernel
def _fill_classes(
    strings: Array,
    planes: Array,
    relation: int,
    waiting: Array,
    fixed: Array,
    uncolored: Array,
    color: int,
    left: int,
    colors: Array,
) -> tuple[int, int]:
    """Fill a few classes from `color` on. Return the next color, and how many strings are left."""
    may_join, row = np.empty_like(uncolored), np.empty_like(uncolored)
    used, basis = np.empty(strings.shape[2], np.uint64), np.empty((2, 64, 2), np.uint64)
    first = work = next_fixed = 0
    while left and work < _WORK_A_CALL:
        while not uncolored[first]:
            first += 1
        for word in range(first, len(uncolored)):
            may_join[word] = uncolored[word]
        used[:] = 0
        if relation == COMMUTING:
            basis[:] = 0
        word = first
        while word < len(may_join):
            if next_fixed < len(fixed) and colors[fixed[next_fixed]] == color:
                vertex, next_fixed = fixed[next_fixed], next_fixed + 1
            elif may_join[word]:
                place = lowest_bit(may_join[word])
                may_join[word] ^= bit(place)
                uncolored[word] ^= bit(place)
                vertex, left = waiting[64 * word + place], left - 1
                colors[vertex] = color
            else:
                word += 1
                continue
            if relation != COMMUTING or len(used) > 1 or _extends(basis, strings, vertex):
                work += _strike(strings, vertex, planes, relation, word, used, row, may_join)
        color, work = color + 1, work + len(may_join) - first
        if len(waiting) > 4096 and 2 * left <= len(waiting):
            break
    return color, left


@kernel
def _extends(basis: Array, strings: Array, vertex: int) -> bool:
    """Add a string of one word to a basis, unless it is a product of strings in there."""
    x, z = strings[vertex, 0, 0], strings[vertex, 1, 0]
    while x | z:
        half = 0 if x else 1
        place = lowest_bit(x if x else z)
        if not basis[half, place, half]:
            basis[half, place, 0], basis[half, place, 1] = x, z
            return True
        x, z = x ^ basis[half, place, 0], z ^ basis[half, place, 1]
    return False


@kernel
def _strike(
    strings: Array,
    vertex: int,
    planes: Array,
    relation: int,
    first: int,
    used: Array,
    whole_row: Array,
    may_join: Array,
) -> int:
    """Strike out a new member's conflicts, from the word `first` on. Return the steps taken."""
    row, ahead, steps = whole_row[first:], may_join[first:], 0
    if relation != QUBITWISE:
        row[:] = FULL if relation == ANTICOMMUTING else np.uint64(0)
    for home in range(len(used)):
        letters = (strings[vertex, 0, home] | strings[vertex, 1, home]) & ~used[home]
        if relation == QUBITWISE:
            used[home] |= letters
        while letters:
            place = lowest_bit(letters)
            plane = planes[64 * home + place, letter_at(strings, vertex, home, place), first:]
            if relation == QUBITWISE:
                for word in range(len(ahead)):
                    ahead[word] &= ~plane[word]
            else:
                for word in range(len(row)):
                    row[word] ^= plane[word]
            letters &= letters - ONE
            steps += len(row)
    if relation != QUBITWISE:
        for word in range(len(row)):
            ahead[word] &= ~row[word]
    return steps
