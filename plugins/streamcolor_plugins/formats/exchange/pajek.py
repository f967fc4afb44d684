"""Pajek's .net: `*Vertices N`, lines that name some of them, and then sections of edges.

NetworkX's reader is not used, since it takes a list of neighbors for one weighted edge, makes one
vertex of two that share a name, and needs a line for every vertex.
"""

import re

from streamcolor.formats import InputFile
from streamcolor_plugins.formats import _numbered
from streamcolor_plugins.formats.exchange.loaded import Loaded, relabeled

_BYTES_A_VERTEX = 200
_VERTEX = re.compile(r'\s*\S+\s+(?:"([^"]*)"|(\S+))')
_SECTIONS = ("*vertices", "*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
# These give a value to each vertex, or list some vertices, and may repeat the line `*Vertices N`.
_VALUES = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
_PROSE = ("", "*network", "*description")
_DATA = re.compile(r'\s*\d+\s+(?:"|\d+(?:\s|$))')


def load(file: InputFile) -> Loaded:
    size: int | None = None
    names: dict[int, str] = {}
    edges: list[tuple[int, int]] = []
    section, row, first_side = "", 0, 0

    def vertex(field: str) -> int:
        if not (re.fullmatch("[0-9]{1,10}", field) and 1 <= int(field) <= (size or 0)):
            problem = f"expected a vertex from 1 to {size or 0:,}, found {file.quote(field)}."
            raise file.error(problem, file.line)
        return int(field)

    def end_section() -> None:
        if section == "*matrix" and row != (first_side or size):
            raise file.error(f"its matrix ends after {row:,} rows. It may be cut off.", file.line)

    for line in file.lines():
        if not (fields := line.split()) or fields[0].startswith("%"):
            continue
        mark = fields[0].lower().partition(":")[0] if fields[0].startswith("*") else None
        # In prose, a star may begin an item of a list.
        is_prose = section in _PROSE and (size is None or not re.match(r"\*\w", fields[0]))
        if mark in (*_SECTIONS, *_VALUES, *_PROSE[1:]) or (mark and not is_prose):
            end_section()
            if mark == "*vertices" and section in _VALUES:
                continue
            section, row = mark or "", 0
            if size is not None and section in ("*network", "*vertices"):
                raise file.error("a second network begins here. A file must hold one.", file.line)
            if section == "*vertices":
                size = _numbered.check_size(file, int(fields[1]), file.line)
                first_side = int(fields[2]) if len(fields) > 2 and fields[2].isdigit() else 0
                file.budget.require(_BYTES_A_VERTEX * size, f"the {size:,} vertices of {file.name}")
            elif section not in (*_SECTIONS, *_VALUES, *_PROSE):
                raise file.error(f"{file.quote(fields[0])} is no section of a network.", file.line)
        elif section == "*vertices":
            named = _VERTEX.match(line)
            names[vertex(fields[0])] = (named[1] or named[2] or "") if named else ""
        elif section in ("*edges", "*arcs"):
            ends = fields[1:3] if fields[0].endswith(":") else fields[:2]
            if len(ends) < 2:
                raise file.error(f"expected two vertices, found {file.quote(line)}.", file.line)
            edges.append((vertex(ends[0]), vertex(ends[1])))
        elif section in ("*edgeslist", "*arcslist"):
            tail, *heads = (vertex(field.removeprefix("-")) for field in fields)
            edges += ((tail, head) for head in heads)
        elif section == "*matrix":
            # The matrix of a network with two sides has a row for the first and a column for
            # the second.
            if len(fields) != (size or 0) - first_side:
                raise file.error(f"this row of its matrix has {len(fields):,} entries.", file.line)
            tail = vertex(str(row := row + 1))
            edges += ((tail, at) for at, v in enumerate(fields, first_side + 1) if float(v))
        elif section in _PROSE and _DATA.match(line):
            problem = f"{file.quote(line)} is in no section such as '*Vertices 5' or '*Edges'."
            raise file.error(problem, file.line)
    end_section()
    if size is None:
        raise file.error("it has no line such as '*Vertices 5'.")
    if section == "*vertices" and 0 < len(names) < size:
        raise file.error(f"it ends after {len(names):,} of its {size:,} vertices. It is cut off.")
    if not any(names.values()):
        return list(range(1, size + 1)), edges
    return relabeled(file, {at: names.get(at) for at in range(1, size + 1)}, edges, "numbers")
