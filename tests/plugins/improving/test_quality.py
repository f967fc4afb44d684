"""The search must keep its strength: it finds planted colorings at a fixed effort."""

import numpy as np
import pytest

import streamcolor
from support import events


def planted(size, colors, density, cliques=0):
    """Random edges between hidden classes, and some cliques with a vertex of each class."""
    random = np.random.default_rng(size)
    edges = np.column_stack(np.triu_indices(size, 1))
    edges = [edges[random.random(len(edges)) < density]]
    for _ in range(cliques):
        members = random.integers(size // colors, size=colors) * colors + np.arange(colors)
        edges.append(members[np.column_stack(np.triu_indices(colors, 1))])
    edges = np.concatenate(edges)
    return edges[edges[:, 0] % colors != edges[:, 1] % colors]


def geometric(size, radius):
    points = np.random.default_rng(size).random((size, 2))
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    return np.argwhere(np.triu(distances < radius, 1))


# The graph, the colors to reach, the effort, and the colors of DSATUR.
CASES = {
    "sparse": (planted(600, 5, 0.04), 5, 4, 8),
    "medium": (planted(500, 10, 0.14), 10, 4, 20),
    "dense": (planted(250, 25, 0.5), 27, 12, 35),
    "nothing planted": (planted(200, 200, 0.5), 24, 6, 31),
    "cliques": (planted(450, 15, 0.02, 60), 15, 10, 17),
    "geometric": (geometric(500, 0.3), 55, 2, 57),
}


@pytest.mark.parametrize("name", CASES)
def test_a_fixed_effort_reaches_what_first_fit_misses(name):
    edges, fewest, effort, by_dsatur = CASES[name]
    coloring = streamcolor.color(edges, effort=effort, max_colors=fewest)
    assert events(coloring.report, "search-succeeded")[-1]["colors"] == fewest
    assert streamcolor.color(edges, order="dsatur").num_colors == by_dsatur


def test_the_stages_go_on_from_the_coloring_of_another_algorithm():
    edges = CASES["sparse"][0]
    first = streamcolor.color(edges, "deterministic")
    finished = streamcolor.color(edges, start=first, effort=4, balance=True)
    assert first.num_colors > 20
    assert finished.report["class_sizes"] == [120] * 5


def test_a_latin_square_with_holes_is_completed_from_its_lists():
    order, random = 20, np.random.default_rng(0)
    cells = np.arange(order * order).reshape(order, order)
    square = (random.permutation(order)[:, None] + random.permutation(order)).ravel() % order
    lists = {cell: [color] for cell, color in enumerate(square) if random.random() < 0.62}
    options = {"format": "sets", "lists": lists, "colors": range(order), "effort": 20}
    completed = streamcolor.color([*cells.tolist(), *cells.T.tolist()], **options)
    assert events(completed.report, "search-succeeded")


def test_planted_weights_fill_every_class_to_within_one_percent():
    random = np.random.default_rng(0)
    weights = np.column_stack(
        [random.multinomial(1000, random.dirichlet([2] * 20)) for _ in range(10)]
    )
    options = {"weights": weights.ravel(), "max_class_size": 1010}
    edges = planted(200, 10, 0.12)
    assert streamcolor.color(edges, **options).num_colors > 10
    assert streamcolor.color(edges, effort=20, **options).num_colors == 10
