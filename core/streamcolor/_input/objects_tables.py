"""pandas and Arrow tables: a row is an edge, and the values in two columns are labels.

Columns of numbers, or of Arrow text, go through the compiled label table. Anything else
goes through a dict, which gives the caller its own objects back.
"""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from streamcolor._errors import InputError
from streamcolor._input.columns import choose_columns
from streamcolor._input.feed import Feed, Reading
from streamcolor._input.iterables import IterableFeed
from streamcolor._input.objects_columns import (
    arrow_edges,
    encode_integers,
    missing_end,
    pair_columns,
    whole_numbers,
)
from streamcolor._input.reader import RecordFeed
from streamcolor._input.records import Edges
from streamcolor._kernel import Array
from streamcolor._labels import Labels

_NAME = "the table"
_BATCH = 1 << 14


def pandas_feed(frame: Any, reading: Reading) -> Feed:
    if len(frame.columns) > 2 and frame.index.equals(frame.columns) and not reading.options.columns:
        raise InputError(
            f"{_NAME} has the same names down and across, like an adjacency matrix. If it is one, "
            "pass networkx.from_pandas_adjacency(table). If not, name the ends with columns=."
        )
    levels = [level for level, name in enumerate(frame.index.names) if name is not None]
    names = [*frame.columns, *(frame.index.names[level] for level in levels)]
    width = len(frame.columns)
    ends = [
        frame.iloc[:, at] if at < width else frame.index.get_level_values(levels[at - width])
        for at in choose_columns(names, reading.options.columns, _NAME, reading.notice)
    ]
    if all(getattr(end.dtype, "storage", None) == "pyarrow" for end in ends):
        import pyarrow

        arrays = [pyarrow.array(end.array) for end in ends]
        table = pyarrow.table(arrays, names=[str(end.name) for end in ends])
        return _arrow_feed(lambda: table.to_batches(_BATCH), table.schema, reading, "pandas", True)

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
        return RecordFeed(records, reading, name=_NAME, format="pandas", rereadable=True)
    return _object_feed(
        lambda: ([piece.to_numpy(object).tolist() for piece in pieces] for _, pieces in slices()),
        reading,
        "pandas",
        rereadable=True,
    )


def arrow_feed(table: Any, reading: Reading) -> Feed:
    """For a table, a record batch, or a reader of batches, which can be read only once."""
    ends = list(choose_columns(table.schema.names, reading.options.columns, _NAME, reading.notice))
    rereadable = hasattr(table, "select")
    wholes = getattr(table, "to_batches", lambda: [table])() if rereadable else table

    def batches() -> Iterator[Any]:
        for whole in wholes:
            chosen = whole.select(ends)
            for start in range(0, len(chosen), _BATCH):
                yield chosen.slice(start, _BATCH)

    return _arrow_feed(batches, [table.schema[at] for at in ends], reading, "arrow", rereadable)


def _arrow_feed(
    batches: Callable[[], Iterable[Any]],
    fields: Iterable[Any],
    reading: Reading,
    format: str,
    rereadable: bool,
) -> Feed:
    from pyarrow import types

    kinds = [f.type.value_type if types.is_dictionary(f.type) else f.type for f in fields]
    is_text = all(str(kind) in ("string", "large_string", "string_view") for kind in kinds)
    if is_text or all(types.is_integer(kind) or types.is_floating(kind) for kind in kinds):
        return (_TextFeed if is_text else RecordFeed)(
            lambda: arrow_edges(batches(), _NAME),
            reading,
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

    return _object_feed(columns, reading, format, rereadable)


def _object_feed(
    columns: Callable[[], Iterable[list[list[Any]]]],
    reading: Reading,
    format: str,
    rereadable: bool,
) -> Feed:
    def pairs() -> Iterator[Any]:
        return itertools.chain.from_iterable(itertools.starmap(zip, columns()))

    feed = IterableFeed(pairs, reading, rereadable)
    feed.name, feed.format = _NAME, format
    return feed


class _TextFeed(RecordFeed):
    """Text stays text, also where all of it spells integers."""

    def finish(self) -> Labels:
        labels = super().finish()
        return _Written(labels) if len(labels) and not isinstance(labels[0], str) else labels


class _Written(Labels):
    def __init__(self, numbers: Labels) -> None:
        self._numbers = numbers
        self.nbytes = numbers.nbytes

    def __len__(self) -> int:
        return len(self._numbers)

    def take(self, vertices: Array) -> list[Any]:
        return list(map(str, self._numbers.take(vertices)))

    def find(self, labels: Sequence[Any]) -> Array:
        return self._numbers.find(labels)
