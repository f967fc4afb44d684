"""The rows of a coloring file, a chunk at a time, whichever format it is in."""

import codecs
import contextlib
import csv
import gzip
import io
import itertools
import json
import os
import re
import sys
import zlib
from collections.abc import Iterator, Sequence
from typing import IO, Any, NamedTuple

import numpy as np

from streamcolor._errors import InputError, import_extra
from streamcolor._files import StrPath
from streamcolor._kernel import Array
from streamcolor._labels import quote

CHUNK = 1 << 13
_BLOCK = 1 << 17
_MAX_LINE = 1 << 22
_COLOR_NAMES = {"color", "colour", "colors", "colours"}
_JSON_START = re.compile(r'\s*\{\s*(?:"(?:[^"\\]|\\.)*+(?:"\s*(?::|\Z)|\\?\Z)|\}\s*\Z|\Z)')
_JSON_MEMBER = re.compile(r'(\s*+)("(?:[^"\\]++|\\.)*+")\s*+:\s*+([^\s,}]++)\s*+([,}])')


class Rows(NamedTuple):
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


def file_name(path: StrPath) -> str:
    return "standard input" if path == "-" else os.fspath(path)


def file_rows(path: StrPath, integral: bool) -> Iterator[Rows]:
    """`integral` says that labels which are plain integers may come as an int64 array."""
    name = file_name(path)
    try:
        with contextlib.ExitStack() as stack:
            stream: Any = sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb"))
            if stream.peek(2).startswith(b"\x1f\x8b"):
                stream = stack.enter_context(gzip.GzipFile(fileobj=stream))
            head = stream.peek(4)
            if head.startswith(b"PAR1\x15"):
                yield from _parquet_rows(stream, name, integral)
                return
            wide = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
            encoding = "utf-16" if wide else "utf-8-sig"
            text = io.TextIOWrapper(stream, encoding, "surrogateescape", newline="")
            stack.callback(text.detach)
            blocks = _blocks(text)
            first = next(blocks, "")
            if _JSON_START.match(first):
                yield from _json_rows(first, blocks, name)
            else:
                yield from _table_rows(_whole_lines(first, blocks, name), name, integral)
    except (OSError, EOFError, UnicodeError, zlib.error) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{name}: cannot read it: {reason}.") from error


def _blocks(text: IO[str]) -> Iterator[str]:
    while block := text.read(_BLOCK):
        yield block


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


def _layout(line: str) -> tuple[str, int | None, int]:
    """From the first row: the delimiter, the column of colors if it is a header, and its width."""
    for delimiter in "\t,; ":
        with contextlib.suppress(csv.Error):
            fields = next(csv.reader([line.strip()], delimiter=delimiter, skipinitialspace=True))
            names = [field.strip().lower() for field in fields]
            for column in range(1, len(names)):
                if names[column] in _COLOR_NAMES:
                    return delimiter, column, len(names)
    last = re.search(r"([\t,;]) *[^\t,; ]*$", line.strip(" \r\n"))
    return last[1] if last else " ", None, 2


def _table_rows(blocks: Iterator[str], name: str, integral: bool) -> Iterator[Rows]:
    block, done = next(blocks), 0
    lines = _lines(block)
    for line in lines:
        if line.strip("\t,; \r\n") and not line.startswith("# "):
            break
        done += 1
    else:
        line = ""
    delimiter, column, width = _layout(line)
    block = lines.read() if column else line + lines.read()
    done += bool(column)
    if integral and width == 2:
        plain = re.compile(rf"(?:(?:[1-9][0-9]{{0,17}}+|0){delimiter}[0-9]{{1,18}}+\r?\n)++")
        while plain.fullmatch(block):
            numbers = np.fromstring(block.replace(delimiter, " "), np.int64, sep=" ")
            count = len(numbers) // 2
            yield Rows(numbers[::2], numbers[1::2], range(done + 1, done + count + 1))
            block, done = next(blocks, ""), done + count
    rest = itertools.chain.from_iterable(map(_lines, itertools.chain([block], blocks)))
    yield from _text_rows(rest, name, done, delimiter, column or 1, width)


def _text_rows(
    lines: Iterator[str], name: str, done: int, delimiter: str, column: int, width: int
) -> Iterator[Rows]:
    """Each row's label stands just before its color, which allows for pandas' index column."""
    if delimiter == " ":
        lines = (line.strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    spreadsheet = delimiter in ",;"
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
                        f"{name}, line {done + reader.line_num}: expected a vertex and its "
                        f"color, found {quote(delimiter.join(fields))}. A label that holds "
                        "the separator needs double quotes."
                    )
        except csv.Error as error:
            raise InputError(
                f"{name}, line {done + reader.line_num}: this is not a row of a coloring "
                f"({error}). Check its double quotes."
            ) from error
        if not labels:
            return
        yield Rows(labels, colors, places, text=True, spreadsheet=spreadsheet)


def _json_rows(text: str, blocks: Iterator[str], name: str) -> Iterator[Rows]:
    opening, _, text = text.partition("{")
    line, position = 1 + opening.count("\n"), 0
    closed, empty = False, True
    for block in itertools.chain([""], blocks):
        text, position = text[position:] + block, 0
        labels, colors, places = [], [], []
        while not closed and (member := _JSON_MEMBER.match(text, position)):
            space, key, color, end = member.groups()
            place = line + space.count("\n")
            try:
                labels.append(json.loads(key) if "\\" in key else key[1:-1])
            except ValueError:
                raise InputError(f"{name}, line {place}: {quote(key)} is not JSON.") from None
            colors.append(color)
            places.append(place)
            line += member[0].count("\n")
            position, closed, empty = member.end(), end == "}", False
        yield Rows(labels, colors, places, text=True)
        if len(text) - position > _MAX_LINE:
            break
    rest = text[position:].strip()
    if (closed and not rest) or (empty and rest == "}"):
        return
    line += text.count("\n", position, len(text) - len(text[position:].lstrip()))
    found = f"found {quote(rest[:40])}" if rest else "found the end of the file. Is it cut off?"
    expected = "nothing after the closing brace" if closed else 'a member like "label": 3,'
    raise InputError(f"{name}, line {line}: expected {expected} but {found}")


def _parquet_rows(stream: IO[bytes], name: str, integral: bool) -> Iterator[Rows]:
    parquet = import_extra("pyarrow.parquet", "parquet", "reading Parquet")
    import pyarrow

    def values(column: Any, as_array: bool) -> Any:
        plain = as_array and column.type == pyarrow.int64() and not column.null_count
        return column.to_numpy() if plain else column.to_pylist()

    if not stream.seekable():
        raise InputError(f"{name}: Parquet cannot be read from a pipe. Save it to a file first.")
    try:
        file = parquet.ParquetFile(stream, buffer_size=_BLOCK, pre_buffer=False)
        if not {"vertex", "color"} <= set(file.schema_arrow.names):
            found = ", ".join(map(quote, file.schema_arrow.names))
            raise InputError(f"{name}: expected the columns 'vertex' and 'color', found {found}.")
        done = 0
        for batch in file.iter_batches(CHUNK, columns=["vertex", "color"], use_threads=False):
            places = range(done + 1, done + len(batch) + 1)
            labels, colors = values(batch["vertex"], integral), values(batch["color"], True)
            yield Rows(labels, colors, places, unit="row")
            done += len(batch)
    except pyarrow.ArrowException as error:
        raise InputError(f"{name}: this Parquet file is damaged or cut off: {error}") from error
