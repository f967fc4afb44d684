"""pandas frames: a row is an edge, and the values in two columns are labels.

Columns of numbers, or of Arrow text, go through the compiled label table.
"""

import functools
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from streamcolor._base.errors import InputError
from streamcolor._input.objects.arrays import DenseReader
from streamcolor._input.objects.arrow import missing_end, pair_columns, whole_numbers
from streamcolor._input.objects.arrow_readers import batches_reader
from streamcolor._input.objects.mixed import MixedReader
from streamcolor._input.objects.object_columns import BATCH, NAME, object_reader
from streamcolor._input.reader import EdgeReader
from streamcolor._input.record_reader import RecordReader
from streamcolor._input.spellings import whole_float_ids, written
from streamcolor._input.tables.columns import Ends, Settled, keeps_lone_ends, lone_ends_notice
from streamcolor._input.tables.dense import DenseMatrix
from streamcolor._input.tables.shape import SAMPLE_ROWS, Sample, shape_of
from streamcolor._labels.codes import encode_integers
from streamcolor._labels.records import Record, Vertices
from streamcolor._text.context import ReadContext


def pandas_ends(frame: Any, context: ReadContext) -> tuple[int, int] | None:
    """The places of the ends among the columns and the named levels, or None for a matrix."""
    settled = _settle(frame, context)
    return settled if isinstance(settled, tuple) else None


def pandas_reader(frame: Any, context: ReadContext) -> EdgeReader:
    # The order of pairs matters, and a named index stands first when the frame is shown or saved.
    if context.options.two_kinds and context.options.columns is None and _levels(frame):
        frame = frame.reset_index(_levels(frame), allow_duplicates=True)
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
        return batches_reader(table.schema, table.to_batches, chosen, "pandas", True)

    if all(end.dtype.kind in "iuf" for end in ends):
        if keeps_lone_ends(context.options) and (count := int(ends[1].isna().sum())):
            context.notice(f"{NAME}: {lone_ends_notice(count)}")
        records = functools.partial(_numbers, ends, keeps_lone_ends(context.options))
        return RecordReader(records, context, name=NAME, format="pandas", rereadable=True)

    def objects() -> Iterator[list[list[Any]]]:
        for start in range(0, len(frame), BATCH):
            yield [_with_gaps_as_none(end.array[start : start + BATCH]) for end in ends]

    kinds = {kind for end in ends for kind in _kinds_in(end)}
    convert = None
    if any(issubclass(kind, str) for kind in kinds) and not context.options.two_kinds:
        first = ([written(cell, True) for cell in end.array[:SAMPLE_ROWS]] for end in ends)
        convert = whole_float_ids(
            zip(*first, strict=True), lambda message: context.notice(f"{NAME}: {message}")
        )
    return object_reader(
        objects,
        [end.name for end in ends],
        context,
        format="pandas",
        is_mixed=MixedReader.is_for(kinds),
        has_floats=convert is not None,
    )


def _with_gaps_as_none(piece: Any) -> list[Any]:
    values = piece.to_numpy(object, copy=True)
    values[np.asarray(piece.isna())] = None
    return list(values.tolist())


def _numbers(ends: list[Any], keeps_lone: bool) -> Iterator[Record]:
    for start in range(0, len(ends[0]), BATCH):
        columns = []
        for end in ends:
            piece = end.array[start : start + BATCH]
            if (gaps := np.asarray(piece.isna())).any():
                if end is ends[0] or not keeps_lone:
                    raise missing_end(NAME, start + int(gaps.argmax()), end.name)
                # A zero holds the place of a missing end, so that the rows keep their numbers.
                piece = piece.fillna(0)
            values = np.asarray(piece)
            if values.dtype.kind == "f":
                values = whole_numbers(values, NAME, end.name, start)
            columns.append(encode_integers(values))
        edges = pair_columns(*columns)
        if gaps.any():
            yield Vertices(edges.codes[gaps, 0], edges.text)
            edges = edges._replace(codes=edges.codes[~gaps])
        yield edges


def _kinds_in(column: Any) -> set[type]:
    """The types of the values. Those of missing values do not count."""
    values = getattr(column.dtype, "categories", column)
    if values.dtype != object:
        return set(map(type, values.array[:BATCH].dropna()[:1]))
    return set(map(type, values.dropna() if values.hasnans else values))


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
    shape = shape_of(names, look, options, NAME, context.notice, is_matrix=given)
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
        return InputError(f"{NAME}: {problem}")

    side, top = ([written(name, True) for name in axis] for axis in frame.axes)
    matrix = DenseMatrix(top if has_top else len(top), side if has_side else None, error, True)
    matrix.check_square(len(frame))
    labels = frame.index if matrix.names is side else frame.columns
    return DenseReader(
        lambda start, stop: frame.iloc[start:stop].to_numpy(), matrix, labels.tolist()
    )
