"""Algorithm 3's copies, and the two algorithms for streams fixed in advance."""

import math

import numpy as np
import pytest

from one_pass_support import ConstantHash, Recorder, matchings
from streamcolor import AlgorithmError, Session
from streamcolor_plugins.algorithms.lowrandom import LowRandom
from streamcolor_plugins.algorithms.palette import Palette
from streamcolor_plugins.algorithms.partition import Partition
from streamcolor_plugins.events.robust import CopiesFlushed, CopyColored
from support import assert_proper, clique


def test_the_report_counts_the_random_bits_of_the_epochs_that_can_occur():
    report = Session(100_000, 64, "robust-lowrandom").report
    assert report["copies"] == math.ceil(10 * math.log2(100_000)) == 167
    # Four coefficients of 17 bits and 32 to spare, in whole bytes, for each of 32 epochs.
    assert report["random_bits"] == 32 * 167 * 104


class FirstCopiesFail(LowRandom):
    """Copies 0 and 1 get constant polynomials, which make every edge monochromatic."""

    def _flush(self, buffer):
        self._keys = self._keys.copy()
        self._keys[:, :2] = 0
        self._keys[:, :2, 0] = np.arange(2 * len(self._keys)).reshape(-1, 2)
        super()._flush(buffer)


def test_the_answer_comes_from_the_first_surviving_copy_and_its_own_hash():
    seen, edges = Recorder(), matchings(200, 16)
    session = Session(200, 16, FirstCopiesFail, seed=0, observers=[seen], contracts=True)
    session.add_edges(edges)
    assert_proper(edges, session.query().colors)
    assert seen.of(CopyColored)[0].copy == 2
    assert seen.of(CopiesFlushed)[0].sketches[8][:2] == (None, None)
    assert session.report["invalidated_copies"] == 2 * 7


@pytest.mark.parametrize(("distinct", "survives"), [(18, True), (19, False)])
def test_a_copy_takes_edges_while_it_has_fewer_than_7n_over_delta(distinct, survives):
    # 7n/Δ is 17.5, and repeats take no room.
    seen, pairs = Recorder(), np.arange(2 * distinct).reshape(-1, 2)
    session = Session(40, 16, "robust-lowrandom", hash=ConstantHash(), observers=[seen])
    session.add_edges(np.tile(pairs, (3, 1)))
    assert (seen.of(CopiesFlushed)[0].sketches[2][0] is not None) == survives


def test_with_no_surviving_copy_the_query_raises():
    session = Session(100, 16, "robust-lowrandom", hash=ConstantHash())
    session.add_edges(matchings(100, 4))
    with pytest.raises(AlgorithmError, match="cannot answer in epoch 2: all 67 copies"):
        session.query()


@pytest.mark.parametrize("seed", range(10))
def test_palette_colors_cliques_with_exactly_delta_plus_1_colors(seed):
    edges = np.concatenate([clique(200), clique(200) + 200])
    session = Session(400, 199, "palette", seed=seed)
    session.add_edges(edges)
    coloring = session.query()
    assert_proper(edges, coloring.colors)
    assert coloring.num_colors == 200
    assert coloring.report["stored_edges"] < 0.7 * len(edges)


def test_palette_raises_when_its_lists_admit_no_coloring():
    class OneList(Palette):
        def _draw(self):
            super()._draw()
            self._lists[:] = self._lists[0]

    session = Session(400, 199, OneList, seed=0)
    session.add_edges(clique(30))
    with pytest.raises(AlgorithmError, match="no coloring from the lists"):
        session.query()


def test_partition_stores_a_small_part_of_a_fixed_stream():
    edges = matchings(1000, 200)
    session = Session(1000, 200, "partition", seed=0)
    session.add_edges(edges)
    assert_proper(edges, session.query().colors)
    assert session.report["blocks"] == 20
    assert session.report["stored_edges"] < len(edges) / 15


def test_partition_refuses_once_past_its_space_bound_and_repeats_take_no_room():
    session = Session(100, 70, "partition", hash=ConstantHash())
    session.add_edges(np.tile(matchings(100, 1), (20, 1)))
    assert session.query().num_colors == 2
    session.add_edges(matchings(100, 30))
    for _ in range(2):
        with pytest.raises(AlgorithmError, match="would have to store more than 638 edges"):
            session.query()
    assert session.report["stored_edges"] <= 638


def test_partition_refuses_to_pass_its_color_bound():
    class Modest(Partition):
        def color_bound(self, graph):
            return 20

    session = Session(4096, 24, Modest, hash=ConstantHash())
    session.add_edges(clique(25))
    with pytest.raises(AlgorithmError, match="more than 20 colors"):
        session.query()


def test_stored_edges_is_the_peak_of_the_buffer_and_the_surviving_copies():
    seen = Recorder()
    session = Session(200, 16, FirstCopiesFail, seed=0, observers=[seen])
    session.add_edges(matchings(200, 16))
    held = [
        200 + sum(len(c) for copies in event.sketches.values() for c in copies if c is not None)
        for event in seen.of(CopiesFlushed)
    ]
    assert [event.stored_edges for event in seen.of(CopiesFlushed)] == held
    assert session.report["stored_edges"] == max(held)


def test_algorithm_3_colors_only_the_edges_inside_a_block():
    session = Session(2000, 4, "robust-lowrandom", seed=0)
    before = session.query().colors
    pairs = matchings(2000, 1)
    session.add_edges(pairs[before[pairs[:, 0]] != before[pairs[:, 1]]])
    assert np.array_equal(session.query().colors, before)
