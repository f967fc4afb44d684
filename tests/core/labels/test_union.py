import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import streamcolor
from streamcolor._base.budget import Budget
from streamcolor._base.storage.digests import digest_of
from streamcolor._labels.packing import pack_labels, unpack_labels
from streamcolor._labels.union import places_in, unite

NUMBERS = st.integers(0, 12) | st.integers(0, 2**63 - 1) | st.sampled_from([-3, 2**63, 10**30])
WORDS = st.sampled_from(["007", "a", "B", "é", "𝒳", "1a", "+1"])
SHARD = st.lists(st.integers(0, 12)) | st.lists(NUMBERS) | st.lists(NUMBERS | WORDS)


def labels_read(*shards):
    files = [io.StringIO("".join(f"{one} {one}\n" for one in shard)) for shard in shards]
    return streamcolor.color(files, format="edgelist", header=False).labels


@given(st.lists(SHARD, min_size=1, max_size=3))
def test_united_labels_are_those_of_one_reading(shards):
    apart = [unpack_labels(*pack_labels(labels_read(shard))) for shard in shards]
    whole = unite(apart, Budget())
    assert whole.tolist() == labels_read(*shards).tolist()
    for labels in apart:
        assert list(map(str, whole.take(places_in(whole, labels)))) == list(map(str, labels))


def text(contents, lengths):
    arrays = {"text": np.frombuffer(contents, np.uint8), "lengths": np.array(lengths, np.int64)}
    return {"labels": "text", "numeric": False}, arrays


@pytest.mark.parametrize(
    "packed",
    [
        ({"labels": "range", "start": -1, "count": 3}, {}),
        ({"labels": "range", "start": 0, "count": 2**31}, {}),
        ({"labels": "range", "start": 0, "count": "3"}, {}),
        ({"labels": "integers"}, {"gaps": np.array([4, 0])}),
        ({"labels": "integers"}, {"gaps": np.array([2**62, 2**62])}),
        ({"labels": "integers"}, {"gaps": np.array([1.0])}),
        text(b"ab" + bytes(8), [1, 2]),
        text(b"ab" + bytes(8), [3, -1]),
        text(b"\xff" + bytes(8), [1]),
        text("é".encode() + bytes(8), [1, 1]),
        ({}, {}),
    ],
)
def test_labels_that_a_kernel_could_not_read_are_refused(packed):
    with pytest.raises(ValueError, match=r"label|utf-8"):
        unpack_labels(*packed)


def test_a_digest_follows_values_and_not_their_layout():
    array = np.arange(6).reshape(2, 3)
    assert digest_of([array, array]) == digest_of([np.asfortranarray(array), array.copy()])
    others = [array + (array == 5), array.reshape(3, 2), array.astype(np.int32), array.tolist()]
    assert len({digest_of(one) for one in [array, *others]}) == 5
    assert digest_of(lambda: 0) is None
