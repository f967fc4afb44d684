"""Writing a coloring, a chunk of vertices at a time."""

import functools
import json
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np

from streamcolor._base.errors import import_extra
from streamcolor._base.kernel import Array
from streamcolor._base.storage.files import StrPath, Writer
from streamcolor._colorfiles.digits import format_rows
from streamcolor._colorfiles.formulas import needs_escape
from streamcolor._interface.coloring import Coloring
from streamcolor._labels.edges import EdgeLabels, vertices_of
from streamcolor._labels.sequences import IntegerLabels, Labels, RangeLabels, quote

_CHUNK = 1 << 14
_ROW_GROUP = 1 << 17
_CHUNK_CHARACTERS = 1 << 19
# A semicolon splits cells in the spreadsheets of many countries.
_NEEDS_QUOTES = {
    "\t": re.compile(r'[\t"\r\n]|\A\s|\s\Z|\A\Z'),
    ",": re.compile(r'[,;\t"\r\n]|\A\s|\s\Z|\A\Z'),
}
_PACKED = {
    "gz",
    "gzip",
    "bgz",
    "bz2",
    "xz",
    "lzma",
    "zst",
    "zstd",
    "lz4",
    "zip",
    "tar",
    "tgz",
    "7z",
}
_OTHER_FORMATS = {"xlsx", "xls", "ods", "npy", "npz", "feather", "arrow", "jsonl", "ndjson", "pkl"}
_UNUSUAL = re.compile(r'[\s,;"]')
_as_json = json.JSONEncoder(ensure_ascii=False).encode


def _suffix(path: StrPath | None) -> str:
    return "" if path is None else Path(path).suffix[1:].lower()


def _parquet() -> Any:
    return import_extra("pyarrow.parquet", "parquet", "writing Parquet")


def check_format(path: StrPath | None) -> None:
    """Fail now, rather than after a long run, if the format of `path` lacks its extra."""
    if _suffix(path) == "parquet":
        _parquet()


def coloring_writer(
    coloring: Coloring,
    path: StrPath | None,
    raw_labels: bool,
    notice: Callable[[str], None],
    terminal: bool = False,
) -> Writer:
    """What writes a coloring to a stream, in the format that the end of `path` names."""
    check_format(path)
    suffix = _suffix(path)
    if suffix == "parquet":
        return functools.partial(_write_parquet, coloring)
    if suffix == "json":
        return functools.partial(_write_json, coloring)

    def write(stream: IO[bytes]) -> None:
        if suffix in _PACKED | _OTHER_FORMATS:
            notice(
                f"{path}: despite its name, this is plain tab-separated text. "
                "The other formats are .csv, .json and .parquet, and text is never compressed."
            )
        guard = _FormulaGuard()
        respell = guard.escape if suffix == "csv" and not raw_labels else None
        delimiter = "," if suffix == "csv" else "\t"
        _write_table(coloring, stream, delimiter, _spell_out if terminal else respell)
        if guard.count:
            notice(
                f"{path}: a spreadsheet would run {guard.count:,} of the labels as formulas "
                f"(the first is {quote(guard.first)}), so each has a leading apostrophe. "
                "streamcolor reads them back as they were. --raw-labels turns this off."
            )

    return write


class _FormulaGuard:
    count = 0
    first = ""

    def escape(self, label: str) -> str:
        if not needs_escape(label):
            return label
        self.count += 1
        self.first = self.first or label
        return "'" + label


def _spell_out(label: str) -> str:
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in label)


def is_integral(labels: Labels) -> bool:
    """Whether the labels are stored as non-negative int64."""
    return isinstance(labels, IntegerLabels) or (
        isinstance(labels, RangeLabels) and labels.start >= 0
    )


def label_columns(labels: Labels) -> tuple[str, ...]:
    """The columns of a file that name what is colored."""
    return ("source", "target") if isinstance(labels, EdgeLabels) else ("vertex",)


def _label_places(labels: Labels, start: int, stop: int) -> tuple[Labels, Sequence[Array]]:
    """The labels that some rows are written with, and for each column its places among them."""
    rows = np.arange(start, min(stop, len(labels)))
    if isinstance(labels, EdgeLabels):
        return labels.vertices, labels._sources_and_targets(rows)
    return labels, [rows]


def _writes_integers(coloring: Coloring) -> bool:
    return is_integral(vertices_of(coloring.labels))


def _integer_chunks(coloring: Coloring, size: int) -> Iterator[tuple[list[Array], Array]]:
    """The columns of labels, and the colors, of so many rows at a time."""
    for start in range(0, len(coloring.labels), size):
        labels, columns = _label_places(coloring.labels, start, start + size)
        if isinstance(labels, IntegerLabels):
            numbers = [labels.values[places].astype(np.int64, copy=False) for places in columns]
        else:
            numbers = [places + labels[0] for places in columns]
        yield numbers, coloring.colors[start : start + size]


def _text_chunks(coloring: Coloring) -> Iterator[tuple[list[list[str]], Array]]:
    """Chunks that hold fewer labels where labels are long."""
    start, size = 0, 16
    while start < len(coloring.labels):
        labels, columns = _label_places(coloring.labels, start, start + size)
        texts = [list(map(str, labels.take(places))) for places in columns]
        yield texts, coloring.colors[start : start + size]
        start += size
        fitting = size * _CHUNK_CHARACTERS // (sum(sum(map(len, some)) for some in texts) + 1)
        size = max(1, min(_CHUNK, 4 * size, fitting))


def _write_table(
    coloring: Coloring, stream: IO[bytes], delimiter: str, respell: Callable[[str], str] | None
) -> None:
    stream.write(delimiter.join([*label_columns(coloring.labels), "color\n"]).encode())
    if _writes_integers(coloring):
        for numbers, colors in _integer_chunks(coloring, _CHUNK):
            pieces = (piece for column in numbers for piece in (column, delimiter.encode()))
            stream.write(format_rows(*pieces, colors, b"\n"))
        return
    needs_quotes = _NEEDS_QUOTES[delimiter].search

    def as_fields(texts: list[str]) -> list[str]:
        if respell:
            texts = list(map(respell, texts))
        if all(texts) and not _UNUSUAL.search("".join(texts)):
            return texts
        return ['"' + t.replace('"', '""') + '"' if needs_quotes(t) else t for t in texts]

    for columns, colors in _text_chunks(coloring):
        rows = zip(*map(as_fields, columns), map(str, colors.tolist()), strict=True)
        stream.write(("\n".join(map(delimiter.join, rows)) + "\n").encode(errors="surrogateescape"))


def _json_members(coloring: Coloring) -> Iterator[bytes]:
    """Chunks of members, each of which starts with the comma that ends the one before."""
    if _writes_integers(coloring):
        for (labels,), colors in _integer_chunks(coloring, _CHUNK):
            yield format_rows(b',\n "', labels, b'": ', colors)
        return
    for (texts,), colors in _text_chunks(coloring):
        keys = map(_as_json, texts)
        members = [f",\n {key}: {c}" for key, c in zip(keys, colors.tolist(), strict=True)]
        # A lone surrogate comes out as the very escape that JSON has for it.
        yield "".join(members).encode(errors="backslashreplace")


def _json_edges(coloring: Coloring) -> Iterator[bytes]:
    """As `_json_members`, with an object for each edge."""
    spell = str if _writes_integers(coloring) else _as_json
    for columns, colors in _text_chunks(coloring):
        rows = zip(*(map(spell, texts) for texts in columns), colors.tolist(), strict=True)
        items = [f',\n {{"source": {u}, "target": {v}, "color": {c}}}' for u, v, c in rows]
        yield "".join(items).encode(errors="backslashreplace")


def _write_json(coloring: Coloring, stream: IO[bytes]) -> None:
    are_edges = isinstance(coloring.labels, EdgeLabels)
    items = _json_edges(coloring) if are_edges else _json_members(coloring)
    stream.write((b"[" if are_edges else b"{") + next(items, b"")[1:])
    stream.writelines(items)
    stream.write(b"\n]\n" if are_edges else b"\n}\n")


def _write_parquet(coloring: Coloring, stream: IO[bytes]) -> None:
    import pyarrow

    integral = _writes_integers(coloring)
    kind = pyarrow.int64() if integral else pyarrow.string()
    kinds = dict.fromkeys(label_columns(coloring.labels), kind)
    schema = pyarrow.schema(kinds | {"color": pyarrow.int64()})
    chunks = _integer_chunks(coloring, _ROW_GROUP) if integral else _text_chunks(coloring)
    with _parquet().ParquetWriter(stream, schema, use_dictionary=["color"]) as writer:
        for labels, colors in chunks:
            columns = [_arrow_column(pyarrow, values) for values in (*labels, colors)]
            writer.write_table(pyarrow.Table.from_arrays(columns, schema=schema))


def _arrow_column(pyarrow: Any, values: Array | list[str]) -> Any:
    """Built from buffers, since `pyarrow.array` imports pandas, which takes 45 MB."""
    if isinstance(values, list):
        encoded = [text.encode() for text in values]
        ends = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
        kind, buffers = pyarrow.string(), [ends, b"".join(encoded)]
    else:
        kind, buffers = pyarrow.int64(), [np.ascontiguousarray(values, np.int64)]
    return pyarrow.Array.from_buffers(kind, len(values), [None, *map(pyarrow.py_buffer, buffers)])
