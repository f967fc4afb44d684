"""The layout of a table of edges in text: its delimiter, its header and its two columns."""

import re
from typing import NamedTuple

from streamcolor import flag
from streamcolor.formats import (
    Ends,
    InputFile,
    MatrixForm,
    Sample,
    declared_delimiter,
    shape_of,
)
from streamcolor_plugins.formats._sniffing import (
    SPACE,
    Row,
    choose_delimiter,
    is_all_of,
    split,
    tell_titles,
)
from streamcolor_plugins.formats.tables import headers

_STOPS = (";", ").")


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

    def first_pairs(self) -> list[list[str]]:
        whole = (row.fields for row in self.body if len(row.fields) > self.columns[1])
        return [[fields[at] for at in self.columns] for fields in whole if fields != self.header]


def find_delimiter(file: InputFile, is_csv: bool) -> tuple[str, int]:
    """The delimiter, and the lines that were used up in declaring it."""
    marks = file.comment_marks("#", "%")
    declared = declared_delimiter(file.sample[0]) if file.sample else None
    start = int(declared is not None)
    if file.delimiter is not None:
        return file.delimiter or SPACE, start
    return declared or choose_delimiter(file, marks, start, is_csv), start


def find_layout(file: InputFile, is_csv: bool) -> Layout:
    marks = file.comment_marks("#", "%")
    delimiter, start = find_delimiter(file, is_csv)
    rows = split(file.sample, delimiter, marks, start)
    if not rows:
        return Layout(delimiter, marks, start, None, (0, 1), [])
    titles, has_header = headers.find_start(file, rows, delimiter)
    tell_titles(file, rows[:titles])
    body = rows[titles + has_header :]
    header = rows[titles].fields if has_header else None
    if commented := headers.commented_header(file, rows[titles:], delimiter, has_header):
        header, body, has_header = commented, rows[titles:], False
    # R, and pandas between spaces, leave the column of row names out of the header.
    is_short = header and body and all(len(row.fields) == len(header) + 1 for row in body)
    if header and is_short and headers.are_row_names(file, body):
        header, is_short = ["", *header], False
    if header is None and file.options.header is None:
        headers.refuse_reordered(file, body[0])
    for row in rows[titles + 1 : titles + 2]:
        if len(row.fields) > 1 and all(re.fullmatch(r"(:?---+:?)?", one) for one in row.fields):
            raise file.error("this line rules off a header, as in Markdown. Remove it.", row.line)
    if file.options.columns is None and header is None:
        _refuse_lookalikes(file, body)
    ends = _ends(file, header, body, rows[titles:], is_all_of(file, rows))
    if header and is_short and file.options.columns is None:
        raise file.error(
            f"the header has {len(header)} columns, and the rows have {len(header) + 1}. Give "
            f"the numbers of the two ends with {flag('columns', 'A,B')}.",
            body[0].line,
        )
    if header is None and file.options.header is None:
        headers.remark_on_first_row(file, body, ends[:2], delimiter)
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
    # Statements, as in DOT or Prolog, would give each vertex a second spelling.
    is_statement = width == 2 or (width == 3 and not re.search(r"\w", first.fields[1]))
    ends = {(row.fields[0].endswith(_STOPS), row.fields[-1].endswith(_STOPS)) for row in body}
    if is_statement and ends == {(False, True)}:
        raise file.error(
            f"its second label would be {file.quote(first.fields[-1])}. Keep only the two labels "
            "on each line.",
            first.line,
        )
    if width > 1 and all(re.fullmatch(r"[(\[{][^)\]}]*", row.fields[0]) for row in body):
        raise file.error(
            f"the first label would be {file.quote(first.fields[0])}. Remove the brackets around "
            "the edges, or quote labels that hold a delimiter. Only if each first label truly "
            f"begins with a bracket that it does not close, pass {flag('columns', '1,2')}.",
            first.line,
        )
