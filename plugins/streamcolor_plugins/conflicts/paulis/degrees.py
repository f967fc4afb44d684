"""Exact degrees of Pauli strings, as the bit counts of their rows of the adjacency matrix."""

import threading

import numpy as np

from streamcolor import Array, count_bits, each_on_a_thread, kernel
from streamcolor_plugins.conflicts.paulis.packing import ANTICOMMUTING, QUBITWISE, letter_at
from streamcolor_plugins.kit.bitsets import ONE, lowest_bit

# Rows are made this many words at a time, so that those words of the planes stay in the cache.
_WORDS_A_TILE = 256
_STRINGS_A_CALL = 2048


def count_degrees(strings: Array, planes: Array, relation: int, workers: int = 1) -> Array:
    degrees, stop = np.zeros(len(strings), np.int64), threading.Event()
    pieces = [slice(at, at + _STRINGS_A_CALL) for at in range(0, len(strings), _STRINGS_A_CALL)]

    def work(own: list[slice]) -> None:
        for piece in own:
            for word in range(0, planes.shape[2], _WORDS_A_TILE):
                if not stop.is_set():
                    _count_clashes(strings[piece], planes, relation, word, degrees[piece])

    threads = min(workers, len(pieces))
    each_on_a_thread(work, [pieces[thread::threads] for thread in range(threads)], stop)
    return len(strings) - 1 - degrees if relation == ANTICOMMUTING else degrees


@kernel
def _count_clashes(strings: Array, planes: Array, relation: int, first: int, counts: Array) -> None:
    """Add, for each string, those in one tile that do not commute with it, whole or qubit-wise."""
    row = np.empty(min(_WORDS_A_TILE, planes.shape[2] - first), np.uint64)
    for vertex in range(len(strings)):
        row[:] = 0
        for home in range(strings.shape[2]):
            left = strings[vertex, 0, home] | strings[vertex, 1, home]
            while left:
                place = lowest_bit(left)
                plane = planes[64 * home + place, letter_at(strings, vertex, home, place), first:]
                if relation == QUBITWISE:
                    for word in range(len(row)):
                        row[word] |= plane[word]
                else:
                    for word in range(len(row)):
                        row[word] ^= plane[word]
                left &= left - ONE
        total = 0
        for word in range(len(row)):
            total += count_bits(row[word])
        counts[vertex] += total
