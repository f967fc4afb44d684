"""The polynomials of degree at most 3 over a prime field (Wegman and Carter, 1981).

They are 4-wise independent over the field, which is the least one that holds both the
domain and the range. A smaller range takes the remainder.
"""

import numpy as np

from streamcolor import Array, HashFamily, kernel
from streamcolor_plugins.hashes.fields import multiply, prime_at_least

# A key is reduced modulo p⁴. These further bits keep every member within 2⁻³² of its share.
_SPARE_BITS = 32


def field_order(domain: int, size: int) -> int:
    return prime_at_least(max(domain, size))


def _coefficients(key: bytes, prime: int) -> list[int]:
    """The member that a key picks, from the constant term up: the key's digits in base p."""
    number = int.from_bytes(key, "little")
    return [number // prime**power % prime for power in range(4)]


class Polynomial(HashFamily):
    """4-wise independent cubic polynomials over a prime field."""

    independence = 4

    def key_size(self, domain: int, size: int) -> int:
        return ((field_order(domain, size) ** 4).bit_length() + _SPARE_BITS + 7) // 8

    def hash(self, key: bytes, values: Array, domain: int, size: int) -> Array:
        prime = field_order(domain, size)
        member = np.array(_coefficients(key, prime), np.int64)
        return _evaluate(member, np.require(values, np.int64, ["C", "W"]), prime, size)


@kernel
def _evaluate(member: Array, values: Array, prime: int, size: int) -> Array:
    hashed = np.empty(len(values), np.int64)
    for index in range(len(values)):
        total = member[3]
        for power in range(2, -1, -1):
            total = multiply(total, values[index], prime) + member[power]
            total = total - prime if total >= prime else total
        hashed[index] = total % size
    return hashed
