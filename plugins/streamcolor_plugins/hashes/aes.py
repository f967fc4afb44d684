"""AES-256 in counter mode, as a stand-in for a random function.

The hash of z is the z-th 64-bit word of the key stream, scaled to the range. No
independence is proved, but as long as AES is secure, some of a member's values tell
nothing about the others.
"""

import hashlib

import numpy as np
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

from streamcolor import Array, HashFamily, kernel

_KEY_SIZE = 32


class Aes(HashFamily):
    """A keyed cipher: AES-256 in counter mode."""

    keyed_cipher = True

    def hash(self, key: bytes, values: Array, domain: int, size: int) -> Array:
        if len(key) != _KEY_SIZE:
            key = hashlib.sha256(key).digest()
        cipher = algorithms.AES(key)
        values = np.require(values, np.int64, ["C", "W"])
        blocks = int(values.max(initial=0)) // 2 + 1
        if blocks <= len(values):
            stream = Cipher(cipher, modes.CTR(bytes(16))).encryptor().update(bytes(16 * blocks))
            places = values
        else:
            # The same stream, at scattered places: encrypt just the counters that they need.
            counters = np.zeros((len(values), 2), ">u8")
            counters[:, 1] = values // 2
            stream = Cipher(cipher, modes.ECB()).encryptor().update(counters.tobytes())
            places = 2 * np.arange(len(values)) + values % 2
        return _scale(np.frombuffer(stream, "<u8"), places, size)


@kernel
def _scale(words: Array, places: Array, size: int) -> Array:
    hashed = np.empty(len(places), np.int64)
    factor, half = np.uint64(size), np.uint64(32)
    for index in range(len(places)):
        word = words[places[index]]
        if size < 1 << 32:
            # ⌊word · size / 2⁶⁴⌋, which is as even as a remainder and needs no division.
            carried = (word & np.uint64(0xFFFFFFFF)) * factor >> half
            hashed[index] = ((word >> half) * factor + carried) >> half
        else:
            hashed[index] = word % factor
    return hashed
