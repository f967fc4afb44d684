"""Rows whose labels are Python tuples, such as `(0, 1)`, which NetworkX writes without quotes.

The compiled reader would split such a label at its comma or space, so these rows are split here.
"""

import itertools
import re
from collections.abc import Iterator

from streamcolor.formats import (
    Edges,
    InputFile,
    Record,
    Vertices,
    encode_labels,
    find_delimiters,
    well_known_columns,
)
from streamcolor_plugins.formats.tables.headers import tell_first_row

_BATCH = 1 << 12
_LONGEST_BATCH = 1 << 16
_STRING = r"""(?<![^\s(\[{,])'[^']*'"""
_GROUP = r"\((?:[^()]|\((?:[^()]|\([^()]*\))*+\))*+\)"


def tuple_delimiter(file: InputFile, as_edges: bool) -> str | None:
    """What splits the rows outside brackets, if a label in brackets would be split inside too.

    With `as_edges`, each row must begin with two labels. " " stands for any blanks.
    """
    marks = file.comment_marks("#", "%")
    lines = [line[:4096] for line in file.sample[:512] if "(" in line or as_edges]
    lines = [line for line in lines if line.strip() and not line.lstrip().startswith(marks)]
    text = "\n".join(lines)
    if "(" not in text or re.search(r'(?m)(^|[\t,;|] ?| )"[^"]*\(', text):
        return None
    lines = [re.sub(r"\s[#%] .*| ?\{.*\}$", "", line) for line in lines]
    groups = re.findall(rf"(?:^|(?<=[\s,;|])|(?<=frozenset)){_GROUP}", "\n".join(lines))
    outside = [re.sub(_GROUP, "x", line) for line in lines]
    mark = file.delimiter or next(iter(find_delimiters(outside)), " ")
    if not any(mark in group and "," in group for group in groups):
        return None
    if as_edges:
        rows = [_fields(line, mark) for line in lines]
        begins = any(field.startswith(("(", "frozenset(")) for row in rows for field in row[:2])
        if not begins or any(len(row) < 2 for row in rows):
            return None
    return mark


def _fields(line: str, mark: str) -> list[str]:
    between = r"\s" if mark == " " else re.escape(mark)
    found = re.findall(rf"(?:{_GROUP}|\{{.*\}}$|[^{between}])++", line)
    return [field.strip() for field in found if field.strip()]


def _is_header(file: InputFile, line: str, fields: list[str]) -> bool:
    """Whether the first row names the columns, where the user has not said."""
    if file.options.header is not None or "(" in line:
        return False
    is_header = well_known_columns(fields) is not None
    if not well_known_columns(fields, surely=True):
        tell_first_row(file, line, file.line, is_header)
    return is_header


def read_tuples(file: InputFile, mark: str, as_edges: bool) -> Iterator[Record]:
    """Each row is an edge and its data, or else a vertex and its neighbors."""
    marks = file.comment_marks("#", "%")
    is_first, columns = True, (0, 1)
    vertices: list[str] = []
    ends: list[str] = []

    def records() -> Iterator[Record]:
        yield Vertices(*encode_labels(vertices))
        codes, text = encode_labels(ends)
        yield Edges(codes.reshape(-1, 2), text)
        vertices.clear()
        ends.clear()

    for line in file.lines():
        fields = _fields(line, mark)
        fields = list(itertools.takewhile(lambda field: not field.startswith(marks), fields))
        if not fields:
            continue
        if is_first:
            is_first = False
            if file.options.header or (as_edges and _is_header(file, line, fields)):
                columns = well_known_columns(fields) or columns
                continue
        labels = [fields[at] for at in columns if at < len(fields)] if as_edges else fields
        bare = (re.sub(_STRING, "", label) for label in labels)
        if len(labels) <= as_edges or any(one.count("(") != one.count(")") for one in bare):
            raise file.error(
                f"expected labels such as (0, 1), each with its closing bracket, found "
                f"{file.quote(line)}.",
                file.line,
            )
        vertices.append(labels[0])
        ends += itertools.chain.from_iterable(zip(itertools.repeat(labels[0]), labels[1:]))
        if len(vertices) >= _BATCH or len(ends) >= _LONGEST_BATCH:
            yield from records()
    yield from records()
