"""The definitions of the three relations, a pair of strings at a time."""

import numpy as np

from streamcolor import Array, count_bits, kernel
from streamcolor_plugins.conflicts.paulis.packing import ANTICOMMUTING, QUBITWISE


@kernel
def conflict(strings: Array, relation: int, one: int, other: int) -> bool:
    """Whether two strings lack the relation. It rests on the qubits where their letters clash."""
    clashes = 0
    for word in range(strings.shape[2]):
        one_way = strings[one, 0, word] & strings[other, 1, word]
        clashes += count_bits(one_way ^ (strings[one, 1, word] & strings[other, 0, word]))
    if relation == QUBITWISE:
        return clashes > 0
    return clashes % 2 == (0 if relation == ANTICOMMUTING else 1)


def conflicting(strings: Array, relation: int, vertex: int, others: Array) -> Array:
    """Those of the others that conflict with a string."""
    found = np.empty(len(others), np.bool_)
    _mark_conflicts(strings, relation, vertex, others, found)
    return np.compress(found, others)


@kernel
def _mark_conflicts(
    strings: Array, relation: int, vertex: int, others: Array, found: Array
) -> None:
    for index in range(len(others)):
        found[index] = conflict(strings, relation, vertex, others[index])


@kernel
def all_conflict(strings: Array, relation: int, first: int, last: int) -> bool:
    """Whether each string from `first` to `last` conflicts with all before it."""
    missing = 0
    for one in range(first, last):
        for other in range(one):
            missing += not conflict(strings, relation, one, other)
    return missing == 0


@kernel
def find_bad_classes(
    strings: Array, relation: int, members: Array, starts: Array, is_bad: Array
) -> None:
    """Say which classes, each `members[starts[c]:starts[c + 1]]`, hold a conflict.

    A class of strings that commute may be far too large to try every pair. But a string
    conflicts with one of its class only if it does with a witness: one of those that first used
    a qubit or, under whole commutation, one of a basis of the strings before it.
    """
    words, most = strings.shape[2], 0
    for which in range(len(is_bad)):
        most = max(most, starts[which + 1] - starts[which])
    witnesses, rest = np.empty(most, np.int64), np.empty(2 * words, np.uint64)
    reduced = np.empty((min(most, 128 * words) + 1, 2 * words), np.uint64)
    pivots = np.empty(len(reduced), np.int64)
    for which in range(len(is_bad)):
        count = 0
        rest[:] = 0
        for vertex in members[starts[which] : starts[which + 1]]:
            is_new = relation == ANTICOMMUTING
            if relation == QUBITWISE:
                for word in range(words):
                    support = strings[vertex, 0, word] | strings[vertex, 1, word]
                    is_new |= support & ~rest[word] != 0
                    rest[word] |= support
            elif not is_new:
                is_new = _reduce(strings, vertex, reduced, pivots, count)
            # A product of witnesses commutes with them all, if they do with each other.
            if is_new or relation == QUBITWISE:
                for witness in witnesses[:count]:
                    is_bad[which] |= conflict(strings, relation, vertex, witness)
            if is_bad[which]:
                break
            witnesses[count] = vertex
            count += is_new


@kernel
def _reduce(strings: Array, vertex: int, reduced: Array, pivots: Array, count: int) -> bool:
    """Gaussian elimination of a string into row `count`. Returns whether anything is left."""
    words, row = strings.shape[2], reduced[count]
    for word in range(words):
        row[word], row[words + word] = strings[vertex, 0, word], strings[vertex, 1, word]
    for earlier in range(count):
        home = pivots[earlier]
        pivot = reduced[earlier, home] & ~(reduced[earlier, home] - np.uint64(1))
        if row[home] & pivot:
            for word in range(home, len(row)):
                row[word] ^= reduced[earlier, word]
    for word in range(len(row)):
        if row[word]:
            pivots[count] = word
            return True
    return False
