"""What the formats with numbered vertices and declared counts share."""

import re

import numpy as np

from streamcolor import Array, flag
from streamcolor.formats import InputFile, TextRows, find_delimiters

MAX_VERTICES = 2**31 - 1
NUMBER = "[0-9]{1,30}"


def edge_list_hint(file: InputFile) -> str:
    """Advice for a file that is not in the format that its name suggests, if its rows allow it."""
    lines = [line for line in file.sample[:256] if line.strip()[:1] not in "#%"]
    if len({len(re.findall(r"[^\s,;|]+", line)) for line in lines}) > 1:
        return "Its rows differ in width, so it is no list of edges either."
    return f"If it is a plain edge list, pass {flag('format', 'edgelist')}."


def check_size(file: InputFile, count: int, line: int | None, what: str = "vertices") -> int:
    if count > MAX_VERTICES:
        raise file.error(f"it declares {count:,} {what}, and the limit is {MAX_VERTICES:,}.", line)
    return count


def numbered(
    file: InputFile, rows: TextRows, places: Array, highest: int | None, what: str = "vertex"
) -> Array:
    """The numbers at these places in `rows.codes`, each from 1 to `highest` if that is given."""
    numbers = rows.integers(rows.codes[places])
    wrong = numbers < 0 if highest is None else (numbers < 1) | (numbers > highest)
    if wrong.any():
        index = int(np.argmax(wrong))
        written = rows.field(rows.codes[places[index]])
        if highest is None or not re.fullmatch("-?[0-9]{1,60}", written):
            problem = f"expected the number of a {what}, found {file.quote(written)}."
        else:
            problem = f"{what} {written} is outside the declared range, 1 to {highest}."
            if numbers[index] == 0:
                problem += " This format counts from 1."
        raise file.error(problem, rows.line_of(int(places[index])))
    return numbers


def numbered_pairs(
    file: InputFile,
    rows: TextRows,
    skip: Array | int,
    highest: tuple[int, int] | tuple[None, None],
    what: tuple[str, str] = ("vertex", "vertex"),
) -> Array:
    """The two numbers that follow `skip` fields in each row."""
    if len(short := np.flatnonzero(rows.widths < skip + 2)):
        raise file.error(
            f"expected two numbers, found {shown(file, rows, int(short[0]))}.",
            int(rows.lines[short[0]]),
        )
    starts = rows.offsets[:-1] + skip
    ends = [numbered(file, rows, starts + side, highest[side], what[side]) for side in (0, 1)]
    return np.stack(ends, axis=1)


def shown(file: InputFile, rows: TextRows, row: int) -> str:
    codes = rows.codes[rows.offsets[row] : rows.offsets[row + 1]][:40]
    return file.quote(" ".join(map(rows.field, codes.tolist())))


def check_count(file: InputFile, declared: int, found: int, what: str) -> None:
    """Refuse a shortfall, which is what a cut-off file looks like, and remark on a surplus."""
    counts = f"it declares {declared:,} {what}, and has {found:,}."
    if found < declared and not file.options.ignore_counts:
        raise file.error(
            f"{counts} It may be cut off. To read it anyway, pass {flag('ignore_counts', True)}."
        )
    if found != declared:
        file.notice(f"{counts} All were read.")


def is_plain_edge_list(file: InputFile) -> bool:
    """Whether the first rows are all two integers, whatever the file's name may say."""
    rows = [line for line in file.sample[:256] if line.strip()[:1] not in ("", "#", "%")]
    return bool(rows) and all(re.fullmatch(r"\s*-?\d+[\s,;|]+-?\d+\s*", row) for row in rows)


def separator(line: str) -> str | None:
    """The comma or the like that a spreadsheet has put between a line's fields."""
    return next((mark for mark in find_delimiters([line]) if mark != "\t"), None)


def check_square(file: InputFile, rows: int, columns: int, line: int | None) -> None:
    if rows != columns:
        raise file.error(
            f"a matrix of {rows:,} rows and {columns:,} columns is rectangular, so it is not an "
            "adjacency matrix. To color the columns of a Jacobian, pass "
            f"{flag('conflicts', 'columns')}.",
            line,
        )


def short_last_line(file: InputFile) -> tuple[list[str], int | None] | None:
    """The fields of a last line that has no line break, and how many the rows above it have.

    A cut inside the last number of an edge leaves another edge, and only the values that should
    have followed give it away.
    """
    *above, last = (re.findall(r"[^\s,;|]+", line) for line in file.last_lines)
    if not last or last[0].startswith(("#", "%")):
        return None
    rows = [row for row in above[1:] if row and not row[0].startswith(("#", "%"))]
    return last, min(map(len, rows[-8:]), default=None)


def remark_on_last_line(file: InputFile, ends: int) -> None:
    """`ends` is the number of fields up to and with the second end of an edge."""
    last, usual = short_last_line(file) or ([], None)
    if len(last) == ends < (usual or 0) and last[-1].isdigit():
        file.notice(
            f"its last row, {file.quote(file.last_lines[-1])}, lacks a line break and the values "
            "that the others have. If the file is cut off, this edge may be wrong.",
            file.line,
        )
