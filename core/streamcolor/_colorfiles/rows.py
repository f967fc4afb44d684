"""The rows of a coloring file, a chunk at a time, whichever format it is in."""

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Iterator, Sequence
from typing import IO, Any, NamedTuple

import numpy as np

from streamcolor._base.errors import InputError, import_extra
from streamcolor._base.kernel import Array
from streamcolor._labels.sequences import quote
from streamcolor._text.delimiters import find_delimiters
from streamcolor._text.file import InputFile
from streamcolor._text.json_items import json_items

CHUNK = 1 << 13
_BLOCK = 1 << 17
_MAX_LINE = 1 << 22
_COLOR_NAMES = {"color", "colour", "colors", "colours"}
_JSON_START = re.compile(r'\s*\{\s*(?:"(?:[^"\\]|\\.)*+(?:"\s*(?::|\Z)|\\?\Z)|\}\s*\Z|\Z)')


class ColorRows(NamedTuple):
    """Labels with their colors, neither of them checked yet."""

    labels: Sequence[Any] | Array
    colors: Sequence[Any] | Array
    places: Sequence[int] | None = None
    """The number of each row, for messages."""
    unit: str = "line"
    text: bool = False
    """Whether the colors are still text."""
    spreadsheet: bool = False
    """Whether labels may have the apostrophe that disarms a formula."""

    def below_header(self) -> "ColorRows":
        """Without the first row, if that has a word where the others have a number."""
        if not (self.text and self.places and self.colors[0].strip()[:1].isalpha()):
            return self
        return self._replace(labels=self.labels[1:], colors=self.colors[1:], places=self.places[1:])


def file_rows(
    file: InputFile, integral: bool, columns: tuple[str, str] = ("vertex", "color")
) -> Iterator[ColorRows]:
    """`integral` says that labels which are plain integers may come as an int64 array.

    `columns` name what the rows hold, which may also be weights or capacities.
    """
    if file.head.startswith(b"PAR1\x15"):
        return _parquet_rows(file.seekable(), file.name, integral, columns)
    if _JSON_START.match("\n".join(file.sample[:8])):
        return _json_rows(file)
    blocks = file.read_text()
    lines = _whole_lines(next(blocks, ""), blocks, file.name)
    return _table_rows(lines, file.name, integral, columns)


def _whole_lines(first: str, blocks: Iterator[str], name: str) -> Iterator[str]:
    """The same text, cut only at the ends of lines."""
    pending = first
    for block in blocks:
        # A last CR may be the first half of a CRLF.
        end = max(pending.rfind("\n"), pending.rfind("\r", 0, -1)) + 1
        if end:
            yield pending[:end]
        elif len(pending) > _MAX_LINE:
            raise InputError(
                f"{name}: a line has more than {_MAX_LINE:,} characters. Is this a coloring?"
            )
        pending = pending[end:] + block
    yield pending


def _lines(block: str) -> IO[str]:
    return io.StringIO(block, newline="")


def _layout(line: str, noun: str) -> tuple[str, int | None, int]:
    """From the first row: the delimiter, the column of colors if it is a header, and its width."""
    line = line.strip(" \r\n")
    delimiters = find_delimiters([line])
    for delimiter in [*delimiters, " "]:
        with contextlib.suppress(csv.Error):
            fields = next(csv.reader([line.strip()], delimiter=delimiter, skipinitialspace=True))
            names = [field.strip().lower() for field in fields]
            for column in range(1, len(names)):
                if names[column] in (_COLOR_NAMES if noun == "color" else (noun, f"{noun}s")):
                    return delimiter, column, len(names)
    ends_the_label = (d for d in delimiters if re.search(rf"[{d}] *[^\t,;| ]*$", line))
    return next(ends_the_label, " "), None, 2


def _table_rows(
    blocks: Iterator[str], name: str, integral: bool, nouns: tuple[str, str]
) -> Iterator[ColorRows]:
    block, done = next(blocks), 0
    lines = _lines(block)
    for line in lines:
        if line.strip("\t,; \r\n") and not line.startswith("# "):
            break
        done += 1
    else:
        line = ""
    delimiter, column, width = _layout(line, nouns[1])
    block = lines.read() if column else line + lines.read()
    done += bool(column)
    if integral and width == 2:
        plain = re.compile(
            rf"(?:(?:[1-9][0-9]{{0,17}}+|0){re.escape(delimiter)}[0-9]{{1,18}}+\r?\n)++"
        )
        while plain.fullmatch(block):
            numbers = np.fromstring(block.replace(delimiter, " "), np.int64, sep=" ")
            count = len(numbers) // 2
            yield ColorRows(numbers[::2], numbers[1::2], range(done + 1, done + count + 1))
            block, done = next(blocks, ""), done + count
    rest = itertools.chain.from_iterable(map(_lines, itertools.chain([block], blocks)))
    yield from _text_rows(rest, name, done, delimiter, column or 1, width, nouns)


def _text_rows(
    lines: Iterator[str],
    name: str,
    done: int,
    delimiter: str,
    column: int,
    width: int,
    nouns: tuple[str, str],
) -> Iterator[ColorRows]:
    """Each row's label stands just before its color, which allows for pandas' index column."""
    if delimiter == " ":
        lines = (line.strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    spreadsheet, (owner, noun) = delimiter in ",;", nouns
    while True:
        labels, colors, places = [], [], []
        size = 0
        try:
            for fields in reader:
                if len(fields) == width and (fields[column] or fields[column - 1]):
                    labels.append(fields[column - 1])
                    colors.append(fields[column])
                    places.append(done + reader.line_num)
                    size += len(fields[column - 1]) + 16
                    if size > _BLOCK:
                        break
                elif any(map(str.strip, fields)):
                    raise InputError(
                        f"{name}, line {done + reader.line_num}: expected a {owner} and its "
                        f"{noun}, found {quote(delimiter.join(fields))}. A label that holds "
                        "the separator needs double quotes."
                    )
        except csv.Error as error:
            raise InputError(
                f"{name}, line {done + reader.line_num}: this is not a row of a coloring "
                f"({error}). Check its double quotes."
            ) from error
        if not labels:
            return
        yield ColorRows(labels, colors, places, text=True, spreadsheet=spreadsheet)


def _json_rows(file: InputFile) -> Iterator[ColorRows]:
    items = json_items(file)
    while chunk := list(itertools.islice(items, CHUNK)):
        labels, colors, places = zip(*chunk, strict=True)
        yield ColorRows(labels, colors, places, text=True)


def _parquet_rows(
    stream: IO[bytes], name: str, integral: bool, columns: tuple[str, str]
) -> Iterator[ColorRows]:
    parquet = import_extra("pyarrow.parquet", "parquet", "reading Parquet")
    import pyarrow

    def values(column: Any, as_array: bool) -> Any:
        plain = as_array and column.type == pyarrow.int64() and not column.null_count
        return column.to_numpy() if plain else column.to_pylist()

    label, number = columns
    try:
        file = parquet.ParquetFile(stream, buffer_size=_BLOCK, pre_buffer=False)
        if not set(columns) <= set(file.schema_arrow.names):
            found = ", ".join(map(quote, file.schema_arrow.names))
            raise InputError(
                f"{name}: expected the columns {label!r} and {number!r}, found {found}."
            )
        done = 0
        for batch in file.iter_batches(CHUNK, columns=list(columns), use_threads=False):
            places = range(done + 1, done + len(batch) + 1)
            labels, colors = values(batch[label], integral), values(batch[number], True)
            yield ColorRows(labels, colors, places, unit="row")
            done += len(batch)
    except pyarrow.ArrowException as error:
        raise InputError(f"{name}: this Parquet file is damaged or cut off: {error}") from error
