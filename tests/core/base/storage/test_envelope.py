"""The envelope of all that is stored or sent."""

import io

import numpy as np
import pytest

from streamcolor import StorageError
from streamcolor._base.storage.envelope import read_envelope, write_envelope

ARRAYS = {"table": np.arange(6, dtype=">i4").reshape(2, 3), "none": np.empty(0, np.uint64)}


def encoded():
    stream = io.BytesIO()
    assert write_envelope(stream, "note", 1, {"count": 2}, ARRAYS) == len(stream.getvalue())
    return stream.getvalue()


def decoded(data, kind="note", version=1, limit=100):
    return read_envelope(io.BytesIO(data), kind, version, "note.bin", limit)


def test_a_record_reads_back():
    record = decoded(encoded())
    assert record.fields == {"count": 2}
    assert all(np.array_equal(record.arrays[name], array) for name, array in ARRAYS.items())


def test_every_cut_and_every_changed_byte_is_refused():
    data = encoded()
    for place in range(len(data)):
        for damaged in (data[:place], data[:place] + bytes([data[place] ^ 4]) + data[place + 1 :]):
            with pytest.raises(StorageError, match=r"note\.bin"):
                decoded(damaged)


@pytest.mark.parametrize(
    ("expected", "complaint"),
    [
        ({"kind": "session"}, "not a session"),
        ({"version": 2}, "version 1"),
        ({"limit": 8}, "overs"),
    ],
)
def test_a_record_that_is_not_the_expected_one_is_refused(expected, complaint):
    with pytest.raises(StorageError, match=complaint):
        decoded(encoded(), **expected)


def test_objects_are_never_stored():
    with pytest.raises(StorageError, match="numbers only"):
        write_envelope(io.BytesIO(), "note", 1, {}, {"objects": np.array([object()])})
