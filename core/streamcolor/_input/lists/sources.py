"""Color lists as users write them, in a file or a mapping."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np

from streamcolor._base.errors import InputError, UsageError
from streamcolor._base.kernel import Array
from streamcolor._base.mappings import items_of
from streamcolor._base.wording import flag
from streamcolor._input.detection import installed_formats
from streamcolor._input.lists.keyed import labelled_colors
from streamcolor._labels.codes import decode_labels, encode_labels
from streamcolor._labels.records import Lists
from streamcolor._labels.sequences import quote
from streamcolor._text.buffers import plan
from streamcolor._text.context import ReadContext
from streamcolor._text.delimiters import declared_delimiter, find_delimiters
from streamcolor._text.file import InputFile
from streamcolor._text.raw import RawFile, is_file
from streamcolor._text.rows import Dialect, TextRows

COLOR_LIMIT = 2**61 - 1
COLORS_ARE = "Colors are whole numbers from 0 to 2^61 - 2."
_Knows: TypeAlias = Callable[[Array, Array], Array]


def lists_in(file: InputFile, rows: TextRows, skip: int = 0) -> Lists:
    """The lists in rows that have `skip` fields, then a vertex, then its colors."""
    starts = rows.offsets[:-1]
    if len(short := np.flatnonzero(rows.widths <= skip)):
        raise file.error("this list names no vertex.", int(rows.lines[short[0]]))
    is_color = np.ones(len(rows.codes), bool)
    for column in range(skip + 1):
        is_color[starts + column] = False
    colors = rows.integers(rows.codes[is_color])
    if len(colors) and colors.view(np.uint64).max() >= COLOR_LIMIT:
        bad = int(np.flatnonzero(is_color)[np.argmax(colors.view(np.uint64) >= COLOR_LIMIT)])
        field = rows.field(rows.codes[bad])
        advice = "Put a label that has spaces or commas in double quotes."
        if re.fullmatch(r"[0-9]+-[0-9]+", field):
            advice = "Write out each color of a range."
        raise file.error(f"{quote(field)} is not a color. {COLORS_ARE} {advice}", rows.line_of(bad))
    offsets = rows.offsets - (skip + 1) * np.arange(len(rows) + 1)
    return Lists(rows.column(skip), offsets, colors, rows.lines, rows.text)


class MappedLists(Lists):
    """Lists from a mapping, whose keys may be any objects."""

    keys: list[Any]


def labels_of(record: Lists) -> list[Any]:
    if isinstance(record, MappedLists):
        return record.keys
    return decode_labels(record.codes, record.text)


class ListSource:
    """What the option `lists` names, or another `option` in the same form."""

    def __init__(self, lists: Any, option: str = "lists") -> None:
        if not isinstance(lists, Mapping) and hasattr(lists, "items"):
            has_ends = getattr(lists, "ndim", 1) == 2 and {"source", "target"} <= {*lists}
            lists = _grouped(items_of(lists, option, (2, 3) if has_ends else (1,)))
        self._mapping = lists
        self.raw_file = RawFile(lists) if is_file(lists) else None
        if self.raw_file is None and not isinstance(lists, Mapping):
            raise UsageError(
                f"{flag(option)} takes a path, or a mapping from each vertex to its colors, "
                f"not a {type(lists).__name__}."
            )
        self.name = self.raw_file.name if self.raw_file else option
        self.rereadable = self.raw_file is None or self.raw_file.rereadable

    def records(self, context: ReadContext, knows: _Knows) -> Iterator[Lists]:
        """`knows` says which codes are labels of the graph."""
        batch_size = plan(context).block_size // 8
        if self.raw_file is None:
            yield from _from_items(self._mapping.items(), self.name, batch_size)
            return
        with InputFile(self.raw_file, context) as file:
            if (items := labelled_colors(file)) is not None:
                yield from _from_items(_grouped(items).items(), file.name, batch_size)
            else:
                yield from _from_file(file, knows)


def _grouped(items: Iterable[tuple[Any, Any]]) -> dict[Any, list[Any]]:
    """A Series or a data frame may have several rows for a label, each with a color or a list."""
    lists: dict[Any, list[Any]] = {}
    for label, colors in items:
        lists.setdefault(label, []).extend(colors if _is_collection(colors) else [colors])
    return lists


def _is_collection(colors: Any) -> bool:
    is_sized = isinstance(colors, Collection) and getattr(colors, "ndim", 1) > 0
    return is_sized and not isinstance(colors, str | bytes)


def _from_items(items: Iterable[tuple[Any, Any]], name: str, batch_size: int) -> Iterator[Lists]:
    keys: list[Any] = []
    rows: list[Array] = []
    size = 0

    def batch() -> Lists:
        codes, text = encode_labels(keys)
        offsets = np.cumsum([0, *map(len, rows)])
        record = MappedLists(codes, offsets, np.concatenate(rows), np.zeros(len(keys), int), text)
        record.keys = keys
        return record

    for key, colors in items:
        keys.append(key)
        rows.append(_as_colors(name, key, colors))
        size += len(rows[-1]) + 16
        if size >= batch_size:
            yield batch()
            keys, rows, size = [], [], 0
    if keys:
        yield batch()


def _as_colors(name: str, key: Any, colors: Any) -> Array:
    if not _is_collection(colors):
        raise InputError(
            f"{name}: vertex {quote(key)} has {quote(colors)}. Give it a list of colors."
        )
    listed = colors if isinstance(colors, list | tuple | np.ndarray) else list(colors)
    try:
        row = np.asarray(listed)
    except (ValueError, OverflowError):
        row = np.array(None)
    if row.ndim == 1 and row.dtype.kind in "iu":
        row = row.astype(np.int64, copy=False)
        if row.view(np.uint64).max(initial=0) < COLOR_LIMIT:
            return row
    for color in listed:
        if isinstance(color, bool) or not (
            isinstance(color, int | np.integer) and 0 <= color < COLOR_LIMIT
        ):
            raise InputError(
                f"{name}: {quote(color)}, in the list of vertex {quote(key)}, is not a color. "
                + COLORS_ARE
            )
    return np.array([int(color) for color in listed], np.int64)


def _from_file(file: InputFile, knows: _Knows) -> Iterator[Lists]:
    for chosen in installed_formats():
        if (records := chosen.declared("read_lists")(file, knows)) is not None:
            yield from records
            return
    marks = file.comment_marks("#", "%")
    sample = [(n, line.strip()) for n, line in enumerate(file.sample[:4096], 1)]
    if sample and declared_delimiter(sample[0][1]):
        del sample[0]
        file.readline()
    sample = [(n, line) for n, line in sample if line and not line.startswith(marks)][:256]
    if sample and _is_header(sample[0][1], knows):
        while file.line < sample[0][0]:
            file.readline()
        file.notice(f"took {quote(sample.pop(0)[1])} for a header.", file.line)
    dialect = Dialect(
        delimiter=_after_label([line for _, line in sample], knows),
        comments=marks,
        trailing_comments=1,
        quoting=True,
        numbers_follow=True,
        long_lines=True,
    )
    skipped, started = 0, False
    for rows in file.rows(dialect):
        if started or len(rows):
            skipped += int(np.count_nonzero(rows.comment_lines > (0 if started else rows.lines[0])))
            started = True
        if len(empty := np.flatnonzero(rows.lengths(rows.column(0)) == 0)):
            raise file.error("this list names no vertex.", int(rows.lines[empty[0]]))
        yield lists_in(file, rows)
    if skipped:
        file.notice(
            f"comment lines among the lists: {skipped:,}. If they are lists, pass "
            f"{flag('comment', 'none')}."
        )


def _any_known(labels: list[str], knows: _Knows) -> bool:
    return bool(labels) and bool(knows(*encode_labels(labels)).any())


def _is_header(line: str, knows: _Knows) -> bool:
    words = re.findall(r'[^\s,;|"]+', line)
    if len(words) < 2 or any(re.fullmatch(r"[\[({]?[-+.\d]+[\])}]?", word) for word in words):
        return False
    return not _any_known([words[0], line, re.split("[\t,;|]", line)[0].strip('"')], knows)


def _after_label(lines: list[str], knows: _Knows) -> str | None:
    """The character that ends labels, if they may hold spaces: "Room 1,2,3" is ambiguous."""
    lines = [re.sub(r'^"(?:[^"]|"")*"', "label", line[:1024]) for line in lines]
    for mark in find_delimiters(lines):
        heads = [line.partition(mark)[0].strip() for line in lines if mark in line]
        if 2 * len(heads) <= len(lines):
            continue
        if mark in "\t," and all(head.isdigit() for head in heads):
            return None
        if mark != ",":
            heads = [head for head in heads if not re.fullmatch(r".*,\s*\d+", head)]
        spaced = [head for head in heads if len(head.split()) > 1]
        worded = any(re.search(r"\s[^\s\d\[({\"]", head) for head in spaced)
        if heads and (not spaced or worded or _any_known(spaced, knows)):
            return mark
    colons = all(re.match(r"[^\s:]+:(\s|$)", line) for line in lines)
    return ":" if colons and not _any_known([line.split()[0] for line in lines], knows) else None
