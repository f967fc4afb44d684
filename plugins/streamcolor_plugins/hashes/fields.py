"""Arithmetic in prime fields below 2⁶², without leaving 64 bits."""

import functools

import numpy as np

from streamcolor import Array, UsageError, frozen, kernel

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


def affine_map(multiplier: int, offset: int, prime: int) -> Array:
    """The map z ↦ (multiplier · z + offset) mod prime, in the form that `apply_affine` takes."""
    return np.array([multiplier, (multiplier << 64) // prime, offset, prime], np.uint64)


@kernel
def apply_affine(multiplier: int, ratio: int, offset: int, prime: int, value: int) -> int:
    """The image of `value`, below 2⁶², under the four numbers of an `affine_map`.

    `ratio` is multiplier / prime in 64-bit fixed point, so the quotient takes no division
    (Shoup's method), and a loop of these has no branches and runs on vectors.
    """
    half, low = np.uint64(32), np.uint64(0xFFFFFFFF)
    modulus, factor, fraction = np.uint64(prime), np.uint64(value), np.uint64(ratio)
    quotient = (
        (fraction >> half) * (factor >> half)
        + ((fraction >> half) * (factor & low) >> half)
        + ((fraction & low) * (factor >> half) >> half)
    )
    # The quotient is at most 3 short. A subtraction that goes too far wraps round and loses.
    image = np.uint64(multiplier) * factor - quotient * modulus
    image = min(image, image - modulus - modulus)
    image = min(image, image - modulus) + np.uint64(offset)
    return np.int64(min(image, image - modulus))  # type: ignore[return-value]


def affine(multiplier: int, offset: int, values: Array, prime: int) -> Array:
    """`(multiplier · z + offset) mod prime` for each z in `values` (int64, non-negative)."""
    return _apply_to_all(affine_map(multiplier, offset, prime), frozen(values))


@kernel
def _apply_to_all(coefficients: Array, values: Array) -> Array:
    multiplier, ratio, offset, prime = coefficients
    images = np.empty(len(values), np.int64)
    for index in range(len(values)):
        images[index] = apply_affine(multiplier, ratio, offset, prime, values[index])
    return images


@kernel
def parity(word: int) -> int:
    """1 if a non-negative word has an odd number of ones, and else 0: their sum in GF(2)."""
    word ^= word >> 32
    word ^= word >> 16
    word ^= word >> 8
    word ^= word >> 4
    return 0x6996 >> (word & 15) & 1
