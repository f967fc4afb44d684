"""Matching a coloring, from a file or from Python, with the vertices of a graph."""

import itertools
import os
import re
from collections.abc import Iterator, Sequence, Sized
from typing import Any

import numpy as np

from streamcolor._base.errors import InputError, UsageError
from streamcolor._base.kernel import Array
from streamcolor._base.mappings import items_of
from streamcolor._colorfiles.edges import EdgeFinder
from streamcolor._colorfiles.formulas import is_escaped, needs_escape
from streamcolor._colorfiles.rows import CHUNK, ColorRows, file_rows
from streamcolor._colorfiles.write import is_integral, label_columns
from streamcolor._interface.coloring import Coloring
from streamcolor._labels.edges import EdgeLabels, vertices_of, words_for
from streamcolor._labels.sequences import Labels, ObjectLabels, RangeLabels, quote
from streamcolor._text.context import ReadContext
from streamcolor._text.file import open_file

_UNKNOWN_SHOWN = 5
# pandas writes 7.0 in a column that has had a gap. Three zeros would be in doubt, as in 1.000.
_WHOLE_NUMBER = re.compile(r"\s*([0-9]{1,19})(?:\.00?)?\s*")


def read_coloring(
    given: Any, labels: Labels, role: str, context: ReadContext | None = None, noun: str = "color"
) -> tuple[Array, list[str]]:
    """Each vertex's color (int64) or -1, and the first few given labels that are no vertices.

    `given` is a path, a mapping from label to color, a `Coloring`, or a color for each
    vertex in vertex order. `role` is what messages call it, unless it is a file. With another
    `noun`, such as "weight", it reads that number for each vertex in the same way.
    """
    if isinstance(given, str | os.PathLike):
        context = context or ReadContext()
        with open_file(given, context.options.encoding, context.notice) as file:
            integral = is_integral(vertices_of(labels))
            chunks = file_rows(file, integral, (*label_columns(labels), noun))
            return _match(chunks, labels, file.name, noun)
    return _match(_object_rows(given, labels, role, noun), labels, role, noun)


def read_labelled(given: Any, role: str) -> dict[Any, int]:
    """A coloring of vertices that are not known yet. The labels of a file are text."""
    if isinstance(given, str | os.PathLike):
        context = ReadContext()
        with open_file(given, context.options.encoding, context.notice) as file:
            name, chunks = file.name, list(file_rows(file, False))
        named = [
            label[1:] if rows.spreadsheet and is_escaped(label) else label
            for rows in chunks
            for label in rows.labels
        ]
        labels: Labels = ObjectLabels(list(dict.fromkeys(named)))
        colors = _match(iter(chunks), labels, name, "color")[0]
    elif isinstance(given, Coloring):
        return given.to_dict()
    else:
        if hasattr(given, "items"):
            labels = ObjectLabels([label for label, _ in items_of(given, role)])
        else:
            labels = RangeLabels(len(given) if isinstance(given, Sized) else 0)
        colors = read_coloring(given, labels, role)[0]
    return {
        label: color for label, color in zip(labels, colors.tolist(), strict=True) if color >= 0
    }


def _match(
    chunks: Iterator[ColorRows], labels: Labels, name: str, noun: str
) -> tuple[Array, list[str]]:
    matcher = _Matcher(labels, name, noun)
    for rows in chunks:
        matcher.add(rows)
    return matcher.finish(), matcher.unknown


def _object_rows(given: Any, labels: Labels, role: str, noun: str) -> Iterator[ColorRows]:
    if hasattr(given, "items"):
        items = iter(items_of(given, role, (2, 3) if isinstance(labels, EdgeLabels) else (1,)))
        while chunk := list(itertools.islice(items, CHUNK)):
            yield ColorRows([label for label, _ in chunk], [color for _, color in chunk])
        return
    if isinstance(given, Coloring):
        labels, given = given.labels, given.colors
    if not isinstance(given, list | tuple | np.ndarray) or getattr(given, "ndim", 1) != 1:
        coloring = "a Coloring, " * (noun == "color")
        raise UsageError(
            f"{role}: expected {coloring}a dict from label to {noun}, a sequence of {noun}s "
            f"or the path of a file, not {type(given).__name__}."
        )
    if len(given) != len(labels):
        raise InputError(
            f"{role}: there are {len(given):,} {noun}s for {len(labels):,} vertices. "
            f"To give only some, give a dict from label to {noun}."
        )
    for start in range(0, len(labels), CHUNK):
        yield ColorRows(labels[start : start + CHUNK], given[start : start + CHUNK])


def as_whole(value: Any, text: bool, is_amount: bool = False) -> int:
    """A whole number from 0, or -1 for what is none. An amount may be a float, as sums are."""
    if text:
        value = int(found[1]) if (found := _WHOLE_NUMBER.fullmatch(value)) else -1
    elif is_amount and isinstance(value, float | np.floating) and value.is_integer():
        value = int(value)
    whole = isinstance(value, int | np.integer) and not isinstance(value, bool)
    return int(value) if whole and 0 <= value < 2**63 else -1


def _are_single_fields(labels: Sequence[Any] | Array) -> bool:
    """Whether edges are named in one field each, as the keys of a JSON object are."""
    return bool(len(labels)) and isinstance(labels[0], str)


def _shown(rows: ColorRows, index: int) -> str:
    label = rows.labels[index]
    return quote(tuple(label.tolist()) if isinstance(label, np.ndarray) else label)


class _Matcher:
    def __init__(self, labels: Labels, name: str, noun: str) -> None:
        self._labels, self._name, self._noun = labels, name, noun
        self._is_first_chunk = True
        self._edges = EdgeFinder(labels) if isinstance(labels, EdgeLabels) else None
        self._owner = words_for(labels).the
        self._colors = np.full(len(labels), -1, np.int64)
        self.unknown: list[str] = []
        self._raw = False
        """Whether a row has shown that the file was written with --raw-labels."""
        self._doubtful: list[tuple[str, int, int]] = []
        """Rows that name one vertex with their apostrophe, and another without it."""

    def add(self, rows: ColorRows) -> None:
        may_have_header, self._is_first_chunk = self._is_first_chunk, False
        # A header in the user's own words names no vertex, and has no number.
        if may_have_header and rows.text and self._find(rows.labels[:1]).min() < 0:
            rows = rows.below_header()
        colors = self._checked_colors(rows)
        keep = np.ones(len(colors), bool)
        if (
            self._edges is not None
            and rows.places is not None
            and not _are_single_fields(rows.labels)
        ):
            vertices = self._edges.find(rows.labels, rows.spreadsheet)
        else:
            vertices = self._find_written(rows, colors, keep)
        missing = np.flatnonzero(keep & (vertices < 0))
        for index in missing[: _UNKNOWN_SHOWN - len(self.unknown)].tolist():
            place = "" if rows.places is None else f" ({rows.where(index, self._name)})"
            self.unknown.append(_shown(rows, index) + place)
        self._assign(rows, np.flatnonzero(keep & (vertices >= 0)), vertices, colors)

    def _find_written(self, rows: ColorRows, colors: Array, keep: Array) -> Array:
        """The vertex of each row, whose label may be escaped or padded with blanks."""
        vertices = self._find(rows.labels)
        if rows.spreadsheet:
            self._unescape(rows, colors, vertices, keep)
        if rows.text and len(missing := np.flatnonzero(keep & (vertices < 0))):
            vertices[missing] = self._find([rows.labels[i].strip() for i in missing.tolist()])
        return vertices

    def finish(self) -> Array:
        if self._doubtful:
            fields, colors, places = zip(*self._doubtful, strict=True)
            self.add(
                ColorRows([field if self._raw else field[1:] for field in fields], colors, places)
            )
        return self._colors

    def _find(self, labels: Any) -> Array:
        if len(labels) and len(self._labels):
            return self._labels.find(labels)
        return np.full(len(labels), -1, np.int64)

    def _checked_colors(self, rows: ColorRows) -> Array:
        given = rows.colors
        if isinstance(given, np.ndarray) and given.dtype.kind in "iu":
            colors = given.astype(np.int64)
        else:
            wholes = (as_whole(one, rows.text, self._noun != "color") for one in given)
            colors = np.fromiter(wholes, np.int64, len(given))
        if (colors < 0).any():
            index = int(np.argmax(colors < 0))
            may_be_header = rows.places is not None and rows.places[index] == 1
            may_be_header = may_be_header and rows.below_header() is not rows
            raise InputError(
                f"{rows.where(index, self._name)}: the {self._noun} of {self._owner} "
                f"{_shown(rows, index)} is {quote(given[index])}. "
                f"A {self._noun} is a whole number from 0 to 2^63 - 1."
                + f" If this is a header, name that column {self._noun!r}."
                * may_be_header
            )
        return colors

    def _unescape(self, rows: ColorRows, colors: Array, vertices: Array, keep: Array) -> None:
        fields: Sequence[str] = list(rows.labels)
        formulas = [index for index, field in enumerate(fields) if needs_escape(field)]
        escaped = [index for index in formulas if is_escaped(fields[index])]
        self._raw |= len(escaped) < len(formulas)
        bare = self._find([fields[index][1:] for index in escaped])
        for index, vertex in zip(escaped, bare.tolist(), strict=True):
            if vertices[index] < 0:
                vertices[index] = vertex
            elif vertex < 0:
                self._raw = True
            elif rows.places is not None:
                keep[index] = False
                self._doubtful.append((fields[index], int(colors[index]), rows.places[index]))

    def _assign(self, rows: ColorRows, chosen: Array, vertices: Array, colors: Array) -> None:
        vertices, colors = vertices[chosen], colors[chosen]
        before = self._colors[vertices]
        # Backwards, so that of two rows for one vertex the first stays and the second is named.
        self._colors[vertices[::-1]] = colors[::-1]
        held = np.where(before >= 0, before, self._colors[vertices])
        if (held != colors).any():
            at = int(np.argmax(held != colors))
            raise InputError(
                f"{rows.where(chosen[at], self._name)}: {self._owner} "
                f"{quote(self._labels[vertices[at]])} is "
                f"given two {self._noun}s, {held[at]} and {colors[at]}. Keep one."
            )
