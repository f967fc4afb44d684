"""The labels of shards that were read apart: storing them, and uniting them.

United labels are in the order that one reading of all the shards gives. Files declare only
ranges of integers, so that is numeric order if all are plain integers, and else by code point.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from streamcolor._base.budget import Budget
from streamcolor._base.kernel import Array
from streamcolor._labels.codes import spans
from streamcolor._labels.records import VertexRange, Vertices
from streamcolor._labels.sequences import (
    MAX_VERTICES,
    IntegerLabels,
    Labels,
    RangeLabels,
    TextLabels,
)
from streamcolor._labels.table import LabelTable

_CHUNK = 1 << 16
_WIDEST_INTEGER = 19


def as_records(labels: Labels) -> Iterator[Vertices | VertexRange]:
    """Labels as a format would declare them."""
    if isinstance(labels, RangeLabels) and labels.start + len(labels) <= MAX_VERTICES:
        yield VertexRange(labels.start, labels.start + len(labels))
    else:
        yield from _in_chunks(labels)


def _in_chunks(labels: Labels) -> Iterator[Vertices]:
    for start in range(0, len(labels), _CHUNK):
        stop = min(start + _CHUNK, len(labels))
        if isinstance(labels, RangeLabels):
            yield Vertices(np.arange(start, stop) + labels.start)
        elif isinstance(labels, IntegerLabels):
            yield Vertices(labels.values[start:stop])
        else:
            assert isinstance(labels, TextLabels)
            bounds = labels.offsets[start : stop + 1]
            codes = spans(bounds[:-1] - bounds[0], np.diff(bounds))
            yield Vertices(codes, labels.text[bounds[0] : bounds[-1]])


def unite(shards: Iterable[Labels], budget: Budget) -> Labels:
    """Every label of any shard, in vertex order."""
    table = LabelTable(budget)
    for labels in shards:
        for record in as_records(labels):
            if isinstance(record, VertexRange):
                table.add_range(*record)
            else:
                table.ids(*record)
    return table.finish()


def places_in(whole: Labels, shard: Labels) -> Array:
    """The vertex in `whole` (uint32) of each vertex of a shard that went into it."""
    found = [_find(whole, *record) for record in _in_chunks(shard)]
    places = np.concatenate([np.empty(0, np.int64), *found])
    if (places < 0).any():
        raise LookupError("a label of the shard is not in the whole")
    return places.astype(np.uint32)


def _find(whole: Labels, codes: Array, text: Array) -> Array:
    if not isinstance(whole, TextLabels):
        return whole.find(codes)  # type: ignore[arg-type]
    from streamcolor._labels import ordering

    if codes[0] >= 0:
        written = codes.astype(f"S{_WIDEST_INTEGER}")
        codes = spans(np.arange(len(codes)) * _WIDEST_INTEGER, np.char.str_len(written))
        text = written.view(np.uint8)
    # Copied only if a transfer made them read-only, which would need another compilation.
    known, offsets = (np.require(a, requirements="W") for a in (whole.text, whole.offsets))
    found = np.zeros(len(codes), np.int64)
    ordering.search(known, offsets, whole.numeric, codes, ordering.padded(text), found)
    return found
