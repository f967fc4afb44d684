"""Arrow tables and streams in memory, as those of polars and DuckDB are too."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from streamcolor._base.errors import InputError, import_extra
from streamcolor._input.objects.arrow_tables import ArrowTable, is_text
from streamcolor._input.objects.object_columns import BATCH, NAME, object_reader
from streamcolor._input.reader import EdgeReader
from streamcolor._input.record_reader import RecordReader
from streamcolor._input.tables.matrices import MatrixForm
from streamcolor._input.tables.shape import SAMPLE_ROWS
from streamcolor._labels.sequences import Labels, SpelledLabels
from streamcolor._text.context import ReadContext


def arrow_reader(table: Any, context: ReadContext) -> EdgeReader:
    """For a table, a record batch, or a reader of batches, which can be read only once."""
    if hasattr(table, "select"):
        wholes = getattr(table, "to_batches", lambda: [table])
        return batches_reader(table.schema, wholes, context, "arrow", True)
    return _streamed_reader(table, context, None)


def stream_reader(source: Any, context: ReadContext) -> EdgeReader:
    """For any table that offers Arrow's C stream interface, as those of polars and DuckDB do."""
    pyarrow = import_extra("pyarrow", "parquet", f"reading a {type(source).__name__}")

    def stream() -> Any:
        try:
            return pyarrow.RecordBatchReader.from_stream(source)
        except Exception as error:  # The other library runs its query here.
            raise InputError(f"cannot read this {type(source).__name__}: {error}") from error

    # An object that knows its length holds its rows, or can compute them again.
    return _streamed_reader(stream(), context, stream if hasattr(source, "__len__") else None)


def _streamed_reader(stream: Any, context: ReadContext, again: Any) -> EdgeReader:
    """The first batches are kept, for a look at the first rows before they are read."""
    first: list[Any] = []
    while sum(map(len, first)) <= max(SAMPLE_ROWS, len(stream.schema)):
        if (batch := next(iter(stream), None)) is None:
            break
        first.append(batch)
    if sum(map(len, first)) <= max(SAMPLE_ROWS, len(stream.schema)):
        return batches_reader(stream.schema, lambda: first, context, "arrow", again is not None)
    unread = [itertools.chain(first, stream)]

    def wholes() -> Any:
        return unread.pop() if unread else again()

    return batches_reader(stream.schema, wholes, context, "arrow", again is not None, head=first)


def batches_reader(
    schema: Any,
    wholes: Callable[[], Iterable[Any]],
    context: ReadContext,
    format: str,
    rereadable: bool,
    head: list[Any] | None = None,
) -> EdgeReader:
    from pyarrow import types

    def batches(places: list[int], source: Iterable[Any] | None = None) -> Iterator[Any]:
        count = 0
        for whole in wholes() if source is None else source:
            chosen = whole.select(places)
            count += len(chosen)
            for start in range(0, len(chosen), BATCH):
                yield chosen.slice(start, BATCH)
        # The length of a stream is known only once it has been read.
        if source is None and head is not None:
            table.check_rows(count)

    table = ArrowTable(schema, lambda places: batches(places, head), NAME)
    table.settle(context.options, context.notice, context.options.format == "matrix")
    if head is None:
        table.check_rows(sum(map(len, wholes())))
    settled, kinds = table.ends, table.types
    if isinstance(settled, MatrixForm):
        if head is not None:
            raise InputError(f"{NAME} has more rows than columns, so it is no adjacency matrix.")
        format = "matrix"
    are_numbers = [types.is_integer(kind) or types.is_floating(kind) for kind in kinds]
    are_text = format != "matrix" and all(map(is_text, kinds))
    if are_text or all(are_numbers) or isinstance(settled, MatrixForm):
        return (_TextReader if are_text else RecordReader)(
            lambda: table.records(batches),
            context,
            name=NAME,
            format=format,
            rereadable=rereadable,
        )

    def columns() -> Iterator[list[list[Any]]]:
        for batch in table.select(batches, settled):
            yield [column.to_pylist() for column in batch.columns]

    is_mixed = any(map(is_text, kinds)) and (any(are_numbers) or any(map(types.is_decimal, kinds)))
    return object_reader(
        columns,
        [table.names[at] for at in settled],
        context,
        format=format,
        rereadable=rereadable,
        is_mixed=is_mixed,
        has_floats=table.convert is not None,
    )


class _TextReader(RecordReader):
    """Text stays text, also where all of it spells integers."""

    def for_one_column(self) -> RecordReader:
        return _TextReader(tuple, self._context, name=self.name)

    def finish(self) -> Labels:
        labels = super().finish()
        return SpelledLabels(labels) if len(labels) and not isinstance(labels[0], str) else labels
