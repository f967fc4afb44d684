"""Feeds made of the records that formats yield."""

import contextlib
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import attrs
import numpy as np

from streamcolor._base.errors import InputError, PluginError, UsageError
from streamcolor._base.kernel import Array
from streamcolor._base.wording import flag
from streamcolor._input.lists.checking import ListChecker, checked_lists
from streamcolor._input.lists.sources import ListSource
from streamcolor._input.reader import EdgeReader, ListBatch
from streamcolor._labels.records import Edges, Lists, Record, VertexRange, Vertices
from streamcolor._labels.sequences import Labels, RangeLabels, quote
from streamcolor._labels.table import LabelError, LabelTable
from streamcolor._text.buffers import plan
from streamcolor._text.context import ReadContext


class RecordReader(EdgeReader):
    """Numbers the labels in records, and follows the edges with the lists of the options."""

    def __init__(
        self,
        records: Callable[[], Iterable[Record]],
        context: ReadContext,
        *,
        name: str = "the input",
        format: str | None = None,
        rereadable: bool = False,
    ) -> None:
        self.name, self.format = name, format
        self._given_records, self._context = records, context
        self._table = LabelTable(context.budget)
        lists = context.options.lists
        self._lists = None if lists is None else ListSource(lists)
        self.rereadable = rereadable and (self._lists is None or self._lists.rereadable)
        self._place = name
        self._buffers = plan(context).nbytes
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
            self._context = attrs.evolve(self._context, notice=lambda _message: None)
        self._was_read = True
        self._buffers = plan(self._context).nbytes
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

    def _records(self) -> Iterable[Record]:
        """A subclass overrides this, and never passes a method of its own as `records`.

        That would be a reference cycle, and keep the label table in memory during the passes.
        """
        return self._given_records()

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
                elif self._context.embedded_lists:
                    ids = self._table.ids(record.codes, record.text)
                    yield checker.embedded(record, ids, self._place)

    def for_one_column(self) -> "RecordReader":
        """A reader with no labels yet, which numbers labels as this one does."""
        return RecordReader(tuple, self._context, name=self.name)

    def read_apart(self, first: Any, second: Any) -> Iterator[tuple[Array, Array]]:
        """In place of `read`: each column's ids, from a reader that `for_one_column` gave."""
        try:
            for record in self._records():
                if isinstance(record, Edges):
                    (ones, others), text = _checked(record, record.codes, (2,)).T, record.text
                    yield first._table.ids(ones, text), second._table.ids(others, text)
                elif isinstance(record, Vertices):
                    first._table.ids(record.codes, record.text)
        except LabelError as error:
            raise InputError(f"{self._place}: {error}") from None

    def _wants(self, _lists: ListSource) -> bool:
        return True

    def _given_lists(self, lists: ListSource, checker: ListChecker) -> Iterator[ListBatch]:
        fixed = self.declares_order or self._context.options.num_vertices is not None
        before = self._num_labels()

        def number(record: Lists) -> Array:
            if fixed and not (known := self._knows(record.codes, record.text)).all():
                return np.where(known, 0, -1)
            return self._list_ids(record)

        yield from checked_lists(lists, self._context, self._knows, number, checker)
        if added := self._num_labels() - before:
            self._context.notice(
                f"{lists.name}: added the vertices that have a list and no edge: {added:,}."
            )

    def _num_labels(self) -> int:
        return len(self._table)

    def _knows(self, codes: Array, text: Array) -> Array:
        return self._table.has(codes, text)

    def _list_ids(self, record: Lists) -> Array:
        return self._table.ids(record.codes, record.text)

    def _apply_num_vertices(self) -> None:
        count = self._context.options.num_vertices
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
                self._context.notice(f"{self.name}: {remark}")
        return self._counted(labels)

    def _counted(self, labels: Labels) -> Labels:
        count = self._context.options.num_vertices
        if count is None or len(labels) == count:
            return labels
        if self.declares_order:
            raise InputError(
                f"{self.name} declares {len(labels):,} vertices, not {flag('num_vertices', count)}."
            )
        allowed = RangeLabels(int(count))
        outside = next(label for label in labels if allowed.find([label])[0] < 0)
        raise InputError(
            f"{self.name}: with {flag('num_vertices', count)} the vertices are 0 to "
            f"{count - 1}, and {quote(outside)} is not one of them."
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
