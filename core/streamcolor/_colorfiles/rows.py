"""The rows of a coloring file, a chunk at a time, whichever format it is in."""

import contextlib
import csv
import io
import itertools
import json
import operator
import re
from collections.abc import Iterator, Sequence
from typing import IO, Any, NamedTuple

import numpy as np

from streamcolor._base.errors import InputError, import_extra
from streamcolor._base.kernel import Array
from streamcolor._base.wording import flag
from streamcolor._labels.sequences import quote
from streamcolor._text.delimiters import declared_delimiter, find_delimiters
from streamcolor._text.file import InputFile
from streamcolor._text.json_items import json_items

CHUNK = 1 << 13
_BLOCK = 1 << 17
_MAX_LINE = 1 << 22
_COLOR_NAMES = {"color", "colour", "colors", "colours"}
_JSON_START = re.compile(r'\s*\{\s*(?:"(?:[^"\\]|\\.)*+(?:"\s*(?::|\Z)|\\?\Z)|\}\s*\Z|\Z)')
_JSON_LIST_START = re.compile(r"\s*\[\s*(?:[{\[]|\]\s*\Z)")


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

    def where(self, index: int, name: str) -> str:
        """The place of a row in the file or mapping of this name, for a message."""
        return name if self.places is None else f"{name}, {self.unit} {self.places[index]}"

    def below_header(self) -> "ColorRows":
        """Without the first row, if that has a word where the others have a number."""
        if not (self.text and self.places and self.colors[0].strip()[:1].isalpha()):
            return self
        return self._replace(labels=self.labels[1:], colors=self.colors[1:], places=self.places[1:])


def file_rows(
    file: InputFile, integral: bool, columns: tuple[str, ...] = ("vertex", "color")
) -> Iterator[ColorRows]:
    """`integral` says that labels which are plain integers may come as an int64 array.

    `columns` name what the rows hold, which may also be weights or capacities. If there are three,
    the first two are the ends of an edge, and each label is a pair.
    """
    if file.head.startswith(b"PAR1\x15"):
        return _parquet_rows(file.seekable(), file.name, integral, columns)
    start = "\n".join(file.sample[:8])
    if _JSON_START.match(start):
        return _json_rows(json_items(file))
    if len(columns) > 2 and _JSON_LIST_START.match(start):
        return _json_rows(_json_records(file, columns))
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


def _layout(line: str, columns: tuple[str, ...]) -> tuple[str, list[int] | None, int]:
    """From the first row: the delimiter, the places of `columns` if it is a header, and its width.

    A label stands just before its color, which allows for pandas' index column, or else is the
    only other column. The ends of an edge stand there too, unless the header names them.
    """
    line, (*ends, noun) = line.strip(" \r\n"), columns
    delimiters = find_delimiters([line])
    for delimiter in [*delimiters, " "]:
        with contextlib.suppress(csv.Error):
            fields = next(csv.reader([line.strip()], delimiter=delimiter, skipinitialspace=True))
            names = [field.strip().lower() for field in fields]
            wanted = _COLOR_NAMES if noun == "color" else (noun, f"{noun}s")
            for column in range(len(names)):
                if names[column] in wanted:
                    if len(ends) > 1 and set(ends) <= set(names):
                        return delimiter, [*map(names.index, ends), column], len(names)
                    if column >= len(ends):
                        return delimiter, [*range(column - len(ends), column + 1)], len(names)
            if len(names) == len(columns) == 2 and names[0] in wanted and names[1][:1].isalpha():
                return delimiter, [1, 0], 2
    ends_the_label = (d for d in delimiters if re.search(rf"[{d}] *[^\t,;| ]*$", line))
    return next(ends_the_label, " "), None, len(columns)


def _table_rows(
    blocks: Iterator[str], name: str, integral: bool, columns: tuple[str, ...]
) -> Iterator[ColorRows]:
    block, done = next(blocks), 0
    lines = _lines(block)
    for line in lines:
        is_remark = line.startswith("# ") or (not done and declared_delimiter(line))
        if line.strip("\t,; \r\n") and not is_remark:
            break
        done += 1
    else:
        line = ""
    delimiter, named, width = _layout(line, columns)
    if named and len(columns) == 2 and {"source", "target"} <= {*re.split(r"\W+", line.lower())}:
        raise InputError(
            f"{name}, line {done + 1}: its rows are for edges, and vertices are being colored. "
            f"To color edges, pass {flag('conflicts', 'edges')}."
        )
    block = lines.read() if named else line + lines.read()
    done += bool(named)
    wanted = named or [*range(width)]
    if integral and wanted == [*range(width)]:
        label = rf"(?:[1-9][0-9]{{0,17}}+|0){re.escape(delimiter)}" * (width - 1)
        plain = re.compile(rf"(?:{label}[0-9]{{1,18}}+\r?\n)++")
        while plain.fullmatch(block):
            numbers = np.fromstring(block.replace(delimiter, " "), np.int64, sep=" ").reshape(
                -1, width
            )
            labels = numbers[:, 0] if width == 2 else numbers[:, :-1]
            yield ColorRows(labels, numbers[:, -1], range(done + 1, done + len(numbers) + 1))
            block, done = next(blocks, ""), done + len(numbers)
    rest = itertools.chain.from_iterable(map(_lines, itertools.chain([block], blocks)))
    yield from _text_rows(rest, name, done, delimiter, wanted, width, columns)


def _text_rows(
    lines: Iterator[str],
    name: str,
    done: int,
    delimiter: str,
    wanted: list[int],
    width: int,
    columns: tuple[str, ...],
) -> Iterator[ColorRows]:
    """`wanted` has the places of `columns` among the `width` fields of a row."""
    if delimiter == " ":
        lines = (line.strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    spreadsheet, owner = delimiter in ",;", ", a ".join(columns[:-1])
    noun = f"{'its' if len(columns) == 2 else 'a'} {columns[-1]}"
    label_in, first, column = operator.itemgetter(*wanted[:-1]), wanted[0], wanted[-1]
    while True:
        labels, colors, places = [], [], []
        size = 0
        try:
            for fields in reader:
                # A spreadsheet may end its rows with empty cells.
                fits = len(fields) == width or (len(fields) > width and not any(fields[width:]))
                if fits and (fields[column] or fields[first]):
                    labels.append(label_in(fields))
                    colors.append(fields[column])
                    places.append(done + reader.line_num)
                    size += len(fields[first]) + 16
                    if size > _BLOCK:
                        break
                elif any(map(str.strip, fields)):
                    raise InputError(
                        f"{name}, line {done + reader.line_num}: expected a {owner} and "
                        f"{noun}, found {quote(delimiter.join(fields))}. A label that holds "
                        "the separator needs double quotes."
                        + f" Remove any other columns, or name one {columns[-1]!r} in a header."
                        * (len(fields) > width)
                    )
        except csv.Error as error:
            raise InputError(
                f"{name}, line {done + reader.line_num}: this is not a row of a coloring "
                f"({error}). Check its double quotes."
            ) from error
        if not labels:
            return
        yield ColorRows(labels, colors, places, text=True, spreadsheet=spreadsheet)


def _json_records(file: InputFile, columns: tuple[str, ...]) -> Iterator[tuple[Any, str, int]]:
    """As `json_items`, for a list whose items are objects with these keys, or lists as long."""
    for _, text, line in json_items(file):
        item = json.loads(text) if text.startswith(("{", "[")) else None
        if isinstance(item, dict) and set(columns) <= set(item):
            item = [item[name] for name in columns]
        if not isinstance(item, list) or len(item) != len(columns):
            keys = ", ".join(map(json.dumps, columns))
            raise file.error(f"expected an object with {keys}, found {quote(text)}.", line)
        yield tuple(item[:-1]), json.dumps(item[-1]), line


def _json_rows(items: Iterator[tuple[Any, str, int]]) -> Iterator[ColorRows]:
    while chunk := list(itertools.islice(items, CHUNK)):
        labels, colors, places = zip(*chunk, strict=True)
        yield ColorRows(labels, colors, places, text=True)


def _parquet_rows(
    stream: IO[bytes], name: str, integral: bool, columns: tuple[str, ...]
) -> Iterator[ColorRows]:
    parquet = import_extra("pyarrow.parquet", "parquet", "reading Parquet")
    import pyarrow

    def values(column: Any, as_array: bool) -> Any:
        plain = as_array and column.type == pyarrow.int64() and not column.null_count
        return column.to_numpy() if plain else column.to_pylist()

    *ends, number = columns
    try:
        file = parquet.ParquetFile(stream, buffer_size=_BLOCK, pre_buffer=False)
        if not set(columns) <= set(file.schema_arrow.names):
            found = ", ".join(map(quote, file.schema_arrow.names))
            expected = f"{', '.join(map(repr, ends))} and {number!r}"
            raise InputError(f"{name}: expected the columns {expected}, found {found}.")
        done = 0
        for batch in file.iter_batches(CHUNK, columns=list(columns), use_threads=False):
            places = range(done + 1, done + len(batch) + 1)
            parts = [values(batch[end], integral) for end in ends]
            labels = parts[0] if len(ends) == 1 else list(zip(*parts, strict=True))
            colors = values(batch[number], True)
            yield ColorRows(labels, colors, places, unit="row")
            done += len(batch)
    except pyarrow.ArrowException as error:
        raise InputError(f"{name}: this Parquet file is damaged or cut off: {error}") from error
