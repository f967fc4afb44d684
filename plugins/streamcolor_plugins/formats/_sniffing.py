"""The first rows of a table, split in Python, and the delimiter that they point to."""

import collections
import contextlib
import re
from collections.abc import Sized
from typing import Any, NamedTuple

from streamcolor import StreamColorError, flag
from streamcolor.formats import (
    InputFile,
    TextRows,
    choose_columns,
    find_delimiters,
    is_integer,
    number_in,
    well_known_columns,
)

SPACE = " "
TITLE_ROWS = 8
_ROWS = 100
_COLUMNS = 4096
_BLANKS = " \t\xa0\v\f\x1a"
_NAMES = {"\t": "tab", ";": "';'", "|": "'|'", ",": "','", SPACE: "space"}


class Row(NamedTuple):
    fields: list[str]
    line: int
    last_line: int
    cells: int = 0
    """How many fields it has with the empty ones at its end, which `fields` leaves out."""


def has_integer_ends(fields: list[str], columns: tuple[int, int] = (0, 1)) -> bool:
    return len(fields) > max(columns) and all(is_integer(fields[index]) for index in columns)


def split(
    lines: list[str], delimiter: str, marks: tuple[str, ...], start: int = 0, limit: int = _ROWS
) -> list[Row]:
    """The first rows from `lines[start]` on, as the compiled reader will find them."""
    rows: list[Row] = []
    at = start
    while at < len(lines) and len(rows) < limit:
        text, first = lines[at].removeprefix("\ufeff"), at
        at += 1
        if text.lstrip(_BLANKS.replace(delimiter.strip(SPACE) or "\0", "")).startswith(marks):
            continue
        if '"' in text:
            cells, at = _split_quoted(text, lines, at, delimiter)
        elif delimiter == SPACE:
            cells = [(cell, False) for cell in text.replace("\t", SPACE).split(SPACE, _COLUMNS)]
        else:
            cells = [(cell, False) for cell in text.split(delimiter, _COLUMNS)]
        fields = _fields(cells, delimiter, marks)
        count = len(fields)
        while fields and not fields[-1]:
            fields.pop()
        if fields:
            rows.append(Row(fields, first + 1, at, count))
    return rows


def _split_quoted(
    text: str, lines: list[str], at: int, delimiter: str
) -> tuple[list[tuple[str, bool]], int]:
    """Each cell and whether it was quoted, and the next line's index, since cells may run on."""
    if delimiter == SPACE:
        pattern = r'[ \t]*(?:"((?:[^"]|"")*+)"(?![^ \t])|([^ \t]*))([ \t]|\Z)'
    else:
        mark, blank = re.escape(delimiter), " " if delimiter == "\t" else r"[ \t]"
        pattern = rf'{blank}*(?:"((?:[^"]|"")*+)"{blank}*(?={mark}|\Z)|([^{mark}]*))({mark}|\Z)'
    cell, unclosed = re.compile(pattern), re.compile(r'\s*"(?:[^"]|"")*+')
    cells: list[tuple[str, bool]] = []
    position = 0
    while len(cells) < _COLUMNS and (match := cell.match(text, position)):
        if unclosed.fullmatch(text, position):
            end = next((end for end in range(at, len(lines)) if '"' in lines[end]), None)
            if end is not None:
                text, at = "\n".join([text, *lines[at : end + 1]]), end + 1
                continue
        cells.append((match[2], False) if match[1] is None else (match[1].replace('""', '"'), True))
        if not match[3]:
            break
        position = match.end()
    return cells, at


def _fields(cells: list[tuple[str, bool]], delimiter: str, marks: tuple[str, ...]) -> list[str]:
    """The cells up to a comment or NetworkX's attributes, trimmed."""
    fields: list[str] = []
    endings = ("{", *marks) if delimiter == SPACE else ("{",)
    for cell, quoted in cells:
        field = cell if quoted else cell.strip(_BLANKS)
        if not quoted and delimiter == SPACE and not field:
            continue
        if not quoted and len(fields) > 1 and field.startswith(endings):
            break
        number, _, remark = field.partition(SPACE)
        has_remark = fields and not quoted and remark.lstrip().startswith(marks)
        if has_remark and all(map(is_integer, [*fields, number])):
            return [*fields, number]
        fields.append(field)
    return fields


def is_all_of(file: InputFile, rows: Sized, most: int = _ROWS) -> bool:
    """Whether the rows of the sample, of which at most `most` were taken, are all of the file."""
    return len(rows) < most and len(file.head) < 1 << 16


def is_number(field: str) -> bool:
    return number_in(field) is not None


def tell_titles(file: InputFile, titles: list[Row]) -> None:
    for row in titles:
        file.notice(f"took {file.quote(file.sample[row.line - 1])} for a title.", row.line)


def usual_width(rows: list[Row]) -> int:
    """The commonest, and among those the last: titles come first."""
    widths = collections.Counter(len(row.fields) for row in reversed(rows))
    return widths.most_common(1)[0][0] if rows else 2


def choose_delimiter(file: InputFile, marks: tuple[str, ...], start: int, is_csv: bool) -> str:
    """A well-known header decides, then columns of integers, then columns of even width."""
    by_spaces = split(file.sample, SPACE, marks, start)
    lines = file.sample[start : by_spaces[-1].last_line] if by_spaces else []
    text = "\n".join(line for line in lines if not line.lstrip().startswith(marks))
    tables = {d: split(file.sample, d, marks, start) for d in find_delimiters(lines, marks)}
    if "\t" in tables and _only_aligns(tables["\t"], by_spaces):
        if _has_empty_cells(tables["\t"], file.options.columns, is_csv):
            return "\t"
        del tables["\t"]
    if not tables:
        return SPACE
    tables[SPACE] = by_spaces
    if chosen := _by_header(tables) or _by_integers(tables):
        return chosen
    likely = _by_widths(tables, re.sub(r'"[^"]*"', "", text))
    if not likely:
        fullest = max(tables, key=lambda delimiter: _count_split(tables[delimiter]))
        return fullest if is_csv or not _count_split(by_spaces) else SPACE
    if likely != ["\t"] and len(likely) == 1 and not is_csv and _spaces_fit_too(by_spaces, *likely):
        likely.append(SPACE)
    if len(likely) > 1:
        raise file.error(
            f"cannot tell whether {' or '.join(_NAMES[d] for d in likely)} splits the columns. "
            f"Say which with {flag('delimiter')}.",
            tables[likely[0]][0].line,
        )
    return likely[0]


def _count_split(rows: list[Row]) -> int:
    return sum(len(row.fields) > 1 for row in rows)


def names_the_ends(row: Row, below: list[Row], delimiter: str) -> bool:
    """Whether a row has well-known names, and is no sentence such as "Roads from A to B"."""
    if (known := well_known_columns(row.fields, surely=True)) is None:
        return False
    is_even = not below or len(row.fields) == usual_width(below)
    return delimiter != SPACE or is_even or abs(known[0] - known[1]) == 1


def _by_header(tables: dict[str, list[Row]]) -> str | None:
    for delimiter, rows in tables.items():
        # Below a first line, spaces are more likely to split a title than a header.
        for index, row in enumerate(rows[: 1 if delimiter == SPACE else TITLE_ROWS + 1]):
            splits_most = 2 * _count_split(rows[index:]) > len(rows) - index
            if splits_most and names_the_ends(row, rows[index + 1 :], delimiter):
                return delimiter
    return None


def _by_integers(tables: dict[str, list[Row]]) -> str | None:
    # Spaces would close up an empty cell between tabs.
    by_tabs = tables.get("\t", [])
    if any("" in row.fields for row in by_tabs) and _count_split(by_tabs) == len(by_tabs):
        return "\t"
    counts = {d: sum(has_integer_ends(row.fields) for row in rows) for d, rows in tables.items()}
    best = max(counts, key=counts.__getitem__)
    return best if 2 * counts[best] >= len(tables[best]) > 0 else None


def _by_widths(tables: dict[str, list[Row]], text: str) -> list[str]:
    """The delimiters that split most rows. In a tie between rows, the last counts twice."""
    likely = [
        delimiter
        for delimiter, rows in tables.items()
        if delimiter != SPACE and 2 * _count_split(rows) + _count_split(rows[-1:]) > len(rows)
    ]
    if "\t" in likely:
        return ["\t"]
    if len(likely) > 1:
        likely = [delimiter for delimiter in likely if _is_even(tables[delimiter])] or likely
    # A comma before a space is prose, and one between digits a decimal point.
    if len(likely) > 1 and not re.search(r"(?<!\d),(?! )|,(?![ \d])", text):
        likely = [delimiter for delimiter in likely if delimiter != ","]
    return likely


def _is_even(rows: list[Row]) -> bool:
    return len({len(row.fields) for row in rows[min(len(rows) // 2, TITLE_ROWS) :]}) == 1


def _only_aligns(by_tabs: list[Row], by_spaces: list[Row]) -> bool:
    """Whether tabs and spaces are used alike, to indent or to line columns up."""
    if len({len(row.fields) for row in by_spaces}) != 1 or len(by_spaces[0].fields) < 2:
        return False
    rows = by_tabs[1:] or by_tabs
    return any(len(row.fields) < 2 or "" in row.fields[:2] for row in rows)


def _has_empty_cells(by_tabs: list[Row], columns: Any, is_csv: bool) -> bool:
    """Whether tabs in a row leave cells empty, by what the user has said or the file's name."""
    if len({row.cells for row in by_tabs}) != 1:
        return False
    filled = {tuple(at for at, field in enumerate(row.fields) if field) for row in by_tabs}
    if len(filled) > 1:
        # Tabs that line columns up do not come at the end of just some rows.
        return len({len(row.fields) for row in by_tabs}) > 1 and (is_csv or columns is not None)
    if columns is None or not by_tabs[0].fields[0]:
        return False
    # A column that is empty throughout counts, unless the user's numbers show that it does not.
    with contextlib.suppress(StreamColorError):
        return {*choose_columns([""] * by_tabs[0].cells, columns)} <= {*filled.pop()}
    return False


def _spaces_fit_too(by_spaces: list[Row], delimiter: str) -> bool:
    """Whether the delimiter may lie inside both labels ("0,1 0,2"), or in later columns only."""
    if len({len(row.fields) for row in by_spaces}) != 1 or len(by_spaces[0].fields) < 2:
        return False

    def within_labels(first: str, second: str, *rest: str) -> bool:
        alike = first.count(delimiter) == second.count(delimiter) > 0
        return alike and not first.endswith(delimiter) and delimiter not in "".join(rest)

    if all(within_labels(*row.fields) for row in by_spaces):
        return True
    return len(by_spaces) > 1 and all(delimiter not in "".join(r.fields[:2]) for r in by_spaces)


class CommentCount:
    """Labels can be hashtags, so the comments that stand among the data are reported."""

    def __init__(self, file: InputFile) -> None:
        self._file = file
        self._started = False
        self._count = self._trailing = 0
        self._first: int | None = None

    def start(self) -> None:
        self._started = True

    def count(self, lines: list[int]) -> None:
        self._count += len(lines)
        self._first = self._first or next(iter(lines), None)

    def add(self, rows: TextRows) -> None:
        if self._started or len(rows):
            above = 0 if self._started else rows.lines[0]
            self.count(rows.comment_lines[rows.comment_lines > above].tolist())
            self._started = True
        self._trailing += rows.trailing_comments

    def report(self, trailing: bool = False) -> None:
        advice = f"If they are labels, pass {flag('comment', 'none')}, or another mark."
        if self._count:
            lines = "1 line" if self._count == 1 else f"{self._count:,} lines"
            self._file.notice(f"skipped {lines} as comments, from here on. {advice}", self._first)
        if trailing and self._trailing:
            self._file.notice(f"rows that end in a comment: {self._trailing:,}. {advice}")


def ragged_delimiter(file: InputFile, marks: tuple[str, ...]) -> str:
    """The delimiter of rows that each hold any number of labels. SPACE stands for any blanks."""
    if file.delimiter is not None:
        return file.delimiter or SPACE
    delimiter = next(iter(find_delimiters(file.sample, marks)), SPACE)
    rows = split(file.sample, SPACE, marks, limit=_COLUMNS) if delimiter == "\t" else []
    # Between numbers, tabs and spaces are used alike.
    return SPACE if rows and all(is_integer(f) for row in rows for f in row.fields) else delimiter
