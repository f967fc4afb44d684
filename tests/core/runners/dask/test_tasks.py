import pickle

import numpy as np
import pytest

from streamcolor._engine.edge_check import CheckColors
from streamcolor._runners.dask import folding, shuffling
from streamcolor._runners.dask.cluster import share_out
from streamcolor._runners.dask.parcels import Parcel


def test_merging_leaves_what_dask_has_cached_alone(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(folding, "_here", lambda: "here")
    folds = Parcel([CheckColors(np.zeros(3, np.int64), False)])
    assert not folds.open()[0].colors.flags.writeable
    part = folding.fold_edges(folds, [np.array([1 << 32, 2 << 32], np.uint64)], [["there"]])
    for array in part.states[0].values():
        array.flags.writeable = False
    for _ in range(2):
        merged = folding.merge_states([part, part], folds)
        assert (merged.states[0]["clashes"], merged.moved) == (4, 2 * 16)


@pytest.mark.parametrize(
    ("holders", "threads", "expected"),
    [
        (["a", "b", "b", "a"], {"a": 1, "b": 1}, {"a": [0, 3], "b": [1, 2]}),
        (["a", "a", "a", "a"], {"a": 1, "b": 1}, {"a": [0, 1], "b": [2, 3]}),
        (["a", "a", "a", "a"], {"a": 3, "b": 1}, {"a": [0, 1, 2], "b": [3]}),
        (["ab", "ab", "", "z"], {"a": 1, "b": 1}, {"a": [0, 2], "b": [1, 3]}),
        (["", ""], {}, {None: [0, 1]}),
    ],
)
def test_partitions_stay_where_they_are_up_to_a_fair_share(holders, threads, expected):
    assert share_out(list(map(list, holders)), threads) == expected


def test_the_hands_of_a_star_are_even_and_dask_sees_their_size():
    sizeof = pytest.importorskip("dask.sizeof").sizeof
    edges = np.array([(leaf % 4000, 4000) for leaf in range(8000)] + [(7, 7)], np.uint32)
    keys, bounds = np.empty(8000, np.uint64), np.zeros(5, np.int64)
    shuffling.partition_keys(
        shuffling.frozen(edges), np.arange(4001, dtype=np.uint32), keys, bounds
    )
    row = shuffling.portions(shuffling.SplitShard(keys, bounds))
    sent = [pickle.loads(pickle.dumps(row[:, at : at + 1].copy())) for at in range(4)]
    assert all(14_000 < sizeof(part) < 18_000 for part in sent)
    merged = np.concatenate(list(map(shuffling.merge_repeats, sent)))
    assert sorted(merged.tolist()) == [4000 << 32 | leaf for leaf in range(4000)]
