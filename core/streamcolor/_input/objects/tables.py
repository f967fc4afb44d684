"""pandas and Arrow tables: a row is an edge, and the values in two columns are labels.

Columns of numbers, or of Arrow text, go through the compiled label table. Anything else
goes through a dict, which gives the caller its own objects back.
"""

import functools
import itertools
import operator
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import attrs
import numpy as np

from streamcolor._base.errors import InputError, import_extra
from streamcolor._base.kernel import Array
from streamcolor._input.objects.arrays import DenseReader
from streamcolor._input.objects.arrow import missing_end, pair_columns, whole_numbers
from streamcolor._input.objects.arrow_tables import ArrowTable, is_text
from streamcolor._input.objects.iterables import IterableReader
from streamcolor._input.objects.mixed import MixedReader
from streamcolor._input.reader import EdgeReader
from streamcolor._input.record_reader import RecordReader
from streamcolor._input.spellings import whole_float_ids, without_fraction, written
from streamcolor._input.tables.columns import Ends, Settled, keeps_lone_ends, lone_ends_notice
from streamcolor._input.tables.dense import DenseMatrix
from streamcolor._input.tables.matrices import MatrixForm
from streamcolor._input.tables.shape import SAMPLE_ROWS, Sample, shape_of
from streamcolor._labels.codes import encode_integers
from streamcolor._labels.records import Record, Vertices
from streamcolor._labels.sequences import Labels, SpelledLabels
from streamcolor._text.context import ReadContext

_NAME = "the table"
_BATCH = 1 << 14


def _levels(frame: Any) -> list[int]:
    return [level for level, name in enumerate(frame.index.names) if name is not None]


def _is_counted(axis: Any) -> bool:
    return type(axis).__name__ == "RangeIndex"


def _repeats_columns(frame: Any) -> bool:
    """Whether the index has the names that the columns have, and not just as it counts the rows."""
    if _is_counted(frame.index) and len(frame) != len(frame.columns):
        return False
    return {*map(written, frame.index[: len(frame.columns) + 1])} <= {*map(written, frame.columns)}


def _sample(frame: Any, in_index: bool) -> Sample:
    head = frame.iloc[: SAMPLE_ROWS if len(frame.columns) <= SAMPLE_ROWS else 16]
    cells = [list(map(written, row)) for row in head.astype(object).to_numpy().tolist()]
    levels = [head.index.get_level_values(level) for level in _levels(frame)]
    rows = [[*row, *map(written, more)] for row, *more in zip(cells, *levels, strict=True)]
    grid = [list(map(written, frame.columns)), *cells]
    if in_index:
        grid = [[written(name), *row] for name, row in zip(["", *head.index], grid, strict=True)]
    return Sample(rows, grid, len(head) == len(frame))


def _settle(frame: Any, context: ReadContext) -> tuple[int, int] | EdgeReader:
    options, given = context.options, context.options.format == "matrix"
    names = [*frame.columns, *(frame.index.names[level] for level in _levels(frame))]
    repeats, has_top = _repeats_columns(frame), not _is_counted(frame.columns)
    in_index = repeats or (has_top and frame.index.dtype.kind not in "iu")
    look = functools.partial(_sample, frame, in_index)
    shape = shape_of(names, look, options, _NAME, context.notice, is_matrix=given)
    if isinstance(shape, Ends):
        return shape[:2]
    if not in_index and (len(frame.columns) == len(frame) + 1 if given else shape.side):
        frame = frame.set_axis(frame.iloc[:, 0]).iloc[:, 1:]
        return _matrix_reader(frame, has_top or not given, True)
    # Rows with names of their own name the vertices where the columns are only counted.
    has_side = in_index or (not _is_counted(frame.index) and (given or not has_top))
    return _matrix_reader(frame, has_top or repeats or not has_side, has_side)


def _matrix_reader(frame: Any, has_top: bool, has_side: bool) -> EdgeReader:
    def error(problem: str) -> InputError:
        return InputError(f"{_NAME}: {problem}")

    side, top = ([written(name, True) for name in axis] for axis in frame.axes)
    matrix = DenseMatrix(top if has_top else len(top), side if has_side else None, error, True)
    matrix.check_square(len(frame))
    labels = frame.index if matrix.names is side else frame.columns
    return DenseReader(
        lambda start, stop: frame.iloc[start:stop].to_numpy(), matrix, labels.tolist()
    )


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
        both = [1, 2] if keeps_lone_ends(context.options) else Settled([1, 2])
        chosen = attrs.evolve(context, options=attrs.evolve(context.options, columns=both))
        return _arrow_reader(table.schema, table.to_batches, chosen, "pandas", True)

    keeps_lone = keeps_lone_ends(context.options)

    def slices() -> Iterator[tuple[int, list[Any], Array]]:
        """The number of a batch's first row, its two columns, and which rows lack a second end."""
        for start in range(0, len(frame), _BATCH):
            pieces = [end.array[start : start + _BATCH] for end in ends]
            gaps = [np.asarray(piece.isna()) for piece in pieces]
            for end, missing in zip(ends, gaps[:1] if keeps_lone else gaps, strict=False):
                if missing.any():
                    raise missing_end(_NAME, start + int(missing.argmax()), end.name)
            yield start, pieces, gaps[1]

    def records() -> Iterator[Record]:
        for start, (ones, others), lone in slices():
            # A zero holds the place of a missing end, so that a fault is named by its true row.
            columns = [np.asarray(ones), np.asarray(others.fillna(0) if lone.any() else others)]
            for side, values in enumerate(columns):
                if values.dtype.kind == "f":
                    columns[side] = whole_numbers(values, _NAME, ends[side].name, start)
            edges = pair_columns(*map(encode_integers, columns))
            if lone.any():
                yield Vertices(edges.codes[lone, 0], edges.text)
            yield edges._replace(codes=edges.codes[~lone]) if lone.any() else edges

    def objects() -> Iterator[list[list[Any]]]:
        for _, pieces, lone in slices():
            ones, others = (piece.to_numpy(object) for piece in pieces)
            yield [ones.tolist(), np.where(lone, None, others).tolist()]

    if keeps_lone and (count := int(ends[1].isna().sum())):
        context.notice(f"{_NAME}: {lone_ends_notice(count)}")
    if all(end.dtype.kind in "iuf" for end in ends):
        return RecordReader(records, context, name=_NAME, format="pandas", rereadable=True)
    kinds = {kind for end in ends for kind in _kinds_in(end)}
    has_floats = False
    if any(issubclass(kind, str) for kind in kinds) and not context.options.two_kinds:
        first = ([written(cell, True) for cell in end.array[:SAMPLE_ROWS]] for end in ends)
        has_floats = bool(
            whole_float_ids(
                filter(all, zip(*first, strict=True)),
                lambda message: context.notice(f"{_NAME}: {message}"),
            )
        )
    return _object_reader(objects, context, "pandas", True, MixedReader.is_for(kinds), has_floats)


def _kinds_in(column: Any) -> set[type]:
    values = getattr(column.dtype, "categories", column)
    return set(map(type, values.dropna() if values.dtype == object else values.dropna().array[:1]))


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

    keeps_lone, notices = keeps_lone_ends(context.options), [context.notice]

    def columns() -> Iterator[list[list[Any]]]:
        done = count = 0
        for batch in table.select(batches, settled):
            lists = [column.to_pylist() for column in batch.columns]
            for name, values in zip(
                batch.schema.names, lists[:1] if keeps_lone else lists, strict=False
            ):
                if None in values:
                    raise missing_end(_NAME, done + values.index(None), name)
            yield lists
            done, count = done + len(batch), count + lists[1].count(None)
        # Only the first reading gives the notice.
        if count and notices:
            notices.pop()(f"{_NAME}: {lone_ends_notice(count)}")

    is_mixed = any(map(is_text, kinds)) and (any(are_numbers) or any(map(types.is_decimal, kinds)))
    return _object_reader(columns, context, format, rereadable, is_mixed, bool(table.convert))


def _object_reader(
    columns: Callable[[], Iterable[list[list[Any]]]],
    context: ReadContext,
    format: str,
    rereadable: bool,
    is_mixed: bool,
    has_floats: bool,
) -> EdgeReader:
    """`columns` gives both columns in batches, with None for a second end that may be missing.

    `has_floats` says that text such as "2.0" stands for the id 2.
    """
    alone: list[Any] = []

    def pairs(ones: list[Any], others: list[Any]) -> Iterable[tuple[Any, Any]]:
        if has_floats:
            ones, others = (
                [without_fraction(cell) if isinstance(cell, str) else cell for cell in column]
                for column in (ones, others)
            )
        rows = zip(ones, others, strict=True)
        if not any(map(operator.is_, others, itertools.repeat(None))):
            return rows
        alone.extend(one for one, other in zip(ones, others, strict=True) if other is None)
        return (row for row in rows if row[1] is not None)

    def every_pair() -> Iterator[Any]:
        return itertools.chain.from_iterable(itertools.starmap(pairs, columns()))

    reader = (MixedReader if is_mixed else IterableReader)(every_pair, context, rereadable)
    reader.name, reader.format, reader.alone = _NAME, format, alone
    return reader


class _TextReader(RecordReader):
    """Text stays text, also where all of it spells integers."""

    def for_one_column(self) -> RecordReader:
        return _TextReader(tuple, self._context, name=self.name)

    def finish(self) -> Labels:
        labels = super().finish()
        return SpelledLabels(labels) if len(labels) and not isinstance(labels[0], str) else labels
