"""pandas and Arrow tables: a row is an edge, and the values in two columns are labels.

Columns of numbers, or of Arrow text, go through the compiled label table. Anything else
goes through a dict, which gives the caller its own objects back.
"""

import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import attrs
import numpy as np

from streamcolor._base.errors import InputError, import_extra
from streamcolor._base.kernel import Array
from streamcolor._input.columns import choose_columns
from streamcolor._input.matrices import MatrixForm
from streamcolor._input.names import well_known_columns
from streamcolor._input.objects.arrow import missing_end, pair_columns, whole_numbers
from streamcolor._input.objects.arrow_tables import ArrowTable, columns_of, is_text
from streamcolor._input.objects.dense import SAMPLE_ROWS, DenseReader, check_square, written
from streamcolor._input.objects.iterables import IterableReader
from streamcolor._input.objects.mixed import MixedReader
from streamcolor._input.reader import EdgeReader
from streamcolor._input.record_reader import RecordReader
from streamcolor._labels.codes import encode_integers
from streamcolor._labels.records import Edges
from streamcolor._labels.sequences import Labels, SpelledLabels
from streamcolor._text.context import ReadContext

_NAME = "the table"
_BATCH = 1 << 14


def _levels(frame: Any) -> list[int]:
    return [level for level, name in enumerate(frame.index.names) if name is not None]


def _first_rows(frame: Any) -> list[list[str]]:
    """Each begins with its name in the index."""
    head = frame.iloc[: SAMPLE_ROWS if len(frame.columns) <= SAMPLE_ROWS else 16]
    rows = zip(head.index, head.astype(object).to_numpy().tolist(), strict=True)
    return [[written(name), *map(written, row)] for name, row in rows]


def _matrix_form(frame: Any, rows: list[list[str]], given: bool) -> tuple[MatrixForm, bool] | None:
    """The form, and whether the names on its side are the index and not the first column."""
    top, is_whole = list(map(written, frame.columns)), len(rows) == len(frame)
    is_numbered = [type(axis).__name__ == "RangeIndex" for axis in (frame.index, frame.columns)]
    inner = [top, *(row[1:] for row in rows)]
    if given:
        if len(frame.columns) == len(frame) + 1:
            return MatrixForm(not is_numbered[1], True), False
        return MatrixForm(is_numbered[0] or not is_numbered[1], not is_numbered[0]), True
    is_square = len(frame.columns) == len(frame)
    # An index that only counts the rows names them only if the columns are counted alike.
    has_names = not is_numbered[0] or top == list(map(written, frame.index[: len(top)]))
    form = MatrixForm.of([["", *top], *rows], is_whole, True) if has_names else None
    if is_square and is_numbered == [False, True] and MatrixForm.of(rows, is_whole, False):
        form = form if form and form.is_sure else MatrixForm(False, True)
    if form and form.side:
        return form._replace(is_sure=form.is_sure and is_square), True
    if form := MatrixForm.of(inner, is_whole, True):
        # Rows that have names of their own, and other ones, are other vertices.
        is_foreign = not form.side and frame.index.dtype.kind not in "iu"
        return form._replace(is_sure=form.is_sure and not is_foreign), False
    return None


def _settle(frame: Any, context: ReadContext) -> tuple[int, int] | EdgeReader:
    columns, given = context.options.columns, context.options.format == "matrix"
    levels = _levels(frame)
    names = [*frame.columns, *(frame.index.names[level] for level in levels)]
    is_open = columns is None and not well_known_columns(list(map(str, names)), surely=True)
    sample = []
    if given or (is_open and (len(names) > 2 or frame.shape == (2, 2))):
        rows = _first_rows(frame)
        if found := _matrix_form(frame, rows, given):
            return _matrix_reader(frame, *found)
        outer = (frame.index[: len(rows)].get_level_values(level) for level in levels)
        sample = [[*row[1:], *map(written, more)] for row, *more in zip(rows, *outer, strict=True)]
    return choose_columns(names, columns, _NAME, context.notice, sample)


def _matrix_reader(frame: Any, form: MatrixForm, in_index: bool) -> EdgeReader:
    if not form.is_sure:
        raise InputError(f"{_NAME}: {form.doubt}")
    if form.side and not in_index:
        frame = frame.set_axis(frame.iloc[:, 0]).iloc[:, 1:]
    check_square(_NAME, *frame.shape)
    side = (frame.index if form.side else frame.columns).tolist()
    top = frame.columns.tolist() if form.top else side
    places = columns_of(_NAME, *([written(name, True) for name in names] for names in (top, side)))

    def rows(start: int, stop: int) -> Array:
        return np.asarray(frame.iloc[start:stop].to_numpy())

    return DenseReader(rows, np.argsort(places), side)


def pandas_ends(frame: Any, context: ReadContext) -> tuple[int, int] | None:
    """The places of the ends among the columns and the named levels, or None for a matrix."""
    settled = _settle(frame, context)
    return settled if isinstance(settled, tuple) else None


def pandas_reader(frame: Any, context: ReadContext) -> EdgeReader:
    if not isinstance(settled := _settle(frame, context), tuple):
        return settled
    width, levels = len(frame.columns), _levels(frame)
    ends = [
        frame.iloc[:, at] if at < width else frame.index.get_level_values(levels[at - width])
        for at in settled
    ]
    if all(getattr(end.dtype, "storage", None) == "pyarrow" for end in ends):
        import pyarrow

        arrays = [pyarrow.array(end.array) for end in ends]
        table = pyarrow.table(arrays, names=[str(end.name) for end in ends])
        # The two columns are chosen already, whatever their names may suggest.
        chosen = attrs.evolve(context, options=attrs.evolve(context.options, columns=[1, 2]))
        return _arrow_reader(table.schema, table.to_batches, chosen, "pandas", True)

    def slices() -> Iterator[tuple[int, list[Any]]]:
        for start in range(0, len(frame), _BATCH):
            pieces = [end.array[start : start + _BATCH] for end in ends]
            for end, piece in zip(ends, pieces, strict=True):
                if (missing := np.asarray(piece.isna())).any():
                    raise missing_end(_NAME, start + int(missing.argmax()), end.name)
            yield start, pieces

    def records() -> Iterator[Edges]:
        for start, pieces in slices():
            columns = [np.asarray(piece) for piece in pieces]
            for side, values in enumerate(columns):
                if values.dtype.kind == "f":
                    columns[side] = whole_numbers(values, _NAME, ends[side].name, start)
            yield pair_columns(*map(encode_integers, columns))

    if all(end.dtype.kind in "iuf" for end in ends):
        return RecordReader(records, context, name=_NAME, format="pandas", rereadable=True)
    kinds = {kind for end in ends for kind in _kinds_in(end)}
    return _object_reader(
        lambda: ([piece.to_numpy(object).tolist() for piece in pieces] for _, pieces in slices()),
        context,
        "pandas",
        True,
        MixedReader.is_for(kinds),
    )


def _kinds_in(column: Any) -> set[type]:
    values = getattr(column.dtype, "categories", column)
    return set(map(type, values if values.dtype == object else values.array[:1]))


def arrow_reader(table: Any, context: ReadContext) -> EdgeReader:
    """For a table, a record batch, or a reader of batches, which can be read only once."""
    if hasattr(table, "select"):
        wholes = getattr(table, "to_batches", lambda: [table])
        return _arrow_reader(table.schema, wholes, context, "arrow", True)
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
        return _arrow_reader(stream.schema, lambda: first, context, "arrow", again is not None)
    unread = [itertools.chain(first, stream)]

    def wholes() -> Any:
        return unread.pop() if unread else again()

    return _arrow_reader(stream.schema, wholes, context, "arrow", again is not None, head=first)


def _arrow_reader(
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
            for start in range(0, len(chosen), _BATCH):
                yield chosen.slice(start, _BATCH)
        # The length of a stream is known only once it has been read.
        if source is None and head is not None:
            table.check_rows(count)

    table = ArrowTable(schema, lambda places: batches(places, head), _NAME)
    table.settle(context.options, context.notice, context.options.format == "matrix")
    if head is None:
        table.check_rows(sum(map(len, wholes())))
    settled, kinds = table.ends, table.types
    if isinstance(settled, MatrixForm):
        if head is not None:
            raise InputError(f"{_NAME} has more rows than columns, so it is no adjacency matrix.")
        format = "matrix"
    are_numbers = [types.is_integer(kind) or types.is_floating(kind) for kind in kinds]
    are_text = format != "matrix" and all(map(is_text, kinds))
    if are_text or all(are_numbers) or isinstance(settled, MatrixForm):
        return (_TextReader if are_text else RecordReader)(
            lambda: table.records(batches),
            context,
            name=_NAME,
            format=format,
            rereadable=rereadable,
        )

    def columns() -> Iterator[list[list[Any]]]:
        done = 0
        for batch in table.select(batches, settled):
            lists = [column.to_pylist() for column in batch.columns]
            for name, values in zip(batch.schema.names, lists, strict=True):
                if None in values:
                    raise missing_end(_NAME, done + values.index(None), name)
            yield lists
            done += len(batch)

    is_mixed = any(map(is_text, kinds)) and (any(are_numbers) or any(map(types.is_decimal, kinds)))
    return _object_reader(columns, context, format, rereadable, is_mixed)


def _object_reader(
    columns: Callable[[], Iterable[list[list[Any]]]],
    context: ReadContext,
    format: str,
    rereadable: bool,
    is_mixed: bool,
) -> EdgeReader:
    def pairs() -> Iterator[Any]:
        return itertools.chain.from_iterable(itertools.starmap(zip, columns()))

    reader = (MixedReader if is_mixed else IterableReader)(pairs, context, rereadable)
    reader.name, reader.format = _NAME, format
    return reader


class _TextReader(RecordReader):
    """Text stays text, also where all of it spells integers."""

    def for_one_column(self) -> RecordReader:
        return _TextReader(tuple, self._context, name=self.name)

    def finish(self) -> Labels:
        labels = super().finish()
        return SpelledLabels(labels) if len(labels) and not isinstance(labels[0], str) else labels
