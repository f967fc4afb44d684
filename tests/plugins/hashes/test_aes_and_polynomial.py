"""The two hash backends of the robust algorithms, against their definitions."""

import collections
import itertools

import numpy as np
import pytest
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

from one_pass_support import matchings
from streamcolor import frozen
from streamcolor_plugins.algorithms._one_pass.hashing import Hasher
from streamcolor_plugins.algorithms.lowrandom.collisions import Collisions
from streamcolor_plugins.hashes.aes import Aes
from streamcolor_plugins.hashes.polynomial import Polynomial, field_order

KEY = bytes(range(32))


def word_of_the_stream(place):
    block = Cipher(algorithms.AES(KEY), modes.ECB()).encryptor().update((place // 2).to_bytes(16))
    return int.from_bytes(block[8 * (place % 2) :][:8], "little")


@pytest.mark.parametrize("size", [1, 7, 4096, 2**32 - 1, 2**32, 2**61 + 1])
def test_aes_is_the_counter_mode_stream_whether_values_are_dense_or_scattered(size):
    places = [0, 1, 8191, 8192, 8193, 19_999]
    words = [word_of_the_stream(place) for place in places]
    expected = [word * size >> 64 if size < 2**32 else word % size for word in words]
    assert Aes().hash(KEY, np.arange(20_000), 20_000, size)[places].tolist() == expected
    assert Aes().hash(KEY, np.array(places), 20_000, size).tolist() == expected


@pytest.mark.parametrize("family", [Aes(), Polynomial()])
def test_no_values_give_no_hashes(family):
    assert len(family.hash(KEY, np.empty(0, np.int64), 10, 10)) == 0


@pytest.mark.parametrize(("domain", "size"), [(100, 16), (2**31, 4096), (1000, 2**60)])
def test_a_polynomial_is_evaluated_exactly_in_any_field(domain, size):
    prime, number = field_order(domain, size), int.from_bytes(KEY, "little")
    values = [0, 1, 17, domain - 1]
    expected = [sum(number // prime**k % prime * z**k for k in range(4)) % prime for z in values]
    hashed = Polynomial().hash(KEY, np.array(values), domain, size)
    assert hashed.tolist() == [value % size for value in expected]


def test_polynomials_are_exactly_4_independent_over_a_small_field():
    tables = [Polynomial().hash(k.to_bytes(4, "little"), np.arange(5), 5, 5) for k in range(5**4)]
    for points in itertools.combinations(range(5), 4):
        seen = collections.Counter(tuple(table[list(points)]) for table in tables)
        assert len(seen) == 5**4


@pytest.mark.parametrize("size", [1, 4, 256, 2**16, 2**18])
def test_many_polynomials_at_once_find_the_same_edges_as_each_alone(size):
    edges = frozen(matchings(600, 4 if size < 1000 else 200).astype(np.uint32))
    keys = np.random.default_rng(0).integers(0, 256, (37, 13), np.uint8)
    found = dict(Collisions(Hasher("polynomial"), edges, 600, size).under(keys))
    assert found
    for row, key in enumerate(keys):
        table = Polynomial().hash(key.tobytes(), np.arange(600), 600, size)
        expected = np.sort(edges[table[edges[:, 0]] == table[edges[:, 1]]], axis=1)
        some = found.get(row, np.empty(0, np.uint64))
        assert np.array_equal(some.view(np.uint32).reshape(-1, 2), expected)
