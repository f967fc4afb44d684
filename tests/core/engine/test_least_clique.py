"""A graph with an edge needs two colors, however little of it the algorithm looked at."""

import pytest

import streamcolor

STAR = [(5, leaf) for leaf in (9, 3, 7)]


@pytest.mark.parametrize("option", ["start", "precolored"])
@pytest.mark.parametrize("given", [{5: 0, 3: 1, 7: 1}, {5: 0, 3: 1, 7: 1, 9: 1}])
def test_the_clique_is_at_least_an_edge(option, given):
    assert list(streamcolor.color(STAR, **{option: given}).report["clique"]) == [3, 5]
