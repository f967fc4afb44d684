"""Every built-in backend conforms, and backends broken one way each are told how."""

import itertools
import random

import numpy as np
import pytest

from streamcolor import HashFamily, UsageError
from streamcolor_contracts import ConformanceError, check_hash, check_offline
from streamcolor_plugins.hashes.carter_wegman import CarterWegman
from streamcolor_plugins.hashes.polynomial import Polynomial
from streamcolor_plugins.offline.first_fit import FirstFit


def failure(check, plugin, **settings):
    with pytest.raises(ConformanceError) as caught:
        check(plugin, **{"examples": 25, **settings})
    return caught.value


@pytest.mark.parametrize(
    ("name", "claim"),
    [("aes", "keyed-cipher"), ("carter-wegman", "independence"), ("polynomial", "independence")],
)
def test_a_built_in_hash_conforms(name, claim):
    assert check_hash(name, examples=30) == ["range", "each-value-alone", "uses-key", claim]


@pytest.mark.parametrize(
    ("name", "bound"),
    [
        ("first-fit", "degree"),
        ("largest-first", "degree"),
        ("dsatur", "degree"),
        ("smallest-last", "degeneracy"),
    ],
)
def test_a_built_in_offline_colorer_conforms(name, bound):
    passed = check_offline(name, examples=20, max_vertices=12)
    assert passed == ["proper", "allowed-colors", "repeatable", f"{bound}-bound"]


@pytest.mark.parametrize(
    ("family", "claim", "check"),
    [
        (CarterWegman, {"independence": 3}, "independence"),
        (Polynomial, {"independence": 5}, "independence"),
        (Polynomial, {"keyed_cipher": True}, "keyed-cipher"),
    ],
)
def test_a_hash_that_claims_one_step_too_much(family, claim, check):
    error = failure(check_hash, type("Boastful", (family,), claim))
    assert error.check == check
    assert "are not jointly uniform" in str(error)


def test_a_hash_without_its_offset_is_not_even_uniform():
    class Linear(CarterWegman):
        def hash(self, key, values, domain, size):
            offset = super().hash(key, np.zeros(1, np.int64), domain, size)
            return (super().hash(key, values, domain, size) - offset) % size

    assert "the hashes of [0] are not jointly uniform" in str(failure(check_hash, Linear))


def overwrite(key, values, size):
    values %= size
    return values


@pytest.mark.parametrize(
    ("function", "check", "message"),
    [
        (lambda key, values, size: values % (size + 1), "range", "but its range is 0..0"),
        (lambda key, values, size: values % size / 1, "range", "one integer for each value"),
        (overwrite, "range", "changed the array of values"),
        (lambda key, values, size: np.cumsum(values) % size, "each-value-alone", "by itself"),
        (
            lambda key, values, size: values * 0 + random.randrange(size),
            "each-value-alone",
            "one key gave|by itself",
        ),
        (lambda key, values, size: values % size, "uses-key", "gave the same function"),
    ],
)
def test_a_hash_that_breaks_the_interface(function, check, message):
    class Broken(HashFamily):
        def hash(self, key, values, domain, size):
            return function(key, values, size)

    with pytest.raises(ConformanceError, match=message) as caught:
        check_hash(Broken(), examples=25)
    assert caught.value.check == check


@pytest.mark.slow
def test_first_fit_does_not_meet_the_degeneracy_bound():
    error = failure(
        check_offline,
        type("Boastful", (FirstFit,), {"bound": "degeneracy"}),
        examples=200,
        max_vertices=8,
    )
    assert "used 3 on a graph of degeneracy 1" in str(error)
    assert error.case.stream.num_vertices == 4


class IgnoresLists(FirstFit):
    def color(self, neighbors, allowed=None):
        return super().color(neighbors)


class Wasteful(FirstFit):
    def color(self, neighbors, allowed=None):
        return (
            np.arange(neighbors.num_rows) if allowed is None else super().color(neighbors, allowed)
        )


class TwoColors(FirstFit):
    def color(self, neighbors, allowed=None):
        return super().color(neighbors, allowed) % 2


class Scribbling(FirstFit):
    def color(self, neighbors, allowed=None):
        colors = super().color(neighbors, allowed)
        neighbors.values[:] = 0
        return colors


class Drifting(FirstFit):
    calls = itertools.count()

    def color(self, neighbors, allowed=None):
        return super().color(neighbors, allowed) + (next(self.calls) if allowed is None else 0)


@pytest.mark.parametrize(
    ("colorer", "check", "message", "vertices"),
    [
        (IgnoresLists, "allowed-colors", "not on its list", 1),
        (Wasteful, "degree-bound", "used 2 on a graph of degree 0", 2),
        (TwoColors, "proper", "has color 0 at both ends", 3),
        (Scribbling, "proper", "changed the rows", 2),
        (Drifting, "repeatable", "for one graph", 1),
    ],
)
def test_an_offline_colorer_broken_one_way(colorer, check, message, vertices):
    error = failure(check_offline, colorer, max_vertices=6)
    assert (error.check, error.case.stream.num_vertices) == (check, vertices)
    assert message in str(error)


@pytest.mark.parametrize(
    ("check", "plugin", "message"),
    [
        (check_hash, FirstFit, "has no method `hash`"),
        (check_offline, CarterWegman, "has no method `color`"),
        (check_offline, type("Vague", (FirstFit,), {"bound": "few"}), "not 'few'"),
        (check_hash, type("Vague", (CarterWegman,), {"independence": "2"}), "whole number"),
    ],
)
def test_misuse_is_not_taken_for_a_failure(check, plugin, message):
    with pytest.raises(UsageError, match=message):
        check(plugin)
