"""Coloring and checking by structure give what coloring and checking by edges give."""

import itertools

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

import streamcolor
from streamcolor import ImproperColoringError, InputError
from streamcolor._input.opening import open_input
from streamcolor._text.context import InputOptions, ReadContext
from streamcolor_plugins.conflicts.paulis import degrees as pauli_degrees
from streamcolor_plugins.conflicts.paulis.packing import RELATIONS
from streamcolor_plugins.conflicts.sets import degrees as set_degrees

seeds = st.integers(0, 2**32)


def source_of(given, workers=1, **options):
    return open_input(given, ReadContext(options=InputOptions.of(options), workers=workers))


def adjacency_of(source):
    joined = np.zeros((source.num_vertices,) * 2, bool)
    for part in range(source.num_parts):
        for edges in source.edges(part):
            joined[edges[:, 0], edges[:, 1]] = True
    return joined | joined.T


def plain_first_fit(joined, order, presets):
    colors = presets.copy()
    for vertex in order:
        taken = set(colors[joined[vertex]].tolist())
        colors[vertex] = next(color for color in itertools.count() if color not in taken)
    return colors


def assert_agrees_with_edges(source, random):
    joined, count, structure = adjacency_of(source), source.num_vertices, source.structure
    assert source.degrees().tolist() == joined.sum(axis=1).tolist()
    order = random.permutation(count).astype(np.uint32)
    colors = structure.first_fit(order, None)
    assert colors.tolist() == plain_first_fit(joined, order, np.full(count, -1)).tolist()
    assert structure.check(colors) is None

    presets = np.where(random.random(count) < 0.3, colors * random.choice([1, 3, 2**40]), -1)
    order = random.permutation(np.flatnonzero(presets < 0)).astype(np.uint32)
    expected = plain_first_fit(joined, order, presets)
    assert structure.first_fit(order, presets).tolist() == expected.tolist()

    for share in (0.02, 1):
        changed = random.random(count) < share
        spoiled = np.where(changed, random.choice([-1, *expected[:9]], count), expected)
        clashes = np.argwhere(np.triu(joined & (spoiled == spoiled[:, None]) & (spoiled >= 0)))
        assert structure.check(spoiled) == ((*clashes[0], len(clashes)) if len(clashes) else None)

    for vertices in (source.clique, {*source.clique, 0}, order[:3]):
        if len(vertices := np.array(sorted(vertices), np.int64)) > 1:
            is_clique = joined[np.ix_(vertices, vertices)].sum() == len(vertices) ** 2 - len(
                vertices
            )
            assert structure.is_clique(vertices) == is_clique
    assert len(source.clique) < 2 or structure.is_clique(np.sort(source.clique))


def random_strings(random, count, qubits, letters):
    weight = random.choice([min(1, 2 / qubits), 0.75])
    drawn = random.choice(list(letters), (count, qubits))
    return list(map("".join, np.where(random.random((count, qubits)) < weight, drawn, "I")))


@pytest.mark.parametrize("relation", RELATIONS)
@settings(max_examples=30)
@given(
    seed=seeds,
    count=st.sampled_from([1, 5, 64, 200]),
    qubits=st.sampled_from([1, 3, 6, 64, 65, 130]),
    letters=st.sampled_from(["XYZ", "ZZZZZZZZZX"]),
)
def test_pauli_strings(monkeypatch, relation, seed, count, qubits, letters):
    monkeypatch.setattr(pauli_degrees, "_STRINGS_A_CALL", 50)
    random = np.random.default_rng(seed)
    source = source_of(random_strings(random, count, qubits, letters), 3, pauli=relation)
    assert_agrees_with_edges(source, random)


@pytest.mark.parametrize("relation", RELATIONS)
def test_many_pauli_strings_get_the_colors_that_their_edges_give(relation):
    strings = list(map("".join, np.random.default_rng(1).choice(list("IXYZ"), (4300, 9))))
    source = source_of(strings, pauli=relation)
    assert source.num_vertices > 4096
    by_structure = streamcolor.color(source, order="random")
    source.structure = None
    by_edges = streamcolor.color(source, order="random")
    assert by_structure.colors.tolist() == by_edges.colors.tolist()
    assert by_structure.report["passes"] == 0 < by_edges.report["passes"]


@settings(max_examples=40)
@given(seed=seeds, count=st.sampled_from([1, 10, 150, 700]), long_rows=st.integers(0, 5))
def test_matrix_columns(monkeypatch, seed, count, long_rows):
    monkeypatch.setattr(set_degrees, "_MEMBERS_A_THREAD", 50)
    random = np.random.default_rng(seed)
    shares = [*random.random(long_rows), *random.choice([2, 5, 25], count // 3) / count]
    matrix = random.random((len(shares), count)) < np.array(shares)[:, None]
    assert_agrees_with_edges(source_of(matrix, 3, conflicts="columns"), random)


def test_dense_rows_do_not_cost_their_square():
    count = 300_000
    band = scipy.sparse.diags_array([1.0] * 3, offsets=[0, 1, 2], shape=(count, count))
    dense = [np.ones(count), np.arange(count) % 2, np.arange(count) % 3]
    matrix = scipy.sparse.vstack([band, scipy.sparse.csr_array(np.array(dense))], format="csr")
    report = streamcolor.color(matrix, conflicts="columns").report
    assert (report["edges"], report["colors"]) == (count * (count - 1) // 2, count)
    with pytest.raises(ImproperColoringError, match=f"in all: {report['edges']:,}"):
        streamcolor.verify(matrix, dict.fromkeys(range(count), 0), conflicts="columns")


def test_presets_and_lists_are_checked_beside_the_structure():
    matrix = np.array([[1, 1, 0], [0, 1, 1]])
    with pytest.raises(InputError, match="cannot be kept: the edge 1 - 2 has color 4"):
        streamcolor.color(matrix, conflicts="columns", precolored={1: 4, 2: 4})
    with pytest.raises(ImproperColoringError, match="vertex 0 has color 0, which is not on its"):
        streamcolor.verify(matrix, {0: 0, 1: 1, 2: 0}, conflicts="columns", lists={0: [5, 6]})


def test_the_stamps_are_charged_for_the_workers_and_not_for_the_cores(monkeypatch):
    monkeypatch.setattr("os.cpu_count", lambda: 512)
    matrix = np.ones((1, 30_000))
    few, many = (source_of(matrix, workers, conflicts="columns").nbytes for workers in (1, 64))
    assert few < 2_000_000 < 64 * 4 * 30_000 < many


@pytest.mark.parametrize("missing", [None, (0, 1), (3, 129), (64, 65), (128, 129)])
def test_a_clique_of_many_small_sets_needs_every_pair(missing):
    pairs = [(u, v) for v in range(130) for u in range(v) if (u, v) != missing]
    structure = open_input(pairs, ReadContext(options=InputOptions(format="sets"))).structure
    assert structure.is_clique(np.arange(130)) == (missing is None)
