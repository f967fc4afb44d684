import itertools

import networkx
import numpy as np
import pytest

from proof_support import dense_graph
from streamcolor_plugins.bounds.clique import CliqueSearch
from streamcolor_plugins.kit.rows import adjacency
from support import clique, random_graph


def search_of(count, edges, to_beat=0):
    return CliqueSearch(adjacency(count, edges.astype(np.uint32)), to_beat)


def is_clique(vertices, edges):
    return set(itertools.combinations(sorted(vertices), 2)) <= set(map(tuple, edges.tolist()))


@pytest.mark.parametrize("seed", range(40))
def test_the_search_ends_with_a_largest_clique(seed):
    random = np.random.default_rng(seed)
    count, density = [(12, 0.8), (30, 0.6), (45, 0.1), (160, 0.5)][
        seed % 4 if seed < 8 else seed % 3
    ]
    edges = dense_graph(count, density, random)
    search = search_of(count, edges)
    search.advance(1 << 40, count + 1)
    assert search.is_done
    assert is_clique(search.clique.tolist(), edges)
    assert len(search.clique) == max(
        map(len, networkx.find_cliques(networkx.Graph(edges.tolist())))
    )


def test_slices_of_any_size_lead_to_the_same_clique():
    edges = dense_graph(150, 0.7, np.random.default_rng(1))
    whole, sliced, calls = search_of(150, edges), search_of(150, edges), 0
    whole.advance(1 << 40, 150)
    while not sliced.is_done:
        sliced.advance(20_000, 150)
        calls += 1
    assert calls > 20
    assert sliced.clique.tolist() == whole.clique.tolist()


def test_only_a_larger_clique_is_reported():
    search = search_of(6, clique(6), to_beat=6)
    search.advance(1 << 20, 99)
    assert (search.is_done, len(search.clique)) == (True, 0)


def test_the_search_stops_at_a_clique_that_is_enough():
    search = search_of(150, dense_graph(150, 0.7, np.random.default_rng(1)))
    search.advance(1 << 40, 5)
    assert (search.is_done, len(search.clique)) == (False, 5)


def test_a_hard_part_does_not_hide_a_clique_of_lower_degree():
    dense = dense_graph(400, 0.7, np.random.default_rng(2))
    search = search_of(440, np.concatenate([dense, clique(40) + 400]))
    search.advance(1 << 27, 440)
    assert not search.is_done
    assert sorted(search.clique.tolist()) == list(range(400, 440))


def test_a_clique_planted_among_vertices_of_higher_degree_is_found():
    members = np.random.default_rng(3).choice(2000, 30, replace=False)
    search = search_of(2000, np.concatenate([random_graph(2000, 100_000), members[clique(30)]]))
    search.advance(1 << 26, 2000)
    assert sorted(search.clique.tolist()) == sorted(members.tolist())
