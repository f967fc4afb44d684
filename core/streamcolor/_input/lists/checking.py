"""From records of color lists to checked batches."""

from collections.abc import Callable, Iterator
from typing import Any

import attrs
import numpy as np

from streamcolor._base.errors import InputError, PluginError
from streamcolor._base.kernel import Array
from streamcolor._input.lists.sources import (
    COLOR_LIMIT,
    COLORS_ARE,
    ListSource,
    MappedLists,
    labels_of,
)
from streamcolor._input.reader import EdgeReader, ListBatch, ReaderWrapper
from streamcolor._labels.codes import decode_label, decode_labels
from streamcolor._labels.records import Lists
from streamcolor._labels.sequences import Labels, quote
from streamcolor._text.buffers import plan
from streamcolor._text.context import ReadContext


class ListChecker:
    """Sorts each list, and remembers which vertices have had one."""

    def __init__(self) -> None:
        # A bitmap for each half of the ids, since interned ones begin in the middle.
        self._seen = [np.zeros(0, np.uint8), np.zeros(0, np.uint8)]
        self._embedded: list[Array] = []
        """A digest of each list in the graph's own file, together with its vertex."""
        self._is_sorted = False

    def embedded(self, record: Lists, ids: Array, name: str) -> ListBatch:
        """Lists in the graph's own file. `--lists` may repeat them, but not differ from them."""
        batch = _tidied(record, ids, name)
        _refuse_second(record, self._mark(ids), name)
        self._embedded.append(_digests(batch))
        return batch

    def batch(self, record: Lists, ids: Array, name: str) -> ListBatch:
        batch, again = _tidied(record, ids, name), self._mark(ids)
        if not again.any():
            return batch
        if not self._is_sorted:
            self._embedded = [np.sort(np.concatenate([np.zeros(1, np.uint64), *self._embedded]))]
            self._is_sorted = True
        known, digests = self._embedded[0], _digests(batch)
        is_same = known.take(known.searchsorted(digests), mode="clip") == digests
        _refuse_second(record, again & ~is_same, name)
        sizes = np.diff(batch.offsets)
        offsets = np.append(0, sizes[~again].cumsum())
        return ListBatch(ids[~again], offsets, batch.colors[np.repeat(~again, sizes)])

    def _mark(self, ids: Array) -> Array:
        """Note that these vertices have a list, and return which had one before."""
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
        return again


class RepeatsAllowed(ListChecker):
    """For a reader that joins the lists of one vertex itself."""

    def batch(self, record: Lists, ids: Array, name: str) -> ListBatch:
        return _tidied(record, ids, name)


def _tidied(record: Lists, ids: Array, name: str) -> ListBatch:
    from streamcolor._input.lists.sort import tidy

    offsets = np.array(record.offsets, np.int64)
    colors = np.require(record.colors, np.int64, ["C", "W"])
    bounds = np.concatenate([[0], offsets, [len(colors)]])
    if len(offsets) != len(ids) + 1 or offsets[0] or (np.diff(bounds) < 0).any():
        raise PluginError("Lists.offsets must rise from 0, and be one longer than Lists.codes.")
    if colors.view(np.uint64).max(initial=0) >= COLOR_LIMIT:
        raise InputError(f"{name}: a list holds something that is not a color. {COLORS_ARE}")
    return ListBatch(ids, offsets, tidy(offsets, colors))


def _digests(batch: ListBatch) -> Array:
    """64 bits for each list and its vertex."""

    def mixed(words: Array) -> Array:
        for factor in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
            words = (words ^ words >> np.uint64(29)) * np.uint64(factor)
        words ^= words >> np.uint64(32)
        return words

    sums = np.append(np.uint64(0), mixed(~batch.colors.view(np.uint64)).cumsum())
    return mixed(np.diff(sums[batch.offsets]) + batch.vertices + np.uint64(1))


def _refuse_second(record: Lists, is_second: Array, name: str) -> None:
    if is_second.any():
        row = int(np.argmax(is_second))
        raise _fault(record, row, name, "has a second list. Give all its colors in one")


def _fault(record: Lists, row: int, name: str, problem: str) -> InputError:
    mapped = isinstance(record, MappedLists)
    label = labels_of(record)[row] if mapped else decode_label(record.codes[row], record.text)
    place = name if mapped else f"{name}, line {record.lines[row]}"
    return InputError(f"{place}: vertex {quote(label)} {problem}.")


def checked_lists(
    source: ListSource,
    context: ReadContext,
    knows: Callable[[Array, Array], Array],
    number: Callable[[Lists], Array],
    checker: ListChecker,
) -> Iterator[ListBatch]:
    """Read `--lists`. `number` gives the id of each list's vertex, or -1 to refuse it."""
    for record in source.records(context, knows):
        if len(record.codes):
            if ((ids := number(record)) < 0).any():
                row = int(np.argmax(ids < 0))
                raise _fault(record, row, source.name, "has a list, but is not in the graph")
            yield checker.batch(record, ids.astype(np.uint32), source.name)


def read_lists(
    lists: Any, labels: Labels, context: ReadContext, checker: ListChecker | None = None
) -> Iterator[ListBatch]:
    """The color lists in a file or a mapping, for vertices that are already numbered."""
    return checked_lists(
        lists if isinstance(lists, ListSource) else ListSource(lists),
        context,
        lambda codes, text: labels.find(decode_labels(codes, text)) >= 0,
        lambda record: labels.find(_written(record)),
        checker or ListChecker(),
    )


def _written(record: Lists) -> list[Any]:
    """A file's labels as text, which finds both the vertex 1 and the vertex "1"."""
    labels = labels_of(record)
    return labels if isinstance(record, MappedLists) else list(map(str, labels))


class ReaderWithLists(ReaderWrapper):
    """A reader whose ids are final and whose vertices are fixed, followed by its lists."""

    def __init__(self, reader: EdgeReader, context: ReadContext) -> None:
        super().__init__(reader)
        self._context = context
        self._lists = ListSource(context.options.lists)
        self._labels: Labels | None = None
        self.rereadable = reader.rereadable and self._lists.rereadable

    @property
    def nbytes(self) -> int:  # type: ignore[override]
        return self._reader.nbytes + plan(self._context).nbytes

    def read(self) -> Iterator[Array | ListBatch]:
        yield from self._reader.read()
        yield from read_lists(self._lists, self.finish(), self._context)
        self._context = attrs.evolve(self._context, notice=lambda _message: None)

    def finish(self) -> Labels:
        if self._labels is None:
            self._labels = self._reader.finish()
        return self._labels
