"""What an Arrow table holds: two columns of ends, or an adjacency matrix.

Tables in memory, Parquet files and Feather files are all read through `ArrowTable`.
"""

import itertools
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from streamcolor._base.errors import InputError
from streamcolor._input.objects.arrow import arrow_edges, decoded
from streamcolor._input.spellings import whole_float_ids, written
from streamcolor._input.tables.columns import Ends, keeps_lone_ends, lone_ends_notice
from streamcolor._input.tables.dense import DenseMatrix, is_entry
from streamcolor._input.tables.matrices import MatrixForm
from streamcolor._input.tables.names import names_a_measure, well_known_columns
from streamcolor._input.tables.shape import SAMPLE_ROWS, Sample, shape_of
from streamcolor._labels.records import Edges, Record, Vertices

_Batches = Callable[[list[int]], Iterable[Any]]
_NULL_PARTITION = "__HIVE_DEFAULT_PARTITION__"


class ArrowTable:
    """A table, with the columns that its writer keeps outside the data put back.

    pandas keeps an index of evenly spaced integers as a note in the schema, and the columns that
    partition a table are in the names of its `folders`, such as "source=7". `head(places)` gives
    record batches of those columns of the schema, from the first row on. `name` is what messages
    call the table.
    """

    def __init__(self, schema: Any, head: _Batches, name: str, folders: Sequence[str] = ()) -> None:
        from urllib.parse import unquote

        self._schema, self._head, self._name = schema, head, name
        self._notes = _pandas_notes(schema)
        pairs = (map(unquote, folder.split("=", 1)) for folder in folders if "=" in folder)
        self._outside: dict[str, str | range] = {key: value for key, value in pairs}  # noqa: C416
        self._partitions = [key for key in self._outside if key not in schema.names]
        for index in self._notes.get("index_columns", ()):
            if isinstance(index, dict) and index.get("name") is not None:
                bounds = [index.get(part) for part in ("start", "stop", "step")]
                if all(type(bound) is int for bound in bounds) and bounds[2]:
                    self._outside[str(index["name"])] = range(*bounds)  # type: ignore[arg-type]
        self.names: list[str] = [*schema.names]
        self.names += [key for key in self._outside if key not in schema.names]
        noted = [one.get("name") for one in self._notes.get("columns", ()) if isinstance(one, dict)]
        self.written_names = [name for name in noted if isinstance(name, str)]
        """The columns that the frame had, if pandas has noted them."""
        self.ends: tuple[int, int] | MatrixForm = (0, 1)
        """After `settle`: the places of the ends among `names`, or the form of the matrix."""
        self.convert: Callable[[Edges], Edges] | None = None
        """After `settle`: what `whole_float_ids` gave for the ends."""
        self._notice: Callable[[str], None] | None = None

    def settle(
        self,
        options: Any,
        notice: Callable[[str], None],
        is_matrix: bool = False,
        lead: Ends | None = None,
    ) -> Ends | MatrixForm:
        """Find the ends from the options, the names and the first rows.

        `lead` is what this returned for the first part of the same table.
        """
        order = self._candidates(options.columns)
        if options.two_kinds and options.columns is None:
            # The order of pairs matters, and pandas shows its index first.
            order.sort(key=lambda at: not self._is_index(at))

        def look() -> Sample:
            if len(order) < 3 and not is_matrix:
                return Sample()
            stored = self._matrix_columns()
            both = list(dict.fromkeys([*order, *stored]))
            rows, is_whole = self._sample(both)
            places = list(map({at: place for place, at in enumerate(both)}.__getitem__, stored))
            top = ["" if self._is_index(at) else self.names[at] for at in stored]
            grid = [top, *([row[place] for place in places] for row in rows)]
            return Sample([row[: len(order)] for row in rows], grid, is_whole)

        names = [self.names[at] for at in order]
        shape = shape_of(names, look, options, self._name, notice, lead, is_matrix)
        self.ends = (order[shape.first], order[shape.second]) if isinstance(shape, Ends) else shape
        self._notice = notice if keeps_lone_ends(options) else None
        if isinstance(shape, Ends) and any(map(is_text, self.types)) and not options.two_kinds:
            self.convert = whole_float_ids(
                self.first_pairs(), lambda message: notice(f"{self._name}: {message}")
            )
        return shape

    def first_pairs(self) -> list[list[str]]:
        """After `settle`: the ends of the first edges, as text. A matrix has none."""
        return [] if isinstance(self.ends, MatrixForm) else self._sample([*self.ends], True)[0]

    def follow(self, other: "ArrowTable") -> bool:
        """Take the ends that were settled for another part of one table, if this is one."""
        if self.names != other.names or isinstance(other.ends, MatrixForm):
            return False
        self.ends, self.convert = other.ends, other.convert
        return True

    def _candidates(self, columns: object) -> list[int]:
        """The columns that may be ends, in the order that the writer had."""
        noted, order = self.written_names, list(range(len(self.names)))
        if any(key in noted for key in self._partitions):
            return sorted(order, key=lambda at: [*noted, self.names[at]].index(self.names[at]))
        # A folder such as "day=7" is likelier to hold a day's edges than one end of them.
        own = [at for at in order if self.names[at] not in self._partitions]
        names = [self.names[at] for at in own]
        is_named = well_known_columns(self.names) and not well_known_columns(names)
        lacks_end = sum(not names_a_measure(name) for name in names) < 2
        return order if columns is not None or is_named or lacks_end else own

    def _is_index(self, place: int) -> bool:
        name = self.names[place]
        is_range = isinstance(self._outside.get(name), range)
        return name in self._notes.get("index_columns", ()) or (
            is_range and name not in self._schema.names
        )

    def _matrix_columns(self) -> list[int]:
        """The stored columns, with a pandas index in front, where the names of rows stand."""
        return sorted(range(len(self._schema.names)), key=lambda at: not self._is_index(at))

    def _sample(self, places: list[int], whole: bool = False) -> tuple[list[list[str]], bool]:
        """The first rows as text, and whether they are all. `whole` writes 2.0 as 2."""
        rows: list[list[str]] = []
        most = SAMPLE_ROWS if len(places) <= SAMPLE_ROWS else 16
        for batch in self.select(self._head, places):
            values = (_listed(column[: most + 1 - len(rows)]) for column in batch.columns)
            rows += [[written(one, whole) for one in row] for row in zip(*values, strict=True)]
            if len(rows) > most:
                return rows[:most], False
        return rows, True

    @property
    def types(self) -> list[Any]:
        """The types of the two ends. A matrix has none."""
        import pyarrow

        if isinstance(self.ends, MatrixForm):
            return []
        kinds = [*self._schema.types]
        for name in self.names[len(kinds) :]:
            is_range = isinstance(self._outside[name], range)
            kinds.append(pyarrow.int64() if is_range else pyarrow.string())
        chosen = [kinds[at] for at in self.ends]
        return [kind.value_type if pyarrow.types.is_dictionary(kind) else kind for kind in chosen]

    def select(self, batches: _Batches, places: Sequence[int], first_row: int = 0) -> Iterator[Any]:
        """Record batches of these columns. `batches(places)` gives those of the schema."""
        import pyarrow

        stored = [at for at in places if at < len(self._schema.names)]
        for batch in batches(stored or [0]):
            columns = dict(zip(stored, batch.columns, strict=False))
            for at in set(places) - set(stored):
                columns[at] = self._made_up(self.names[at], first_row, len(batch))
            first_row += len(batch)
            names = [self.names[at] for at in places]
            yield pyarrow.RecordBatch.from_arrays([columns[at] for at in places], names=names)

    def _made_up(self, name: str, first_row: int, count: int) -> Any:
        import pyarrow

        value = self._outside[name]
        if not isinstance(value, range):
            label = None if value == _NULL_PARTITION else value
            return pyarrow.repeat(pyarrow.scalar(label, pyarrow.string()), count)
        if len(piece := value[first_row : first_row + count]) < count:
            raise self._stale_index(name)
        return pyarrow.array(np.arange(piece.start, piece.stop, piece.step))

    def _stale_index(self, name: str) -> InputError:
        return InputError(
            f"{self._name}: pandas kept the index {name!r} as a range, which does not fit these "
            "rows, so that end of the edges is lost. Call reset_index() before saving the frame."
        )

    def check_rows(self, count: int) -> None:
        """Refuse a range that was noted for another number of rows, as after a filter."""
        for at in () if isinstance(self.ends, MatrixForm) else self.ends:
            value = self._outside[self.names[at]] if at >= len(self._schema.names) else None
            if isinstance(value, range) and len(value) != count:
                raise self._stale_index(self.names[at])

    def records(self, batches: _Batches, first_row: int = 0) -> Iterator[Record]:
        """The graph. `first_row` is the number of the row at which the batches begin."""
        if isinstance(self.ends, MatrixForm):
            return self._matrix(batches, self.ends.side)
        return self._edges(self.select(batches, self.ends, first_row), first_row)

    def _edges(self, batches: Iterable[Any], first_row: int) -> Iterator[Record]:
        count, convert = 0, self.convert or (lambda edges: edges)
        for batch in batches:
            rows = len(batch)
            if self._notice is not None and decoded(batch.column(1)).null_count:
                # The first column is read whole, so that a fault in it is named by its true row.
                twice = batch.select([0, 0])
                firsts = convert(next(arrow_edges([twice], self._name, first_row)))
                yield Vertices(firsts.codes[:, 0], firsts.text)
                batch = batch.filter(decoded(batch.column(1)).is_valid())
            yield from map(convert, arrow_edges([batch], self._name, first_row))
            first_row, count = first_row + rows, count + rows - len(batch)
        if count and self._notice is not None:
            self._notice(f"{self._name}: {lone_ends_notice(count)}")

    def _matrix(self, batches: _Batches, has_side: bool) -> Iterator[Record]:
        places, side = self._matrix_columns(), None
        if has_side:
            named = (_listed(batch.column(0)) for batch in batches(places[:1]))
            side = [written(name, True) for name in itertools.chain.from_iterable(named)]
        top = [self.names[at] for at in places[has_side:]]
        matrix = DenseMatrix(top, side, lambda problem: InputError(f"{self._name}: {problem}"))
        yield matrix.vertices
        for batch in batches(places[has_side:]):
            columns = (decoded(column).to_numpy(zero_copy_only=False) for column in batch.columns)
            yield matrix.edges_in(np.stack(list(map(is_entry, columns)), axis=1))
        matrix.check_square(matrix.done)


def is_text(kind: Any) -> bool:
    return str(kind) in ("string", "large_string", "string_view")


def _listed(column: Any) -> list[Any]:
    try:
        return list(column.to_pylist())
    except (ValueError, OverflowError, KeyError):
        # Such a column is no evidence. If it is an end, reading it will name the fault.
        return [None] * len(column)


def _pandas_notes(schema: Any) -> dict[str, list[Any]]:
    try:
        notes = json.loads((schema.metadata or {}).get(b"pandas", b"{}"))
        return {key: value for key, value in notes.items() if isinstance(value, list)}
    except (ValueError, AttributeError):
        return {}
