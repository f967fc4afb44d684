"""pandas and Arrow tables: a row is an edge, and the values in two columns are labels.

Columns of numbers, or of Arrow text, go through the compiled label table. Anything else
goes through a dict, which gives the caller its own objects back.
"""

import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from streamcolor._base.errors import InputError
from streamcolor._input.columns import choose_columns
from streamcolor._input.objects.arrow import arrow_edges, missing_end, pair_columns, whole_numbers
from streamcolor._input.objects.iterables import IterableReader
from streamcolor._input.reader import EdgeReader
from streamcolor._input.record_reader import RecordReader
from streamcolor._labels.codes import encode_integers
from streamcolor._labels.records import Edges
from streamcolor._labels.sequences import Labels, SpelledLabels
from streamcolor._text.context import ReadContext

_NAME = "the table"
_BATCH = 1 << 14


def pandas_reader(frame: Any, context: ReadContext) -> EdgeReader:
    if len(frame.columns) > 2 and frame.index.equals(frame.columns) and not context.options.columns:
        raise InputError(
            f"{_NAME} has the same names down and across, like an adjacency matrix. If it is one, "
            "pass networkx.from_pandas_adjacency(table). If not, name the ends with columns=."
        )
    levels = [level for level, name in enumerate(frame.index.names) if name is not None]
    names = [*frame.columns, *(frame.index.names[level] for level in levels)]
    width = len(frame.columns)
    ends = [
        frame.iloc[:, at] if at < width else frame.index.get_level_values(levels[at - width])
        for at in choose_columns(names, context.options.columns, _NAME, context.notice)
    ]
    if all(getattr(end.dtype, "storage", None) == "pyarrow" for end in ends):
        import pyarrow

        arrays = [pyarrow.array(end.array) for end in ends]
        table = pyarrow.table(arrays, names=[str(end.name) for end in ends])
        return _arrow_reader(
            lambda: table.to_batches(_BATCH), table.schema, context, "pandas", True
        )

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
    return _object_reader(
        lambda: ([piece.to_numpy(object).tolist() for piece in pieces] for _, pieces in slices()),
        context,
        "pandas",
        rereadable=True,
    )


def arrow_reader(table: Any, context: ReadContext) -> EdgeReader:
    """For a table, a record batch, or a reader of batches, which can be read only once."""
    ends = list(choose_columns(table.schema.names, context.options.columns, _NAME, context.notice))
    rereadable = hasattr(table, "select")
    wholes = getattr(table, "to_batches", lambda: [table])() if rereadable else table

    def batches() -> Iterator[Any]:
        for whole in wholes:
            chosen = whole.select(ends)
            for start in range(0, len(chosen), _BATCH):
                yield chosen.slice(start, _BATCH)

    return _arrow_reader(batches, [table.schema[at] for at in ends], context, "arrow", rereadable)


def _arrow_reader(
    batches: Callable[[], Iterable[Any]],
    fields: Iterable[Any],
    context: ReadContext,
    format: str,
    rereadable: bool,
) -> EdgeReader:
    from pyarrow import types

    kinds = [f.type.value_type if types.is_dictionary(f.type) else f.type for f in fields]
    is_text = all(str(kind) in ("string", "large_string", "string_view") for kind in kinds)
    if is_text or all(types.is_integer(kind) or types.is_floating(kind) for kind in kinds):
        return (_TextReader if is_text else RecordReader)(
            lambda: arrow_edges(batches(), _NAME),
            context,
            name=_NAME,
            format=format,
            rereadable=rereadable,
        )

    def columns() -> Iterator[list[list[Any]]]:
        done = 0
        for batch in batches():
            lists = [column.to_pylist() for column in batch.columns]
            for name, values in zip(batch.schema.names, lists, strict=True):
                if None in values:
                    raise missing_end(_NAME, done + values.index(None), name)
            yield lists
            done += len(batch)

    return _object_reader(columns, context, format, rereadable)


def _object_reader(
    columns: Callable[[], Iterable[list[list[Any]]]],
    context: ReadContext,
    format: str,
    rereadable: bool,
) -> EdgeReader:
    def pairs() -> Iterator[Any]:
        return itertools.chain.from_iterable(itertools.starmap(zip, columns()))

    reader = IterableReader(pairs, context, rereadable)
    reader.name, reader.format = _NAME, format
    return reader


class _TextReader(RecordReader):
    """Text stays text, also where all of it spells integers."""

    def finish(self) -> Labels:
        labels = super().finish()
        return SpelledLabels(labels) if len(labels) and not isinstance(labels[0], str) else labels
