"""Feeds made of the records that formats yield."""

import contextlib
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import attrs
import numpy as np

from streamcolor._errors import InputError, PluginError, UsageError
from streamcolor._input.detection import Chosen, Detector
from streamcolor._input.feed import Feed, ListBatch, Reading
from streamcolor._input.file import InputFile
from streamcolor._input.inputs import Inputs
from streamcolor._input.list_sources import ListSource
from streamcolor._input.lists import ListChecker
from streamcolor._input.records import Edges, Lists, Record, VertexRange, Vertices
from streamcolor._input.room import plan
from streamcolor._input.table import LabelError, LabelTable
from streamcolor._kernel import Array
from streamcolor._labels import Labels, RangeLabels, quote


class RecordFeed(Feed):
    """Numbers the labels in records, and follows the edges with the lists of the options."""

    def __init__(
        self,
        records: Callable[[], Iterable[Record]],
        reading: Reading,
        *,
        name: str = "the input",
        format: str | None = None,
        rereadable: bool = False,
    ) -> None:
        self.name, self.format = name, format
        self._records, self._reading = records, reading
        self._table = LabelTable(reading.budget)
        lists = reading.options.lists
        self._lists = None if lists is None else ListSource(lists)
        self.rereadable = rereadable and (self._lists is None or self._lists.rereadable)
        self._place = name
        self._buffers = plan(reading).nbytes
        self._was_read = self._finished = False
        self._range: VertexRange | None = None

    @property
    def nbytes(self) -> int:  # type: ignore[override]
        return self._table.nbytes + self._table._headroom + self._buffers

    def read(self) -> Iterator[Array | ListBatch]:
        if self._was_read:
            if not self.rereadable:
                raise UsageError(f"{self.name} can be read only once.")
            self.finish()
            self._reading = attrs.evolve(self._reading, notice=lambda _message: None)
        self._was_read = True
        self._buffers = plan(self._reading).nbytes
        checker = ListChecker()
        try:
            yield from self._edges(checker)
            self._apply_num_vertices()
            if self._lists is not None and self._wants(self._lists):
                self._place = self._lists.name
                yield from self._given_lists(self._lists, checker)
        except LabelError as error:
            raise InputError(f"{self._place}: {error}") from None
        self._buffers = 0

    def _edges(self, checker: ListChecker) -> Iterator[Array | ListBatch]:
        records = iter(self._records())
        with contextlib.ExitStack() as stack:
            stack.callback(getattr(records, "close", lambda: None))
            for record in records:
                if isinstance(record, Edges):
                    if len(_checked(record, record.codes, (2,))):
                        yield self._table.ids(record.codes, record.text)
                elif isinstance(record, Vertices):
                    self._table.ids(_checked(record, record.codes, ()), record.text)
                elif isinstance(record, VertexRange):
                    self._table.add_range(*record)
                    self._range = record
                elif not isinstance(record, Lists):
                    raise PluginError(f"the format {self.format} gave {quote(record)}, no record.")
                elif self._reading.embedded_lists:
                    ids = self._table.ids(record.codes, record.text)
                    yield checker.batch(record, ids, self._place)

    def _wants(self, _lists: ListSource) -> bool:
        return True

    def _given_lists(self, lists: ListSource, checker: ListChecker) -> Iterator[ListBatch]:
        fixed = self.declares_order or self._reading.options.num_vertices is not None
        before = self._num_labels()
        for record in lists.records(self._reading, self._knows):
            if fixed:
                checker.refuse_unknown(record, self._knows(record.codes, record.text), lists.name)
            yield checker.batch(record, self._list_ids(record), lists.name)
        if added := self._num_labels() - before:
            self._reading.notice(
                f"{lists.name}: added the vertices that have a list and no edge: {added:,}."
            )

    def _num_labels(self) -> int:
        return len(self._table)

    def _knows(self, codes: Array, text: Array) -> Array:
        return self._table.has(codes, text)

    def _list_ids(self, record: Lists) -> Array:
        return self._table.ids(record.codes, record.text)

    def _apply_num_vertices(self) -> None:
        count = self._reading.options.num_vertices
        self._place = self.name
        if count is not None and not self.declares_order:
            self._table.add_range(0, int(count))

    def finish(self) -> Labels:
        try:
            labels = self._table.finish()
        except LabelError as error:
            raise InputError(f"{self.name}: {error}") from None
        if not self._finished:
            self._finished = True
            for remark in self._table._remarks():
                self._reading.notice(f"{self.name}: {remark}")
        return self._counted(labels)

    def _counted(self, labels: Labels) -> Labels:
        count = self._reading.options.num_vertices
        if count is None or len(labels) == count:
            return labels
        if self.declares_order:
            raise InputError(
                f"{self.name} declares {len(labels):,} vertices, not num_vertices={count}."
            )
        allowed = RangeLabels(int(count))
        outside = next(label for label in labels if allowed.find([label])[0] < 0)
        raise InputError(
            f"{self.name}: with num_vertices={count} the vertices are 0 to {count - 1}, "
            f"and {quote(outside)} is not one of them."
        )

    def renumber(self, ids: Array) -> None:
        self._table.renumber(ids)


def _checked(record: Record, codes: Any, row: tuple[int, ...]) -> Array:
    if not (
        isinstance(codes, np.ndarray)
        and codes.ndim == len(row) + 1
        and codes.shape[1:] == row
        and np.can_cast(codes.dtype, np.int64)
    ):
        shape = "(k, 2)" if row else "(k,)"
        raise PluginError(f"{type(record).__name__}.codes must be an int64 array of shape {shape}.")
    return codes


class FileFeed(RecordFeed):
    """Shards of one graph, each in a format of its own."""

    def __init__(self, inputs: Inputs, reading: Reading, named: Chosen | None) -> None:
        self._inputs, self._named = inputs, named
        self._detector = Detector(reading.notice)
        self._chosen: list[Chosen] = []
        origins = inputs._all_origins()
        others = len(origins) - 1
        super().__init__(
            self._file_records,
            reading,
            name=origins[0].name + (f" and {others} more" if others else ""),
            rereadable=all(origin.rereadable for origin in origins),
        )
        streams = [*origins, *([self._lists.origin] if self._lists and self._lists.origin else [])]
        streams = [origin for origin in streams if not origin.rereadable]
        for index, origin in enumerate(streams):
            if any(origin.same_file(earlier) for earlier in streams[:index]):
                raise UsageError(f"{origin.name} is given twice, and can be read only once.")
        with inputs._first() as file:
            self.first = self._choose(0, file)

    def _choose(self, index: int, file: InputFile) -> Chosen:
        if index == len(self._chosen):
            chosen = self._named or self._detector.detect(file)
            if chosen.generates and index:
                raise file.error(f"a {chosen.name} file cannot be mixed with files of edges.")
            self._chosen.append(chosen)
            self.format = ", ".join(dict.fromkeys(one.name for one in self._chosen))
            if len(self._inputs._all_origins()) == 1:
                chosen.check(self._reading.options)
        return self._chosen[index]

    def _file_records(self) -> Iterator[Record]:
        all_declared = True
        with contextlib.closing(self._inputs._files(self._reading)) as files:
            for index, file in enumerate(files):
                self._place, self._range = file.name, None
                yield from self._choose(index, file).plugin.read(file)
                all_declared &= self._range is not None
        self.declares_order = all_declared

    def _wants(self, lists: ListSource) -> bool:
        """Not if they are those of a graph file, which have just been read."""
        origin = lists.origin
        if origin is None or not self._reading.embedded_lists:
            return True
        return not any(map(origin.same_file, self._inputs._all_origins()))
