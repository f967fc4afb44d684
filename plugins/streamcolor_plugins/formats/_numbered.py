"""What the formats with numbered vertices and declared counts share."""

import re

import numpy as np

from streamcolor import Array
from streamcolor.formats import InputFile, TextRows, find_delimiters

MAX_VERTICES = 2**31 - 1
NUMBER = "[0-9]{1,30}"
EDGE_LIST_HINT = "If it is a plain edge list, pass --format edgelist."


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
        raise file.error(f"{counts} It may be cut off. To read it anyway, pass --ignore-counts.")
    if found != declared:
        file.notice(f"{counts} All were read.")


def is_plain_edge_list(file: InputFile) -> bool:
    """Whether the first rows are all two integers, whatever the file's name may say."""
    rows = [line for line in file.sample[:256] if line.strip()[:1] not in ("", "#", "%")]
    return bool(rows) and all(re.fullmatch(r"\s*-?\d+[\s,;|]+-?\d+\s*", row) for row in rows)


def separator(line: str) -> str | None:
    """The comma or the like that a spreadsheet has put between a line's fields."""
    return next((mark for mark in find_delimiters([line]) if mark != "\t"), None)
