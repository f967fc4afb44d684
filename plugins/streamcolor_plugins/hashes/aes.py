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
# The stream is made in pieces that stay in the processor's cache.
_WORDS = 1 << 13
_ZEROS = memoryview(bytes(8 * _WORDS))


class Aes(HashFamily):
    """A keyed cipher: AES-256 in counter mode."""

    keyed_cipher = True

    def hash(self, key: bytes, values: Array, domain: int, size: int) -> Array:
        values = np.asarray(values, np.int64)
        span = int(values.max(initial=0)) + 1
        if span <= 2 * len(values):
            table = np.empty(span, np.int64)
            tabulate(key, size, table)
            return table.take(values)
        # The same stream, at scattered places: encrypt just the counters that they need.
        counters = np.zeros((len(values), 2), ">u8")
        counters[:, 1] = values // 2
        stream = Cipher(_cipher(key), modes.ECB()).encryptor().update(counters.tobytes())
        words = np.frombuffer(stream, "<u8")[2 * np.arange(len(values)) + values % 2]
        hashed = np.empty(len(values), np.int64)
        _scale(words, size, hashed)
        return hashed


def tabulate(key: bytes, size: int, table: Array) -> None:
    """Fill an int64 table with the hashes of 0, 1, 2 and so on."""
    stream = Cipher(_cipher(key), modes.CTR(bytes(16))).encryptor()
    # The library asks for a block of room beyond what it writes.
    words = np.empty(min(_WORDS, len(table)) + 2, "<u8")
    room = words.view(np.uint8).data
    for start in range(0, len(table), _WORDS):
        part = table[start : start + _WORDS]
        stream.update_into(_ZEROS[: 8 * len(part)], room)
        _scale(words, size, part)


def _cipher(key: bytes) -> algorithms.AES:
    return algorithms.AES(key if len(key) == _KEY_SIZE else hashlib.sha256(key).digest())


@kernel
def _scale(words: Array, size: int, hashed: Array) -> None:
    if size >= 1 << 32:
        for index in range(len(hashed)):
            hashed[index] = words[index] % np.uint64(size)
        return
    # ⌊word · size / 2⁶⁴⌋, which is as even as a remainder and needs no division.
    half, low_half = np.uint64(32), np.uint64(0xFFFFFFFF)
    factor = np.uint64(size) & low_half
    for index in range(len(hashed)):
        carried = (words[index] & low_half) * factor >> half
        hashed[index] = ((words[index] >> half) * factor + carried) >> half
