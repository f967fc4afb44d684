"""The conformance suite for hash backends.

Independence is sampled: many keys are drawn, and the joint values at a few points must be
as even as random ones would be. That can refute a claim, and cannot prove one.
"""

import functools
import itertools
import math
import random
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from hypothesis import strategies as st

from streamcolor import Array, HashFamily, UsageError, load_plugin
from streamcolor_contracts._conformance.failure import ConformanceError, Fault, describe, name_of
from streamcolor_contracts._conformance.search import Check, require_count, run_check

_KEYS = 4000
_HIGHEST_ORDER = 6
# Standard deviations. An honest family is this uneven less than once in a billion tests.
_TOLERANCE = 12


class Call(NamedTuple):
    """The arguments of one call of `hash`, with the seed of its key."""

    key_seed: int
    values: tuple[int, ...]
    domain: int
    size: int


class Sample(NamedTuple):
    """Points whose joint values are counted over many keys."""

    points: Sequence[int]
    domain: int
    size: int


# A family is independent over its own field, so it has to pass over one of these only.
_FIELDS = [Sample(range(7), 7, 7), Sample(range(8), 8, 8)]
# Whatever the field, one bit of a large one is nearly even. These points are the corners of
# squares, by bytes and by bits, where tabulation and linear maps show their dependence.
_WIDE = Sample([0, 1, 2, 3, 256, 257, 65536, 65537], 1 << 17, 2)


def check_hash(family: Any, *, examples: int = 100, seed: int = 0) -> list[str]:
    """Test a hash backend against what it declares, and return the checks passed.

    `family` is a name, a class or an object. A failure raises `ConformanceError`.
    """
    __tracebackhide__ = True
    require_count("examples", examples, 1)
    backend, subject = load_plugin("hashes", family), name_of(family)
    if not callable(getattr(backend, "hash", None)):
        raise UsageError(f"{subject} is not a hash backend: it has no method `hash`.")
    independence = getattr(backend, "independence", 0)
    require_count(f"{subject}.independence", independence, 0)
    tests = {"range": _hashed, "each-value-alone": _hashes_each_alone}
    for name, test in tests.items():
        run_check(subject, Check(name, functools.partial(test, backend), _calls(), examples), seed)

    claims = {"uses-key": _uses_key}
    if independence:
        claims["independence"] = _is_independent
    if getattr(backend, "keyed_cipher", False):
        claims["keyed-cipher"] = _looks_random
    for name, claim in claims.items():
        try:
            claim(backend, seed)
        except Exception as error:
            message = f"{subject} fails the check {name!r}: {describe(error)}"
            raise ConformanceError(message, name) from (None if type(error) is Fault else error)
    return [*tests, *claims]


@st.composite
def _calls(draw: st.DrawFn) -> Call:
    domain = draw(st.integers(1, 40) | st.integers(1, 1 << 20))
    size = draw(st.integers(1, 40) | st.integers(1, 1 << 40))
    values = draw(st.lists(st.integers(0, domain - 1), min_size=1, max_size=20))
    return Call(draw(st.integers(0, 1 << 16)), tuple(values), domain, size)


def _key_size(backend: Any, domain: int, size: int) -> int:
    length = getattr(backend, "key_size", HashFamily().key_size)(domain, size)
    if not isinstance(length, int | np.integer) or length < 1:
        raise Fault(f"key_size must return a positive number of bytes, not {length!r}.")
    return int(length)


def _hashed(backend: Any, call: Call) -> list[int]:
    key = random.Random(call.key_seed).randbytes(_key_size(backend, call.domain, call.size))
    values = np.array(call.values, np.int64)
    answer = backend.hash(key, values, call.domain, call.size)
    hashed = np.asarray(answer)
    if hashed.shape != values.shape or hashed.dtype.kind not in "iu":
        raise Fault(f"it must return one integer for each value, but returned {answer!r}.")
    if tuple(values.tolist()) != call.values:
        raise Fault("it changed the array of values, which the algorithm still needs.")
    if hashed.min() < 0 or hashed.max() >= call.size:
        raise Fault(f"it returned {hashed.tolist()}, but its range is 0..{call.size - 1}.")
    return list(hashed.tolist())


def _hashes_each_alone(backend: Any, call: Call) -> list[int]:
    together = _hashed(backend, call)
    if (again := _hashed(backend, call)) != together:
        raise Fault(f"one key gave {together} and then {again}. Only the key may decide.")
    for value, among_others in zip(call.values, together, strict=True):
        (alone,) = _hashed(backend, call._replace(values=(value,)))
        if alone != among_others:
            raise Fault(
                f"the hash of {value} is {alone} by itself, but {among_others} among other values."
            )
    return together


def _uses_key(backend: Any, seed: int) -> None:
    calls = (Call(seed + index, tuple(range(64)), 1009, 1009) for index in range(16))
    if len({tuple(_hashed(backend, call)) for call in calls}) == 1:
        raise Fault("sixteen keys gave the same function, so a search among keys would never end.")


def _is_independent(backend: Any, seed: int) -> None:
    order = backend.independence
    if fault := _find_dependence(backend, order, seed, every_range=False):
        raise Fault(f"it declares independence {order}, but {fault}")


def _looks_random(backend: Any, seed: int) -> None:
    if fault := _find_dependence(backend, _HIGHEST_ORDER, seed, every_range=True):
        raise Fault(f"it declares keyed_cipher, but some values tell about others: {fault}")


def _find_dependence(backend: Any, order: int, seed: int, every_range: bool) -> str | None:
    faults = []
    for field in _FIELDS:
        faults.append(_uneven(backend, field, order, seed))
        if not faults[-1] and not every_range:
            faults = []
            break
    return next(filter(None, faults), None) or _uneven(backend, _WIDE, order, seed)


def _uneven(backend: Any, sample: Sample, order: int, seed: int) -> str | None:
    """The fewest points, up to `order`, whose joint values fail Pearson's chi-squared test."""
    generator, length = random.Random(seed), _key_size(backend, sample.domain, sample.size)
    points = np.array(sample.points, np.int64)
    table: Array = np.array(
        [
            backend.hash(generator.randbytes(length), points.copy(), sample.domain, sample.size)
            for _ in range(_KEYS)
        ],
        np.int64,
    )
    for count in range(1, min(order, _HIGHEST_ORDER) + 1):
        cells = sample.size**count
        for columns in itertools.combinations(range(len(points)), count):
            outcomes = table[:, columns] @ sample.size ** np.arange(count)
            counts = np.unique(outcomes, return_counts=True)[1]
            statistic = cells * int((counts**2).sum()) / _KEYS - _KEYS
            # The constant is for few cells, where the tail is far from normal.
            if statistic > cells + _TOLERANCE * math.sqrt(2 * cells) + 30:
                return (
                    f"the hashes of {points[list(columns)].tolist()} are not jointly uniform, "
                    f"with domain {sample.domain} and size {sample.size}. Over {_KEYS:,} keys, "
                    f"chi-squared is {statistic:,.0f}, where about {cells - 1:,} is expected."
                )
    return None
