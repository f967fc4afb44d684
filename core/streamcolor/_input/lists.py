"""From records of color lists to checked batches."""

from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from streamcolor._errors import InputError, PluginError
from streamcolor._input.feed import Feed, ListBatch, Reading
from streamcolor._input.list_sources import (
    COLOR_LIMIT,
    COLORS_ARE,
    ListSource,
    MappedLists,
    labels_of,
)
from streamcolor._input.records import Lists, decode_label, decode_labels
from streamcolor._input.room import plan
from streamcolor._kernel import Array
from streamcolor._labels import Labels, quote


class ListChecker:
    """Sorts each list, and remembers which vertices have had one."""

    def __init__(self) -> None:
        # A bitmap for each half of the ids, since interned ones begin in the middle.
        self._seen = [np.zeros(0, np.uint8), np.zeros(0, np.uint8)]

    def refuse_unknown(self, record: Lists, known: Array, name: str) -> None:
        if not known.all():
            raise _fault(record, int(np.argmin(known)), name, "has a list, but is not in the graph")

    def batch(self, record: Lists, ids: Array, name: str) -> ListBatch:
        from streamcolor._input.tidying import tidy

        order = np.argsort(ids, kind="stable")
        again = np.zeros(len(ids), bool)
        again[order[1:]] = ids[order[1:]] == ids[order[:-1]]
        for half, seen in enumerate(self._seen):
            inside = np.flatnonzero(ids >> 31 == half)
            places = ids[inside] & 0x7FFFFFFF
            if (size := int(places.max(initial=0)) // 8 + 1) > len(seen):
                self._seen[half] = np.zeros(size + size // 2, np.uint8)
                self._seen[half][: len(seen)] = seen
            bits = (1 << (places & 7)).astype(np.uint8)
            again[inside] |= self._seen[half][places >> 3] & bits > 0
            np.bitwise_or.at(self._seen[half], places >> 3, bits)
        if again.any():
            raise _fault(record, int(np.argmax(again)), name, "has a second list. Keep only one")
        offsets = np.array(record.offsets, np.int64)
        colors = np.require(record.colors, np.int64, ["C", "W"])
        bounds = np.concatenate([[0], offsets, [len(colors)]])
        if len(offsets) != len(ids) + 1 or offsets[0] or (np.diff(bounds) < 0).any():
            raise PluginError("Lists.offsets must rise from 0, and be one longer than Lists.codes.")
        if colors.view(np.uint64).max(initial=0) >= COLOR_LIMIT:
            raise InputError(f"{name}: a list holds something that is not a color. {COLORS_ARE}")
        return ListBatch(ids, offsets, tidy(offsets, colors))


def _fault(record: Lists, row: int, name: str, problem: str) -> InputError:
    mapped = isinstance(record, MappedLists)
    label = labels_of(record)[row] if mapped else decode_label(record.codes[row], record.text)
    place = name if mapped else f"{name}, line {record.lines[row]}"
    return InputError(f"{place}: vertex {quote(label)} {problem}.")


def read_lists(lists: Any, labels: Labels, reading: Reading) -> Iterator[ListBatch]:
    source = lists if isinstance(lists, ListSource) else ListSource(lists)
    checker = ListChecker()

    def knows(codes: Array, text: Array) -> Array:
        return labels.find(decode_labels(codes, text)) >= 0

    for record in source.records(reading, knows):
        if len(record.codes):
            vertices = labels.find(_written(record))
            checker.refuse_unknown(record, vertices >= 0, source.name)
            yield checker.batch(record, vertices.astype(np.uint32), source.name)


def _written(record: Lists) -> list[Any]:
    """A file's labels as text, which finds both the vertex 1 and the vertex "1"."""
    labels = labels_of(record)
    return labels if isinstance(record, MappedLists) else list(map(str, labels))


class FeedWithLists(Feed):
    """A feed whose ids are final and whose vertices are fixed, followed by its lists."""

    def __init__(self, feed: Feed, reading: Reading) -> None:
        self._feed, self._reading = feed, reading
        self._lists = ListSource(reading.options.lists)
        self._labels: Labels | None = None
        self.name, self.format, self.declares_order = feed.name, feed.format, feed.declares_order
        self.rereadable = feed.rereadable and self._lists.rereadable
        self.nbytes = feed.nbytes + plan(reading).nbytes

    def read(self) -> Iterator[Array | ListBatch]:
        yield from self._feed.read()
        yield from read_lists(self._lists, self.finish(), self._reading)
        self._reading = attrs.evolve(self._reading, notice=lambda _message: None)

    def finish(self) -> Labels:
        if self._labels is None:
            self._labels = self._feed.finish()
        return self._labels
