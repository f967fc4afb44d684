"""Arithmetic in prime fields below 2⁶², without leaving 64 bits."""

import functools

import numpy as np

from streamcolor import Array, UsageError, kernel

FIELD_LIMIT = 1 << 62
# With these witnesses the Miller-Rabin test is exact for every 64-bit number.
_WITNESSES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)


def is_prime(number: int) -> bool:
    if number < 2 or any(number % witness == 0 for witness in _WITNESSES):
        return number in _WITNESSES
    twos = ((number - 1) & (1 - number)).bit_length() - 1
    for witness in _WITNESSES:
        powers = [pow(witness, (number - 1) >> shift, number) for shift in range(twos, 0, -1)]
        if powers[0] != 1 and number - 1 not in powers:
            return False
    return True


@functools.lru_cache(maxsize=256)
def prime_at_least(number: int) -> int:
    while not is_prime(number):
        number += 1
    if number >= FIELD_LIMIT:
        raise UsageError(f"a hash over {number:,} values is past the limit of 2^62.")
    return number


@kernel
def multiply(left: int, right: int, prime: int) -> int:
    """`left · right mod prime`, for factors below `prime`."""
    if (left | right) < 1 << 31:
        return left * right % prime
    if prime < 1 << 50:
        # The float quotient is off by at most one, and the difference is exact modulo 2⁶⁴.
        quotient = np.uint64(float(left) * float(right) / prime)
        remainder = np.uint64(left) * np.uint64(right) - quotient * np.uint64(prime)
        return int(np.int64(remainder) % prime)
    product = 0
    while right:
        if right & 1:
            product = (product + left) % prime
        left = 2 * left % prime
        right >>= 1
    return product


@kernel
def affine(multiplier: int, offset: int, values: Array, prime: int) -> Array:
    """`(multiplier · z + offset) mod prime` for each z in `values`, all below `prime`."""
    hashed = np.empty(len(values), np.int64)
    for index in range(len(values)):
        total = multiply(multiplier, values[index], prime) + offset
        hashed[index] = total - prime if total >= prime else total
    return hashed
