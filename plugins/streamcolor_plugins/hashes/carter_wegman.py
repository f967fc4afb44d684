"""The affine maps z ↦ a·z + b of a prime field (Carter and Wegman, 1979).

They are pairwise independent over the field, which is the least one that holds both
the domain and the range. A smaller range takes the remainder.
"""

import numpy as np

from streamcolor import Array, HashFamily
from streamcolor_plugins.hashes.fields import affine, prime_at_least


class CarterWegman(HashFamily):
    """Pairwise independent affine maps of a prime field."""

    independence = 2

    def hash(self, key: bytes, values: Array, domain: int, size: int) -> Array:
        prime = prime_at_least(max(domain, size))
        multiplier, offset = divmod(int.from_bytes(key, "little") % prime**2, prime)
        hashed = affine(multiplier, offset, np.ascontiguousarray(values, np.int64), prime)
        return hashed if size == prime else hashed % size
