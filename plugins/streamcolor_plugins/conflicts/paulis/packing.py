"""Two ways to hold Pauli strings as bits.

*Strings* have the shape `[string, 2, word]`: a bit for each qubit with X or Y, and then a bit
for each qubit with Z or Y.

*Planes* hold them sideways, as `[qubit, letter, word]` for the letters X, Z and Y: a bit for each
string, set where it clashes with that letter there. Two letters clash when they differ and
neither is I. All the strings that clash with a given one on some qubit are then the OR of one
plane for each of its letters, and those that anticommute with it are the XOR.
"""

import numpy as np

from streamcolor import Array, kernel
from streamcolor_plugins.kit.bitsets import ONE, bit, lowest_bit

RELATIONS = ("qubitwise", "commuting", "anticommuting")
QUBITWISE, COMMUTING, ANTICOMMUTING = range(3)


def pack(labels: list[str], qubits: int) -> Array:
    strings = np.zeros((len(labels), 2, 8 * -(-qubits // 64)), np.uint8)
    step = max(1, (1 << 18) // max(qubits, 1))
    for start in range(0, len(labels), step):
        text = "".join([label[-qubits:] for label in labels[start : start + step]])
        letters = np.frombuffer(text.encode(), np.uint8).reshape(-1, qubits)
        for half, letter in enumerate(b"XZ"):
            is_set = (letters == letter) | (letters == ord("Y"))
            packed = np.packbits(is_set, axis=1, bitorder="little")
            strings[start : start + step, half, : packed.shape[1]] = packed
    return strings.view("<u8").astype(np.uint64, copy=False)


def planes_of(strings: Array, chosen: Array, qubits: int) -> Array:
    """The planes of the chosen strings, in that order."""
    planes = np.zeros((qubits, 3, -(-len(chosen) // 64)), np.uint64)
    _transpose(strings, chosen.astype(np.int64), planes)
    np.bitwise_xor(planes[:, 0], planes[:, 1], out=planes[:, 2])
    return planes


@kernel
def letter_at(strings: Array, vertex: int, home: int, place: int) -> int:
    """0, 1 or 2 for X, Z or Y at the qubit `64 * home + place`."""
    x = (strings[vertex, 0, home] >> np.uint64(place)) & ONE
    z = (strings[vertex, 1, home] >> np.uint64(place)) & ONE
    return int(np.int64(x) + 2 * np.int64(z) - 1)


@kernel
def _transpose(strings: Array, chosen: Array, planes: Array) -> None:
    # A string clashes with X where it has a Z bit, and with Z where it has an X bit.
    for index, vertex in enumerate(chosen):
        for half in range(2):
            for home in range(strings.shape[2]):
                left = strings[vertex, half, home]
                while left:
                    planes[64 * home + lowest_bit(left), 1 - half, index >> 6] |= bit(index)
                    left &= left - ONE
