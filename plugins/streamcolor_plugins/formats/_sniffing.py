"""The first rows of a table, split in Python, and the delimiter that they point to."""

import collections
import re
from typing import NamedTuple

from streamcolor.formats import InputFile, Rows, well_known_columns

SPACE = " "
TITLE_ROWS = 8
_ROWS = 100
_COLUMNS = 4096
_BLANKS = " \t\xa0\v\f\x1a"
_NAMES = {"\t": "tab", ";": "';'", "|": "'|'", ",": "','", SPACE: "space"}
_INTEGER = re.compile(r"[-+]?[0-9]+")


class Row(NamedTuple):
    fields: list[str]
    line: int
    last_line: int


def is_integer(field: str) -> bool:
    return _INTEGER.fullmatch(field) is not None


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
        if fields := _fields(cells, delimiter, marks):
            rows.append(Row(fields, first + 1, at))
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
    while fields and not fields[-1]:
        fields.pop()
    return fields


def usual_width(rows: list[Row]) -> int:
    """The commonest, and among those the last: titles come first."""
    widths = collections.Counter(len(row.fields) for row in reversed(rows))
    return widths.most_common(1)[0][0] if rows else 2


def choose_delimiter(file: InputFile, marks: tuple[str, ...], start: int, is_csv: bool) -> str:
    """A well-known header decides, then columns of integers, then columns of even width."""
    by_spaces = split(file.sample, SPACE, marks, start)
    text = "\n".join(file.sample[start : by_spaces[-1].last_line]) if by_spaces else ""
    tables = {d: split(file.sample, d, marks, start) for d in "\t;|," if d in text}
    if not tables:
        return SPACE
    if "\t" in tables and _only_aligns(tables["\t"], by_spaces):
        del tables["\t"]
    tables[SPACE] = by_spaces

    def count(delimiter: str, integers: bool = False) -> int:
        rows = tables[delimiter]
        return sum(has_integer_ends(r.fields) if integers else len(r.fields) > 1 for r in rows)

    for delimiter, rows in tables.items():
        for index, row in enumerate(rows[: TITLE_ROWS + 1]):
            below = [len(other.fields) > 1 for other in rows[index:]]
            # The words of a title may be "from" and "to".
            fits = delimiter != SPACE or len(row.fields) == usual_width(rows[index:])
            # Below a title, spaces count only if nothing else could split the rows.
            fits &= delimiter != SPACE or len(tables) == 1 or not index
            if fits and 2 * sum(below) > len(below) and well_known_columns(row.fields, surely=True):
                return delimiter
    # Spaces would close up an empty cell between tabs.
    by_tabs = tables.get("\t", [])
    if any("" in row.fields for row in by_tabs) and count("\t") == len(by_tabs):
        return "\t"
    best = max(tables, key=lambda delimiter: count(delimiter, integers=True))
    if 2 * count(best, integers=True) >= len(tables[best]) > 0:
        return best
    likely = [d for d, rows in tables.items() if d != SPACE and 2 * count(d) >= len(rows) > 0]
    likely = [d for d in likely if len(tables[d][-1].fields) > 1 or 2 * count(d) > len(tables[d])]
    if "\t" in likely:
        return "\t"
    if not likely:
        return max(tables, key=count) if is_csv or not count(SPACE) else SPACE
    if len(likely) > 1:
        likely = [d for d in likely if _is_even(tables[d])] or likely
    # A comma before a space is prose, and one between digits a decimal point.
    if len(likely) > 1 and not re.search(r"(?<!\d),(?! )|,(?![ \d])", re.sub('"[^"]*"', "", text)):
        likely = [d for d in likely if d != ","]
    if (
        len(likely) == 1
        and not is_csv
        and _spaces_fit_too(by_spaces, likely[0], len(tables[likely[0]]))
    ):
        likely.append(SPACE)
    if len(likely) > 1:
        raise file.error(
            f"cannot tell whether {' or '.join(_NAMES[d] for d in likely)} splits the columns. "
            "Say which with --delimiter.",
            tables[likely[0]][0].line,
        )
    return likely[0]


def _is_even(rows: list[Row]) -> bool:
    return len({len(row.fields) for row in rows[min(len(rows) // 2, TITLE_ROWS) :]}) == 1


def _only_aligns(by_tabs: list[Row], by_spaces: list[Row]) -> bool:
    """Whether tabs and spaces are used alike, to indent or to line columns up."""
    if len({len(row.fields) for row in by_spaces}) != 1 or len(by_spaces[0].fields) < 2:
        return False
    rows = by_tabs[1:] or by_tabs
    return any(len(row.fields) < 2 or "" in row.fields[:2] for row in rows)


def _spaces_fit_too(by_spaces: list[Row], delimiter: str, count: int) -> bool:
    """Whether the delimiter may lie inside labels ("0,1 0,2") or in later columns only."""
    if len({len(row.fields) for row in by_spaces}) != 1 or len(by_spaces[0].fields) < 2:
        return False
    inside = {
        (delimiter in row.fields[0].strip(delimiter), delimiter in row.fields[1].strip(delimiter))
        for row in by_spaces
        if not any(field.endswith(delimiter) for field in row.fields[:2])
    }
    bare = all(delimiter not in "".join(row.fields[:2]) for row in by_spaces)
    return inside == {(True, True)} or (bare and count > 1)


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

    def add(self, rows: Rows) -> None:
        if self._started or len(rows):
            above = 0 if self._started else rows.lines[0]
            self.count(rows.comment_lines[rows.comment_lines > above].tolist())
            self._started = True
        self._trailing += rows.trailing_comments

    def report(self, trailing: bool = False) -> None:
        advice = "If they are labels, pass --comment none, or another mark."
        if self._count:
            lines = "1 line" if self._count == 1 else f"{self._count:,} lines"
            self._file.notice(f"skipped {lines} as comments, from here on. {advice}", self._first)
        if trailing and self._trailing:
            self._file.notice(f"rows that end in a comment: {self._trailing:,}. {advice}")
