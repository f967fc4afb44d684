"""Two columns of Python objects. They go through a dict, which keeps the caller's objects."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from streamcolor._input.objects.arrow import missing_end
from streamcolor._input.objects.iterables import IterableReader
from streamcolor._input.objects.mixed import MixedReader
from streamcolor._input.spellings import without_fraction
from streamcolor._input.tables.columns import keeps_lone_ends, lone_ends_notice
from streamcolor._text.context import ReadContext

NAME = "the table"
BATCH = 1 << 14


def object_reader(
    batches: Callable[[], Iterable[list[list[Any]]]],
    names: Sequence[object],
    context: ReadContext,
    *,
    format: str,
    rereadable: bool = True,
    is_mixed: bool,
    has_floats: bool,
) -> IterableReader:
    """Each of the `batches` has both columns, with None for a missing value.

    `is_mixed` says that they hold numbers and text, and `has_floats` that text such as "2.0"
    stands for the id 2.
    """
    alone: list[Any] = []
    # Only the first reading gives a notice.
    notices = [context.notice]

    def pairs() -> Iterator[Iterable[tuple[Any, Any]]]:
        done = 0
        for columns in batches():
            if has_floats:
                columns = [list(map(_without_fraction, column)) for column in columns]
            gaps = [[row for row, cell in enumerate(column) if cell is None] for column in columns]
            for side in range(1 if keeps_lone_ends(context.options) else 2):
                if gaps[side]:
                    raise missing_end(NAME, done + gaps[side][0], names[side])
            alone.extend(columns[0][row] for row in gaps[1])
            rows = zip(*columns, strict=True)
            yield (row for row in rows if row[1] is not None) if gaps[1] else rows
            done += len(columns[0])
        if alone and notices:
            notices.pop()(f"{NAME}: {lone_ends_notice(len(alone))}")

    kind = MixedReader if is_mixed else IterableReader
    reader = kind(lambda: itertools.chain.from_iterable(pairs()), context, rereadable)
    reader.name, reader.format, reader.alone = NAME, format, alone
    return reader


def _without_fraction(cell: Any) -> Any:
    return without_fraction(cell) if isinstance(cell, str) else cell
