import itertools
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamcolor import UsageError
from streamcolor_plugins.hashes.carter_wegman import CarterWegman
from streamcolor_plugins.hashes.fields import affine, is_prime, multiply, prime_at_least

PRIMES = [2, 3, 2**31 - 1, 2**31 + 11, 2**32 + 15, 2**50 - 27, 2**50 + 55, 2**61 - 1, 2**62 - 57]


def test_primes_are_those_of_trial_division():
    expected = [n for n in range(2, 2000) if all(n % divisor for divisor in range(2, n))]
    assert [n for n in range(2000) if is_prime(n)] == expected
    assert all(map(is_prime, PRIMES))
    assert not is_prime(3_215_031_751), "it passes for the witnesses 2, 3, 5 and 7"


def test_a_field_past_62_bits_is_refused():
    assert prime_at_least(2**62 - 60) == 2**62 - 57
    with pytest.raises(UsageError, match="limit"):
        prime_at_least(2**62 - 56)


@pytest.mark.parametrize("prime", PRIMES)
@given(st.randoms(use_true_random=True))
def test_products_are_exact_up_to_the_largest_field(prime, random):
    values = [0, 1, prime - 1, *(random.randrange(prime) for _ in range(40))]
    a, b = random.choice(values), random.choice(values)
    assert affine(a, b, np.array(values), prime).tolist() == [(a * z + b) % prime for z in values]
    assert [multiply(a, z, prime) for z in values] == [a * z % prime for z in values]


def test_carter_wegman_is_exactly_pairwise_independent():
    keys = (member.to_bytes(32, "little") for member in range(49))
    tables = [CarterWegman().hash(key, np.arange(7), 7, 7).tolist() for key in keys]
    for x, y in itertools.combinations(range(7), 2):
        assert list(Counter((table[x], table[y]) for table in tables).values()) == [1] * 49
