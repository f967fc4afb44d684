"""Parquet: a table with a row for each edge. Only its two columns are read, a batch at a time."""

from collections.abc import Iterator

from streamcolor import UsageError
from streamcolor.formats import Format, InputFile, Record, arrow_edges, choose_columns

_BATCH = 1 << 14
_BUFFER = 1 << 18


class Parquet(Format):
    """A Parquet table with a row for each edge."""

    suffixes = (".parquet", ".pq")
    options = ("columns",)

    def detect(self, file: InputFile) -> bool:
        # A text file could begin with the four letters, but not with the Thrift header after them.
        return file.head.startswith((b"PAR1\x15", b"PAR1\x19"))

    def read(self, file: InputFile) -> Iterator[Record]:
        try:
            import pyarrow.parquet
        except ImportError as error:
            raise UsageError(
                f"{file.name}: reading Parquet needs the extra 'parquet' (streamcolor[parquet]). "
                'In a checkout, run: pip install ".[parquet]"'
            ) from error
        try:
            # Without a buffer, Arrow reads each row group's column whole.
            table = pyarrow.parquet.ParquetFile(
                file.seekable(),
                buffer_size=_BUFFER,
                pre_buffer=False,
                page_checksum_verification=True,
            )
            names = table.schema_arrow.names
            ends = _choose_ends(file, names)
            if any(names.count(end) > 1 for end in ends):
                raise file.error("two of its columns share a name. Rename one.")
            batches = table.iter_batches(_BATCH, columns=ends, use_threads=False)
            yield from arrow_edges((batch.select(ends) for batch in batches), file.name)
        except (pyarrow.ArrowException, OSError, UnicodeError) as error:
            raise file.error(f"cannot read it as Parquet. Is it cut off? {error}") from error
        # Arrow's allocator would keep its freed pages through all the passes.
        pyarrow.default_memory_pool().release_unused()


def _choose_ends(file: InputFile, names: list[str]) -> list[str]:
    def notice(message: str) -> None:
        file.notice(message.removeprefix(f"{file.name}: "))

    return [names[at] for at in choose_columns(names, file.options.columns, file.name, notice)]
