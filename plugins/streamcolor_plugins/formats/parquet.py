"""Parquet and Feather: a table with a row for each edge, read a batch at a time."""

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from streamcolor import UsageError, flag
from streamcolor.formats import Ends, Format, InputFile, Record
from streamcolor_plugins.formats.tables.partitions import (
    check_unread_folders,
    partitions,
    refuse_end_in_bare_folder,
)

if TYPE_CHECKING:
    from streamcolor.formats import ArrowTable

_BATCH = 1 << 14
_BUFFER = 1 << 18


class _Opened(NamedTuple):
    schema: Any
    batches: Any
    """Gives record batches of the columns at some places, from some blocks or from all."""
    sizes: Sequence[int] | None
    """The rows in each block, if they are known before it is read."""


class _ArrowFormat(Format):
    options = ("columns",)
    _title: str

    def _open(self, file: InputFile) -> _Opened:
        raise NotImplementedError

    @contextlib.contextmanager
    def _opened(self, file: InputFile) -> Iterator[_Opened]:
        try:
            import pyarrow.parquet
        except ImportError as error:
            raise UsageError(
                f"{file.name}: reading {self._title} needs the extra 'parquet' "
                '(streamcolor[parquet]). In a checkout, run: pip install ".[parquet]"'
            ) from error
        try:
            yield self._open(file)
        except (pyarrow.ArrowException, OSError, UnicodeError) as error:
            raise file.error(f"cannot read it as {self._title}. Is it cut off? {error}") from error
        # Arrow's allocator would keep its freed pages through all the passes.
        pyarrow.default_memory_pool().release_unused()

    def read(self, file: InputFile) -> Iterator[Record]:
        return self.read_table(file, is_matrix=False)

    def read_table(self, file: InputFile, is_matrix: bool) -> Iterator[Record]:
        with self._opened(file) as (schema, batches, sizes):
            table = self._settled(file, schema, batches, is_matrix)
            if sizes is not None:
                table.check_rows(sum(sizes))
            before = sum(sizes[: file.blocks.start]) if sizes and file.blocks else 0
            yield from table.records(lambda places: batches(places, file.blocks), before)

    def _settled(self, file: InputFile, schema: Any, batches: Any, is_matrix: bool) -> "ArrowTable":
        """The parts of one table have the same ends, whatever the first rows of each suggest."""
        from streamcolor.formats import ArrowTable

        def notice(message: str) -> None:
            file.notice(message.removeprefix(f"{file.name}: "))

        folders = partitions(file)
        table = ArrowTable(schema, lambda places: batches(places, None), file.name, folders)
        refuse_end_in_bare_folder(file, table.names, table.written_names)
        shape = table.settle(file.options, notice, is_matrix, file.shared.get("ends"))
        if isinstance(shape, Ends):
            file.shared.setdefault("ends", shape)
            check_unread_folders(file, [shape.names[at] for at in shape[:2]], table.first_pairs)
        return table


class Parquet(_ArrowFormat):
    """A Parquet table with a row for each edge. Only its two columns are read."""

    suffixes = (".parquet", ".pq")
    _title = "Parquet"

    def detect(self, file: InputFile) -> bool:
        # A text file could begin with the four letters, but not with the Thrift header after them.
        return file.head.startswith((b"PAR1\x15", b"PAR1\x19"))

    def cut_at(self, file: InputFile) -> Sequence[int] | None:
        with self._opened(file) as (schema, _, sizes):
            # A table with so few rows may be an adjacency matrix, which is read whole.
            return sizes if sizes and sum(sizes) > len(schema) else None

    def _open(self, file: InputFile) -> _Opened:
        import pyarrow.parquet

        # Without a buffer, Arrow reads each row group's column whole.
        table = pyarrow.parquet.ParquetFile(
            file.seekable(), buffer_size=_BUFFER, pre_buffer=False, page_checksum_verification=True
        )
        groups = list(map(table.metadata.row_group, range(table.metadata.num_row_groups)))
        is_summary = file.base_name in ("_metadata", "_common_metadata")
        if is_summary or any(one.num_columns and one.column(0).file_path for one in groups[:1]):
            raise file.error(
                "this is the summary of a folder of Parquet parts, and holds no rows itself. "
                "Name the folder instead."
            )
        names = table.schema_arrow.names

        def batches(places: list[int], blocks: range | None) -> Iterable[Any]:
            wanted = [names[at] for at in places]
            if len(set(names)) < len(names) and any(names.count(name) > 1 for name in wanted):
                raise file.error("two of its columns share a name. Rename one.")
            # A sample of many columns takes as little memory as a batch of two.
            size = max(2 * _BATCH // max(len(places), 2), 1)
            chosen = None if blocks is None else list(blocks)
            for batch in table.iter_batches(size, chosen, wanted, use_threads=False):
                yield batch.select(wanted)

        return _Opened(table.schema_arrow, batches, [group.num_rows for group in groups])


class Feather(_ArrowFormat):
    """An Arrow file or stream with a row for each edge. Each of its batches is held whole."""

    suffixes = (".feather", ".arrow", ".arrows", ".ipc")
    _title = "Feather"

    def detect(self, file: InputFile) -> bool:
        is_stream = file.head.startswith(b"\xff\xff\xff\xff") and file.head[7:8] == b"\0"
        return is_stream or file.head.startswith((b"ARROW1\0\0", b"FEA1\0"))

    def detect_name(self, file: InputFile) -> bool:
        return super().detect_name(file) and b"\0" in file.head

    def _open(self, file: InputFile) -> _Opened:
        import pyarrow.ipc

        if file.head.startswith(b"FEA1"):
            raise file.error(
                "this is the first version of Feather, which streamcolor does not read. Load it "
                "with pandas.read_feather, and pass the frame."
            )

        def wholes() -> tuple[Any, Iterable[Any]]:
            if not file.head.startswith(b"ARROW1"):
                stream = pyarrow.ipc.open_stream(file.seekable())
                return stream.schema, stream
            table = pyarrow.ipc.open_file(file.seekable())
            return table.schema, map(table.get_batch, range(table.num_record_batches))

        oversized: list[int] = []

        def batches(places: list[int], _blocks: range | None) -> Iterable[Any]:
            for whole in wholes()[1]:
                whole.validate(full=True)
                if whole.nbytes > file.budget.total // 5 and not oversized:
                    oversized.append(whole.nbytes)
                    file.notice(
                        f"its writer chose batches of {whole.nbytes >> 20:,}MB, and each is held "
                        f"whole, outside the budget of {flag('memory')}. Parquet is read within "
                        "it."
                    )
                for start in range(0, len(whole), _BATCH):
                    yield whole.select(places).slice(start, _BATCH)

        schema = wholes()[0]
        has_range = b'"kind": "range", "name": "' in (schema.metadata or {}).get(b"pandas", b"")
        return _Opened(schema, batches, list(map(len, wholes()[1])) if has_range else None)
