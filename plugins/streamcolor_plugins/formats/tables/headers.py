"""Which of a table's first rows are titles, and whether a header follows them."""

import re

from streamcolor import InputError, flag
from streamcolor.formats import (
    InputFile,
    choose_columns,
    is_integer,
    well_known_columns,
)
from streamcolor_plugins.formats._sniffing import (
    SPACE,
    TITLE_ROWS,
    Row,
    has_integer_ends,
    is_number,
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


def find_start(file: InputFile, rows: list[Row], delimiter: str) -> tuple[int, bool]:
    """The number of title rows, and whether a header follows them."""
    wanted = file.options.header
    if wanted is not False:
        for index, row in enumerate(rows[: TITLE_ROWS + 1]):
            if _is_named_header(file, row, rows[index + 1 :], delimiter) and _may_be_titles(
                rows, index
            ):
                return index, True
    one_wider = {len(row.fields) for row in rows[1:]} == {len(rows[0].fields) + 1}
    if wanted is None and one_wider and are_row_names(file, rows[1:]):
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
    columns = _numbered_columns(file, first)
    ends = {first.fields[index] for index in columns if index < len(first.fields)}
    is_above_ids = _are_integer_rows(below, columns) and not any(map(is_number, ends))
    is_header = (
        _is_likely_header(first, below)
        or (is_above_ids and ends.isdisjoint(_labels_below(first, below)))
        or _heads_columns(first, below)
        or _names_kinds(first, below, file.options.two_kinds)
    )
    if is_header:
        tell_first_row(file, file.sample[first.line - 1], first.line, is_header=True)
    return titles, is_header


def tell_first_row(file: InputFile, text: str, line: int, is_header: bool) -> None:
    """Give notice of what a first row was taken for, and of the flag that says otherwise."""
    taken = "a header. If it is an edge" if is_header else "an edge. If it names the columns"
    file.notice(f"took {file.quote(text)} for {taken}, pass {flag('header', not is_header)}.", line)


def _labels_below(row: Row, below: list[Row]) -> set[str]:
    """The fields of the later rows, apart from any copies of this one."""
    return {field for other in below if other.fields != row.fields for field in other.fields}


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
    if all(map(is_number, row.fields[:2])) or not row.fields[0]:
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
            return len(row.fields) != width and not is_number(row.fields[0])
        return set_apart and not has_integer_ends(below[0].fields)
    return delimiter == SPACE and set_apart and len(row.fields) != width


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


def _names_kinds(row: Row, below: list[Row], two_kinds: bool) -> bool:
    """Whether a row that no other resembles has two words such as "student" and "exam"."""
    labels = _labels_below(row, below)
    if not (labels or two_kinds) or not labels.isdisjoint(row.fields):
        return False
    # In a table of pairs, any words will do above a column of codes such as MATH101.
    has_digit = re.compile(r"\d").search
    columns = zip(*(other.fields for other in below), strict=False)
    has_codes = two_kinds and any(all(map(has_digit, column)) for column in columns)
    is_above_codes = has_codes and not any(map(has_digit, row.fields))
    return is_above_codes or sum(bool(_KIND.fullmatch(field)) for field in row.fields) > 1


def _heads_columns(row: Row, below: list[Row]) -> bool:
    """Whether a row of words, none of which comes again, stands above a column of numbers,
    or has a word that only a column is called by."""
    absent = ("", "na", "nan", "null", "none", "inf")
    if any(is_number(field) or field.lower() in absent for field in row.fields[1:]):
        return False
    rest = [other.fields for other in below if other.fields != row.fields]
    if not rest or is_number(row.fields[0]) or len(row.fields) != usual_width(below):
        return False
    if not set(row.fields).isdisjoint(_labels_below(row, below)):
        return False
    columns = ([f[at] for f in rest if f[at : at + 1] > [""]] for at in range(len(row.fields)))
    counts = ((sum(map(is_number, column)), len(column)) for column in columns)
    # A wider table may have a row of units, or a stray word, among the numbers.
    strays = len(row.fields) > 2 and len(rest) > 3
    numbers = sum(count for count, size in counts if count >= max(size - strays, 1 + 2 * strays))
    is_titled = len(row.fields) > 2 and any(re.search(_COLUMN_WORD, f) for f in row.fields[1:])
    return numbers > 1 or is_titled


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


def are_row_names(file: InputFile, body: list[Row]) -> bool:
    """R quotes row numbers from 1. pandas counts from 0, and leaves a blank above them."""
    lines = [file.sample[row.line - 1] for row in body]
    if all(line.startswith(f'"{number}"') for number, line in enumerate(lines, 1)):
        return True
    counts = all(row.fields[0] == str(number) for number, row in enumerate(body))
    return counts and file.sample[body[0].line - 2].startswith(SPACE)


def _comment_above(file: InputFile, first: Row, delimiter: str) -> list[str] | None:
    """The words of a comment right above the first row, if they are as many as its fields."""
    text = file.sample[first.line - 2].strip() if first.line > 1 else ""
    if mark := next((mark for mark in file.comment_marks("#", "%") if text.startswith(mark)), None):
        for row in split([text.removeprefix(mark).strip(" ")], delimiter, ()):
            if len(row.fields) == len(first.fields):
                return row.fields
    return None


def _is_like_an_edge(rows: list[Row]) -> bool:
    """Whether the first row has a number, or a label that comes again."""
    first = rows[0].fields
    return any(map(is_number, first)) or not _labels_below(rows[0], rows[1:]).isdisjoint(first)


def commented_header(
    file: InputFile, rows: list[Row], delimiter: str, has_header: bool
) -> list[str] | None:
    """A header behind a comment mark, as NumPy, SNAP and STRING write it, if no row is one."""
    if file.options.header is False or not (words := _comment_above(file, rows[0], delimiter)):
        return None
    known = well_known_columns(words)
    if has_header:
        return words if file.options.header and known and _is_like_an_edge(rows) else None
    # Names that leave the ends in the first two columns change nothing.
    is_named = known not in (None, (0, 1)) or _is_named_header(
        file, Row(words, 0, 0), [], delimiter
    )
    return words if is_named else None


def refuse_reordered(file: InputFile, first: Row) -> None:
    """Parts that begin with the same words in two orders have headers that were not recognized."""
    lead = file.shared.setdefault("first row", first.fields)
    # The two ends of an edge may change places, but two kinds of thing may not.
    ends = list if file.options.two_kinds else sorted
    has_same_words = sorted(lead) == sorted(first.fields) and not any(map(is_number, lead))
    if has_same_words and ends(lead[:2]) != ends(first.fields[:2]):
        raise file.error(
            "this row has the words that the first part begins with, in another order. If they "
            f"name the columns, pass {flag('header', True)}. If they are edges, pass "
            f"{flag('header', False)}.",
            first.line,
        )


def remark_on_first_row(
    file: InputFile, rows: list[Row], columns: tuple[int, int], delimiter: str
) -> None:
    """Offer the flag for a header, unless that would surely drop an edge."""
    first = rows[0]
    # Text that is this far from a table is refused as it is read, whatever its first row is.
    if file.options.columns is None and len({len(row.fields) for row in rows}) > 2:
        return
    ends = [first.fields[index] for index in columns if index < len(first.fields)]
    has_weight = any(is_number(field) and not is_integer(field) for field in first.fields)
    words = _comment_above(file, first, delimiter)
    is_below_names = words and (well_known_columns(words) or _is_like_an_edge(rows))
    if len(ends) == 2 and not (all(map(is_number, ends)) or has_weight or is_below_names):
        tell_first_row(file, file.sample[first.line - 1], first.line, is_header=False)
