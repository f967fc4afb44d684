"""Whether a table is an adjacency matrix, and where the names of its vertices stand."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from streamcolor._base.wording import flag
from streamcolor._input.spellings import NOTHING, number_in
from streamcolor._input.tables.names import names_a_measure, well_known_columns
from streamcolor._labels.sequences import quote

_Rows = Sequence[Sequence[str]]
_WIDEST = 4000


class MatrixForm(NamedTuple):
    """Where a table that is an adjacency matrix has its names."""

    top: bool
    side: bool
    is_sure: bool = True
    """If not, it may as well be a list of edges, and the user must say which."""

    @property
    def doubt(self) -> str:
        """What to tell the user if it is not sure."""
        return (
            "this looks like an adjacency matrix, not a list of edges. If it is one, pass "
            f"{flag('format', 'matrix')}. If each row is an edge, name its two ends with "
            f"{flag('columns', 'A,B')}."
        )

    @classmethod
    def of(
        cls, rows: _Rows, is_whole: bool, header: bool | None = None, given: bool = False
    ) -> "MatrixForm | None":
        """The form that a table's first rows show, with any header as the first of them.

        `is_whole` says that there are no more rows, and `given` that it is known to be a matrix.
        """
        if rows and len(rows[0]) > _WIDEST:
            rows, is_whole = [row[:_WIDEST] for row in rows], False
        if given:
            return _given(rows, is_whole, header)
        if not rows or well_known_columns(rows[0], surely=True):
            return None
        found = None
        if len(rows) > 2 and header is not False:
            found = _named_both_ways(rows, is_whole) or _named_on_top(rows, is_whole, header)
        if found or header:
            return found
        return (_named_on_the_side(rows, is_whole) if len(rows) > 2 else None) or _unnamed(rows)

    @staticmethod
    def places(top: Sequence[str], side: Sequence[str]) -> list[int]:
        """The column of each row's name. It raises ValueError, with the cause, if one has none."""
        for spell in (str, _plain):
            columns = {spell(name): place for place, name in enumerate(top)}
            if len(columns) == len(top) and all(spell(name) in columns for name in side):
                return [columns[spell(name)] for name in side]
        known = set(top)
        if len(known) < len(top):
            raise ValueError("two of its columns have the same name.")
        stray = next(name for name in side if name not in known)
        raise ValueError(
            f"the row {quote(stray)} has no column of that name, so this is no adjacency matrix."
        )


def _plain(name: str) -> str:
    """R writes "a b" as a.b above a column, and 1 as X1 or V1. People vary the case."""
    usual = unicodedata.normalize("NFKC", name)
    return re.sub(r"^[XV](?=\d)|\W|(?<=\d)\.0$", "", usual).casefold()


def _number(field: str) -> float | None:
    """The value of an entry, which may also be a word such as "NA" or "true"."""
    lowered = field.lower()
    if lowered in NOTHING or lowered in ("-", "true"):
        return float(lowered == "true")
    return float("inf") if lowered.lstrip("+-") in ("inf", "infinity") else number_in(field)


def counts_rows(side: Sequence[str]) -> bool:
    """Whether these names of rows are the numbers that pandas or R gives to rows without names."""
    return any(all(name == str(at) for at, name in enumerate(side, first)) for first in (0, 1))


class _Entries:
    """The top of a matrix of `size` columns, as numbers if it has nothing else."""

    def __init__(self, rows: _Rows, size: int, is_whole: bool) -> None:
        self.size = size
        self.rows: list[list[float | None]] = []
        self.are_numbers = all(len(row) <= size for row in rows)
        self.is_square = len(rows) == size if is_whole else len(rows) <= size
        for row in rows if self.are_numbers else ():
            self.rows.append([*map(_number, row), *[0.0] * (size - len(row))])
            if None in self.rows[-1]:
                self.are_numbers = False
                break
        self._known = range(min(len(self.rows), size))

    @property
    def are_binary(self) -> bool:
        return all(value in (0, 1) for row in self.rows for value in row)

    @property
    def diagonal(self) -> set[float | None]:
        return {self.rows[at][at] for at in self._known}

    @property
    def are_symmetric(self) -> bool:
        return all(self.rows[i][j] == self.rows[j][i] for i in self._known for j in range(i))

    @property
    def are_typical(self) -> bool:
        """Whether they are as in a matrix, and as three or more edges would hardly be by chance."""
        if not (self.are_numbers and self.is_square):
            return False
        is_mirrored = self.are_symmetric and (self.size > 3 or len(self.diagonal) == 1)
        return self.diagonal == {0} or self.are_binary or is_mirrored

    @property
    def zeros(self) -> int:
        return sum(row.count(0) for row in self.rows)

    @property
    def are_sparse(self) -> bool:
        """Whether a third are zero, and more than the three that edges from the vertex 0 have."""
        is_sparse = self.zeros > 3 and 3 * self.zeros >= len(self.rows) * self.size
        return self.are_numbers and self.is_square and is_sparse

    @property
    def are_unmistakable(self) -> bool:
        if not (self.are_numbers and self.is_square and self.diagonal == {0}):
            return False
        return self.are_binary or self.are_symmetric


def _unnamed(rows: _Rows) -> MatrixForm | None:
    """A square of numbers that are all 0 or 1, or zero on the diagonal, may be a matrix."""
    width = len(rows[0])
    # The sample holds only a few rows of a large matrix.
    is_square = len(rows) == width > 2 or width > max(len(rows), 16)
    if not is_square or any(len(row) != width or None in map(number_in, row) for row in rows):
        return None
    entries = _Entries(rows, width, is_whole=False)
    is_like = entries.are_binary or (len(rows) > 2 and entries.diagonal == {0})
    return MatrixForm(False, False, is_sure=False) if is_like else None


def _top_names(rows: _Rows) -> Sequence[str]:
    """R, and pandas between spaces, leave out the corner above the names on the side."""
    lacks_corner = rows[0][0] and max(map(len, rows[1:])) == len(rows[0]) + 1
    return rows[0] if lacks_corner else rows[0][1:]


def _named_both_ways(rows: _Rows, is_whole: bool) -> MatrixForm | None:
    top, side = _top_names(rows), [row[0] if row else "" for row in rows[1:]]
    if len(set(side)) < len(side):
        return None
    try:
        places = MatrixForm.places(top, side)
    except ValueError:
        return _nearly_named(rows, top, side, is_whole)
    body = [row[1:] for row in rows[1:]]
    if sorted(places) == list(range(len(places))):
        body = [row for _, row in sorted(zip(places, body, strict=True))]
    entries, form = _Entries(body, len(top), is_whole), MatrixForm(True, True)
    if len(top) == 2:
        is_named = not any(_plain(name).isdigit() for name in top)
        return form if is_named and entries.are_numbers and not rows[0][0].isdigit() else None
    if len(side) < 3:
        return None
    if len(top) < len(rows[0]) and number_in(rows[0][0]) is not None:
        return form if entries.are_unmistakable else None
    if not entries.are_numbers:
        # Marks such as "x" are entries. Names of vertices make it an adjacency list.
        marks = {field for row in body for field in row}
        return form if marks.isdisjoint(top) and len(marks) <= 8 else None
    counted = [str(number) for number in range(len(top) + 1)]
    # Any table has such names if it has none of its own.
    if list(map(_plain, top)) in (counted[:-1], counted[1:]) and not entries.are_typical:
        is_in_order = list(top[: len(side)]) == side
        return (
            form._replace(is_sure=False)
            if is_in_order or entries.are_sparse or "0" not in top
            else None
        )
    return form


def _nearly_named(
    rows: _Rows, top: Sequence[str], side: list[str], is_whole: bool
) -> MatrixForm | None:
    """A matrix with a misspelled name or a row of totals is still no list of edges."""
    entries = _Entries([row[1:] for row in rows[1:]], len(top), is_whole)
    shared = sum(_number(name) is None for name in set(top) & set(side))
    is_near = entries.are_numbers and shared > 1 and 2 * shared > len(side)
    has_names = any(_number(name) is None for name in side)
    is_like = entries.are_typical or entries.are_sparse if has_names else entries.are_unmistakable
    if len(top) > 2 and (is_near or (not rows[0][0] and is_like)):
        return MatrixForm(True, True, is_sure=counts_rows(side) and not is_near)
    return None


def _named_on_top(rows: _Rows, is_whole: bool, header: bool | None) -> MatrixForm | None:
    top, body, form = rows[0], rows[1:], MatrixForm(True, False)
    if len(top) < 3 or len(body) < 3 or len(set(top)) < len(top):
        return None
    is_text = all(_number(name) is None for name in top[1:])
    if not (is_text or header):
        is_square = len(body) <= len(top)
        return form if is_square and _Entries(body, len(top), is_whole).are_unmistakable else None
    if any(names_a_measure(name) for name in top[2:] if len(name) > 1) and len(top) < 8:
        return None
    entries = _Entries(body, len(top), is_whole)
    if top[0] and entries.are_typical:
        return form
    may_be_one = entries.are_numbers and entries.is_square and top[0] and top[2].lower() != "w"
    if may_be_one and (entries.are_sparse or (entries.zeros > 1 and entries.are_symmetric)):
        return form._replace(is_sure=False)
    # As edges, a table of nothing but 0 and 1 would join the vertices 0 and 1.
    if len(top) > 3 and not (entries.are_numbers and entries.are_binary):
        entries = _Entries([row[1:] for row in body], len(top) - 1, is_whole)
    is_binary = entries.are_numbers and entries.are_binary and any(1 in r for r in entries.rows)
    if is_binary and (len(top) > 3 or (is_whole and not well_known_columns(top))):
        return form._replace(is_sure=False)
    # So would one with a stray word, or with a column of notes.
    columns = [[_number(row[at]) for row in body if row[at : at + 1]] for at in range(3)]
    are_flags = ({*column} <= {0, 1, None} and column.count(None) < 2 for column in columns)
    if all(are_flags) and abs(len(body) - len(top)) < 2 and is_whole and is_text:
        return form._replace(is_sure=False)
    return None


def _named_on_the_side(rows: _Rows, is_whole: bool) -> MatrixForm | None:
    side = [row[0] if row else "" for row in rows]
    size = max(map(len, rows)) - 1
    if len(set(side)) < len(side) or size < 2 or len(rows) > size + 1:
        return None
    # A last column that is empty throughout leaves no trace.
    has_gaps = any("" in row for row in rows)
    size = max(size, len(rows)) if has_gaps else size
    entries = _Entries([row[1:] for row in rows], size, is_whole)
    is_text = all(_number(name) is None for name in side)
    is_matrix = entries.are_typical if is_text else entries.are_unmistakable
    return MatrixForm(False, True) if is_matrix else None


def _given(rows: _Rows, is_whole: bool, header: bool | None) -> MatrixForm:
    rows = [row or [""] for row in rows]
    if len(rows) < 2:
        return MatrixForm(bool(header), False)
    width = max(map(len, rows))

    def are_names(fields: Sequence[str]) -> bool:
        return len(set(fields)) == len(fields) and any(_number(f) is None for f in fields)

    side = [row[0] for row in rows[1:]]
    if header is not False:
        top = _top_names(rows)
        is_repeated = len(set(side)) == len(side) and {*map(_plain, side)} <= {*map(_plain, top)}
        if is_repeated and (_number(rows[0][0]) is None or not rows[0][0] or len(top) < width > 3):
            return MatrixForm(True, True)
    if header is None:
        header = are_names(rows[0][1:]) or (is_whole and len(rows) == width + 1)
    is_wider = is_whole and len(rows) - header == width - 1
    return MatrixForm(header, is_wider or are_names(side))
