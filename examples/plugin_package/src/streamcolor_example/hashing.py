"""Simple tabulation: look up each byte of a value in a random table, and XOR the results."""

import numpy as np

import streamcolor

BYTES = 4


class Tabulation(streamcolor.HashFamily):
    """Simple tabulation hashing, which is 3-independent and not 4-independent."""

    independence = 3

    def key_size(self, domain, size):
        # The key is the tables themselves.
        return BYTES * 256 * 8

    def hash(self, key, values, domain, size):
        words = np.zeros(len(values), np.uint64)
        for place, table in enumerate(np.frombuffer(key, "<u8").reshape(BYTES, 256)):
            words ^= table[(values >> 8 * place) & 255]
        return (words % np.uint64(size)).astype(np.int64)
