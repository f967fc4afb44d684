"""The hash families' stated independence, counted exactly over every member of small fields."""

import collections
import itertools

import numpy as np
import pytest

import streamcolor


def members(name, prime):
    """Each member's values on the whole field. A key is read as a number, modulo p^k."""
    family = streamcolor.load_plugin("hashes", name)
    length, count = family.key_size(prime, prime), prime**family.independence
    keys = (number.to_bytes(length, "little") for number in range(2 * count))
    table = np.array([family.hash(key, np.arange(prime), prime, prime) for key in keys])
    assert (table[:count] == table[count:]).all()
    # So the keys that are left over after whole cycles bias no member by more than this.
    assert count / 256**length < 2**-32
    return family.independence, table[:count]


def joint_values(table, points):
    return collections.Counter(map(tuple, table[:, points].tolist()))


FIELDS = [
    *(("carter-wegman", prime) for prime in (3, 5, 7, 11, 13)),
    *(("polynomial", prime) for prime in (5, 7)),
]


@pytest.mark.parametrize(("name", "prime"), FIELDS)
def test_any_k_points_take_each_k_values_under_exactly_one_member(name, prime):
    order, table = members(name, prime)
    everything = dict.fromkeys(itertools.product(range(prime), repeat=order), 1)
    for points in itertools.combinations(range(prime), order):
        assert joint_values(table, points) == everything
    assert len(joint_values(table, range(order + 1))) < prime ** (order + 1)
