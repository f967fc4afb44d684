"""Secret keys, and hash backends that are checked before they are trusted."""

import hashlib
import operator
import os
from typing import Any

import numpy as np

from streamcolor import Array, PluginError, UsageError, load_plugin
from streamcolor_plugins.hashes import aes

SECRET_SIZE = 32


def checked_seed(seed: Any) -> int | None:
    try:
        return None if seed is None else operator.index(seed)
    except TypeError:
        raise UsageError(f"seed must be an integer, not {seed!r}.") from None


def random_bytes(seed: int | None, count: int) -> bytes:
    """Bytes from the operating system, or the ones that a seed stands for."""
    if seed is None:
        return os.urandom(count)
    return hashlib.shake_256(f"streamcolor seed {seed}".encode()).digest(count)


class Hasher:
    """A hash backend, as one algorithm uses it."""

    def __init__(self, selected: object) -> None:
        self.family = load_plugin("hashes", selected)
        self.name = selected if isinstance(selected, str) else type(self.family).__name__
        if not callable(getattr(self.family, "hash", None)):
            raise UsageError(f"{selected!r} is not a hash backend: it has no method `hash`.")
        self.keyed_cipher = bool(getattr(self.family, "keyed_cipher", False))
        self.independence = int(getattr(self.family, "independence", 0))

    def key_size(self, domain: int, size: int) -> int:
        measure = getattr(self.family, "key_size", None)
        return SECRET_SIZE if measure is None else int(measure(max(domain, 1), size))

    def derive(self, secret: bytes, purpose: str, domain: int, size: int) -> bytes:
        """A key that tells nothing about the keys for other purposes."""
        return hashlib.shake_256(secret + purpose.encode()).digest(self.key_size(domain, size))

    def hash(self, key: bytes, vertices: Array, domain: int, size: int) -> Array:
        """The backend's values, as a writable int64 array."""
        if not len(vertices):
            return np.empty(0, np.int64)
        hashed = np.asarray(self.family.hash(key, vertices, domain, size))
        if hashed.shape != vertices.shape or hashed.dtype.kind not in "iu":
            raise PluginError(f"the hash {self.name} must return one integer for each value.")
        if hashed.min() < 0 or hashed.max() >= size:
            raise PluginError(f"the hash {self.name} returned a value outside 0..{size - 1}.")
        return np.require(hashed, np.int64, ["C", "W"])

    def tabulate(self, key: bytes, size: int, table: Array) -> Array:
        """Fill an int64 table with every vertex's hash. Reusing one spares its page faults."""
        if type(self.family) is aes.Aes:
            aes.tabulate(key, size, table)
        else:
            table[:] = self.hash(key, np.arange(len(table)), len(table), size)
        return table

    def fingerprint(self) -> list[int]:
        """A few values under a public key, by which a saved session recognizes its hash."""
        size = 1 << 16
        key = self.derive(b"", "fingerprint", size, size)
        return list(self.hash(key, np.arange(8), size, size).tolist())

    def require_fingerprint(self, saved: object) -> None:
        if saved != self.fingerprint():
            raise UsageError(
                f"the hash {self.name} is not the one with which this session was saved, "
                "so its sketches would give improper colorings. Pass the same hash."
            )
