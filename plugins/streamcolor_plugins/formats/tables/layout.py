"""Where a table of edges begins, whether it has a header, and which columns are the ends."""

import re
from typing import NamedTuple

from streamcolor import InputError, flag
from streamcolor.formats import (
    Ends,
    InputFile,
    MatrixForm,
    Sample,
    choose_columns,
    is_integer,
    number_in,
    shape_of,
    well_known_columns,
)
from streamcolor_plugins.formats._sniffing import (
    SPACE,
    TITLE_ROWS,
    Row,
    choose_delimiter,
    has_integer_ends,
    is_all_of,
    names_the_ends,
    split,
    usual_width,
)

_COLUMN_WORD = r"(?i)^(relation(ship)?|interaction|type|role)$|(?<![a-z])neighbou?r[ _.]"
_KIND = re.compile(
    r"(?i)(student|pupil|candidate|exam|paper|course|class|module|subject|teacher|lecturer|room"
    r"|person|attendee|talk|session|event|meeting|user|item|member|set|group|team|row|col(umn)?"
    r"|task|job|resource|machine)s?([ _.]?(id|name|code|no|number))?"
)


class Layout(NamedTuple):
    delimiter: str
    marks: tuple[str, ...]
    skip: int
    """The lines above the first edge."""
    header: list[str] | None
    columns: tuple[int, int]
    """In rising order."""
    body: list[Row]
    """The first rows of edges."""
    is_reversed: bool = False
    """Whether the later column holds the first end."""


def find_delimiter(file: InputFile, is_csv: bool) -> tuple[str, int]:
    """The delimiter, and the lines that were used up in declaring it."""
    marks = file.comment_marks("#", "%")
    # Excel's way to name it.
    declared = re.fullmatch(r'"?sep=([^"\w])"?\1*', file.sample[0]) if file.sample else None
    start = int(declared is not None)
    if file.delimiter is not None:
        return file.delimiter or SPACE, start
    return declared[1] if declared else choose_delimiter(file, marks, start, is_csv), start


def find_layout(file: InputFile, is_csv: bool) -> Layout:
    marks = file.comment_marks("#", "%")
    delimiter, start = find_delimiter(file, is_csv)
    rows = split(file.sample, delimiter, marks, start)
    if not rows:
        return Layout(delimiter, marks, start, None, (0, 1), [])
    titles, has_header = _find_start(file, rows, delimiter)
    for row in rows[:titles]:
        file.notice(f"took {file.quote(file.sample[row.line - 1])} for a title.", row.line)
    body = rows[titles + has_header :]
    header = rows[titles].fields if has_header else None
    comment = (
        None if file.options.header is False else _comment_above(file, rows[titles], delimiter)
    )
    if comment and _is_commented_header(file, comment, rows[titles:], delimiter, has_header):
        header, body, has_header = comment, rows[titles:], False
    # R, and pandas between spaces, leave the column of row names out of the header.
    is_short = header and body and all(len(row.fields) == len(header) + 1 for row in body)
    if header and is_short and _are_row_names(file, body):
        header, is_short = ["", *header], False
    if header is None and file.options.header is None:
        _refuse_reordered(file, body[0])
    if file.options.columns is None and header is None:
        _refuse_lookalikes(file, body)
    ends = _ends(file, header, body, rows[titles:], is_all_of(file, rows))
    if header and is_short and file.options.columns is None:
        raise file.error(
            f"the header has {len(header)} columns, and the rows have {len(header) + 1}. Give "
            f"the numbers of the two ends with {flag('columns', 'A,B')}.",
            body[0].line,
        )
    # Below a comment that may name the columns, the first row is hardly a header too.
    if header is None and file.options.header is None and not comment:
        _remark_on_first_row(file, body[0], ends[:2])
    skip = body[0].line - 1 if body and not has_header else rows[titles].last_line
    columns = min(ends[:2]), max(ends[:2])
    return Layout(delimiter, marks, skip, header, columns, body, ends.first > ends.second)


def _ends(
    file: InputFile, header: list[str] | None, body: list[Row], rows: list[Row], is_whole: bool
) -> Ends:
    """Ask `shape_of`. `rows` are the body with any header row above it."""
    line, names = rows[0].line, header or []
    chosen = file.options.columns is not None
    width = max((row.cells if chosen else len(row.fields) for row in body), default=0)
    below = [row.fields for row in body if row.fields != header]
    sample = Sample(below, [row.fields for row in rows], is_whole, file.options.header)
    place = f"{file.name}, line {line}"

    def notice(message: str) -> None:
        file.notice(message.removeprefix(f"{place}: "), line)

    names = names + [""] * (width - len(names))
    shape = shape_of(names, lambda: sample, file.options, place, notice, file.shared.get("ends"))
    if isinstance(shape, MatrixForm):
        raise file.error(shape.doubt, line)
    file.shared.setdefault("ends", shape)
    return shape


def _find_start(file: InputFile, rows: list[Row], delimiter: str) -> tuple[int, bool]:
    """The number of title rows, and whether a header follows them."""
    wanted = file.options.header
    if wanted is not False:
        for index, row in enumerate(rows[: TITLE_ROWS + 1]):
            if _is_named_header(file, row, rows[index + 1 :], delimiter) and _may_be_titles(
                rows, index
            ):
                return index, True
    one_wider = {len(row.fields) for row in rows[1:]} == {len(rows[0].fields) + 1}
    if wanted is None and one_wider and _are_row_names(file, rows[1:]):
        return 0, True
    titles = 0
    while titles < min(TITLE_ROWS, len(rows) - 1) and _is_title(file, rows, titles, delimiter):
        titles += 1
    if wanted is not None:
        return titles, wanted
    first, below = rows[titles], rows[titles + 1 :]
    if len(first.fields) < 2:
        return titles, False
    if not first.fields[0] and len(first.fields) > 2 and all(row.fields[0] for row in below):
        return titles, True  # pandas leaves its index unnamed.
    if _is_likely_header(first, below) or _names_kinds(first, below):
        file.notice(_took_header(file, first), first.line)
        return titles, True
    columns = _numbered_columns(file, first)
    ends = [first.fields[index] for index in columns if index < len(first.fields)]
    if _are_integer_rows(below, columns) and not any(map(_is_number, ends)):
        recurs = any(set(ends) & set(row.fields) for row in below if row.fields != first.fields)
        if not recurs:
            file.notice(_took_header(file, first), first.line)
            return titles, True
    if _heads_columns(first, below):
        file.notice(_took_header(file, first), first.line)
        return titles, True
    return titles, False


def _heads_columns(row: Row, below: list[Row]) -> bool:
    """Whether a row of words, none of which comes again, stands above a column of numbers,
    or has a word that only a column is called by."""
    absent = ("", "na", "nan", "null", "none", "inf")
    if any(_is_number(field) or field.lower() in absent for field in row.fields[1:]):
        return False
    rest = [other.fields for other in below if other.fields != row.fields]
    if not rest or _is_number(row.fields[0]) or len(row.fields) != usual_width(below):
        return False
    if not set(row.fields).isdisjoint(field for fields in rest for field in fields):
        return False
    columns = ([f[at] for f in rest if f[at : at + 1] > [""]] for at in range(len(row.fields)))
    counts = ((sum(map(_is_number, column)), len(column)) for column in columns)
    # A wider table may have a row of units, or a stray word, among the numbers.
    strays = len(row.fields) > 2 and len(rest) > 3
    numbers = sum(count for count, size in counts if count >= max(size - strays, 1 + 2 * strays))
    is_titled = len(row.fields) > 2 and any(re.search(_COLUMN_WORD, f) for f in row.fields[1:])
    return numbers > 1 or is_titled


def _took_header(file: InputFile, row: Row) -> str:
    shown = file.quote(file.sample[row.line - 1])
    return f"took {shown} for a header. If it is an edge, pass {flag('header', False)}."


def _is_number(field: str) -> bool:
    return number_in(field) is not None


def _numbered_columns(file: InputFile, row: Row) -> tuple[int, int]:
    if file.options.columns is None:
        return 0, 1
    try:
        return choose_columns([""] * len(row.fields), file.options.columns)
    except InputError:
        return 0, 1


def _are_integer_rows(rows: list[Row], columns: tuple[int, int] = (0, 1)) -> bool:
    """The first must be, and nearly all: a text label may still turn up."""
    plain = [has_integer_ends(row.fields, columns) for row in rows]
    return bool(plain) and plain[0] and 3 * sum(plain) >= 2 * len(plain)


def _is_named_header(file: InputFile, row: Row, below: list[Row], delimiter: str) -> bool:
    given, lead = file.options.columns, file.shared.get("ends")
    if lead is not None and all(lead.names[at] and lead.names[at] in row.fields for at in lead[:2]):
        return True
    if given is not None:
        parts = given.split(",") if isinstance(given, str) else list(map(str, given))
        names = {part.strip().casefold() for part in parts if not is_integer(part.strip())}
        if names & {field.casefold() for field in row.fields}:
            return True
    return names_the_ends(row, below, delimiter)


def _may_be_titles(rows: list[Row], count: int) -> bool:
    """Whether the rows above a header are unlike edges, or set apart from it."""
    above, header = rows[:count], rows[count]
    if any(has_integer_ends(row.fields) for row in above):
        return False
    if not above or above[-1].last_line + 1 < header.line or _are_integer_rows(rows[count + 1 :]):
        return True
    labels = {label for row in rows[count + 1 :] for label in row.fields}
    strangers = labels and labels.isdisjoint(f for row in rows[: count + 1] for f in row.fields[:2])
    return bool(strangers) or all(len(row.fields) != len(header.fields) for row in above)


def _is_title(file: InputFile, rows: list[Row], index: int, delimiter: str) -> bool:
    row, below = rows[index], rows[index + 1 :]
    if all(map(_is_number, row.fields[:2])) or not row.fields[0]:
        return False
    if any(row.fields[0] in other.fields[:2] for other in below):
        return False
    width = usual_width(below)
    set_apart = not file.sample[row.last_line].strip(" \t,;|")
    if len(row.fields) == 1:
        wordy = " " in row.fields[0] and not re.fullmatch(r"[-\d\s,;|]*", row.fields[0])
        numbers_follow = _are_integer_rows(below[1:] or below)
        return width > 1 and bool(set_apart or wordy or numbers_follow or file.options.header)
    if any(_are_integer_rows(below[skip:]) for skip in range(TITLE_ROWS)):
        # Spaces split a sentence into fields, and other delimiters only a header.
        if delimiter == SPACE:
            return len(row.fields) != width and not _is_number(row.fields[0])
        return set_apart and not has_integer_ends(below[0].fields)
    return delimiter == SPACE and set_apart and len(row.fields) != width


def _is_likely_header(row: Row, below: list[Row]) -> bool:
    """Names such as "node1" and "node2", unless the labels below are of the same make."""
    if (known := well_known_columns(row.fields)) is None or not below:
        return False
    names = [row.fields[index] for index in known]
    if any(len(re.sub(r"\W", "", name)) == 1 for name in names):
        return False

    def make(label: str) -> str:
        return re.sub(r"\d+|(?<![a-z])[a-z]$", "", label.lower()) or label

    def prefix(label: str) -> str:
        return label.lower()[:-1]

    labels = [label for other in below for label in other.fields]
    makes, prefixes = set(map(make, labels)), set(map(prefix, labels))
    return not any(make(name) in makes or prefix(name) in prefixes for name in names)


def _names_kinds(row: Row, below: list[Row]) -> bool:
    """Whether a row has two words such as "student" and "exam", which no other row has."""
    labels = {label for other in below if other.fields != row.fields for label in other.fields}
    kinds = [field for field in row.fields if _KIND.fullmatch(field)]
    return len(kinds) > 1 and bool(labels) and labels.isdisjoint(row.fields)


def _comment_above(file: InputFile, first: Row, delimiter: str) -> list[str] | None:
    """The words of a comment right above the first row, if they are as many as its fields."""
    text = file.sample[first.line - 2].strip() if first.line > 1 else ""
    if mark := next((mark for mark in file.comment_marks("#", "%") if text.startswith(mark)), None):
        for row in split([text.removeprefix(mark).strip(" ")], delimiter, ()):
            if len(row.fields) == len(first.fields):
                return row.fields
    return None


def _is_commented_header(
    file: InputFile, words: list[str], rows: list[Row], delimiter: str, has_header: bool
) -> bool:
    """Whether a comment names the columns, as NumPy, SNAP and STRING write it, and no row does."""
    first, below = rows[0], rows[1:]
    is_edge = any(_is_number(field) for field in first.fields) or any(
        not {*first.fields}.isdisjoint(row.fields) for row in below if row.fields != first.fields
    )
    known = well_known_columns(words)
    if has_header:
        return bool(file.options.header and is_edge and known)
    # Names that leave the ends in the first two columns change nothing.
    return known not in (None, (0, 1)) or _is_named_header(file, Row(words, 0, 0), [], delimiter)


def _refuse_reordered(file: InputFile, first: Row) -> None:
    """Parts that begin with the same words in two orders have headers that were not recognized."""
    lead = file.shared.setdefault("first row", first.fields)
    is_reordered = sorted(lead) == sorted(first.fields) and not any(map(_is_number, lead))
    if file.options.two_kinds:
        is_reordered &= lead[:2] != first.fields[:2]
    else:
        is_reordered &= {*lead[:2]} != {*first.fields[:2]}
    if is_reordered:
        raise file.error(
            "this row has the words that the first part begins with, in another order. If they "
            f"name the columns, pass {flag('header', True)}. If they are edges, pass "
            f"{flag('header', False)}.",
            first.line,
        )


def _are_row_names(file: InputFile, body: list[Row]) -> bool:
    """R quotes row numbers from 1. pandas counts from 0, and leaves a blank above them."""
    lines = [file.sample[row.line - 1] for row in body]
    if all(line.startswith(f'"{number}"') for number, line in enumerate(lines, 1)):
        return True
    counts = all(row.fields[0] == str(number) for number, row in enumerate(body))
    return counts and file.sample[body[0].line - 2].startswith(SPACE)


def _refuse_lookalikes(file: InputFile, body: list[Row]) -> None:
    """Rows that split cleanly, into labels that cannot be what was meant."""
    first = body[0]
    width = len(first.fields)
    if width > 1 and all(row.fields[0].endswith(":") or row.fields[1:2] == [":"] for row in body):
        raise file.error(
            "each row's first label ends in a colon. If the rows list neighbors, pass "
            f"{flag('format', 'adjlist')}. If the colons belong to the labels, pass "
            f"{flag('columns', '1,2')}.",
            first.line,
        )
    if width > 1 and all(re.fullmatch(r"[(\[{][^)\]}]*", row.fields[0]) for row in body):
        raise file.error(
            f"the first label would be {file.quote(first.fields[0])}. Remove the brackets around "
            "the edges, or quote labels that hold a delimiter. Only if each first label truly "
            f"begins with a bracket that it does not close, pass {flag('columns', '1,2')}.",
            first.line,
        )


def _remark_on_first_row(file: InputFile, row: Row, columns: tuple[int, int]) -> None:
    ends = [row.fields[index] for index in columns if index < len(row.fields)]
    has_weight = any(_is_number(field) and not is_integer(field) for field in row.fields)
    if len(ends) == 2 and not all(map(_is_number, ends)) and not has_weight:
        shown = file.quote(file.sample[row.line - 1])
        file.notice(
            f"took {shown} for an edge. If it names the columns, pass {flag('header', True)}.",
            row.line,
        )
