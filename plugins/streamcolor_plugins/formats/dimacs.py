"""DIMACS: a line `p edge N M`, then lines `e U V` with vertices from 1 to N. PACE omits the `e`.

Lines `f V COLOR...` give color lists. Weights, and lines that describe vertices, are passed over.
"""

import itertools
import re
from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

import numpy as np

from streamcolor import Array, flag
from streamcolor.formats import (
    Dialect,
    Edges,
    Format,
    InputFile,
    Lists,
    PlainRows,
    Record,
    TextRows,
    VertexRange,
    encode_labels,
    lists_in,
)
from streamcolor_plugins.formats import _numbered

_COMMENTS = ("c", "C", "#", "%", '"c ', '"C ')
_PROBLEM = re.compile(r"p(?: ([a-z][\w-]*))?((?: [0-9]{1,30}){1,4})(?: [#%c].*)?")
_EDGE = re.compile(r"[ea] \d+ \d+( |$)")
_NOT_GRAPHS = ("cnf", "wcnf", "sat", "hs", "htd")
_TITLE_LINES = 4


class Problem(NamedTuple):
    num_vertices: int
    num_edges: int | None
    ordered: bool = False
    """Whether it gives a cutwidth, as PACE 2024 does above an ordering of the vertices."""


def _plain(line: str) -> str:
    return " ".join(re.findall(r'[^\s,;|"]+', line[:256].lower()))


def _opening(file: InputFile) -> list[str]:
    """The first lines that are no comments, in lower case and with single spaces."""
    lines = (_plain(line) for line in file.sample if not line.lstrip().startswith(_COMMENTS))
    return list(itertools.islice(filter(None, lines), _TITLE_LINES + 8))


def _flavor(file: InputFile) -> str | None:
    lines = _opening(file)
    for index, line in enumerate(lines[: _TITLE_LINES + 1]):
        if line[0].isdigit() and not re.search("[a-z]", line):
            return None
        if (match := _PROBLEM.fullmatch(line)) is not None:
            rest = lines[index + 1 :]
            if any(_EDGE.match(line) for line in rest):
                return "dimacs"
            # "p q 3" may be an edge with a weight.
            if match[1] and len(match[2].split()) > 1:
                bare = rest[0][0].isdigit() if rest else match[1] == "tw"
                if bare or all(line[:2] in ("e ", "n ", "f ", "v ", "d ", "x ") for line in rest):
                    return "pace" if bare else "dimacs"
    # Without its p line it is still no edge list, whose first vertex would always be "e".
    edges = lines[lines[0].startswith("p ") :] if lines else []
    return "dimacs" if len(edges) > 1 and all(map(_EDGE.match, edges)) else None


def parse_problem(file: InputFile, text: str, line: int | None) -> Problem | None:
    """What a `p` line declares, or None if this is no such line."""
    if (match := _PROBLEM.fullmatch(_plain(text))) is None:
        return None
    if match[1] in _NOT_GRAPHS:
        raise file.error(f"'p {match[1]}' declares a formula or a hypergraph, not a graph.", line)
    numbers = [int(number) for number in match[2].split()]
    ordered = match[1] == "ocr" and len(numbers) == 4
    if match[1] == "ocr" and len(numbers) > 2:
        numbers[:2] = [numbers[0] + numbers[1]]
    count = _numbered.check_size(file, numbers[0], line)
    return Problem(count, numbers[1] if len(numbers) > 1 else None, ordered)


def check_edge_count(file: InputFile, problem: Problem, found: int) -> None:
    if found and problem.num_edges == 2 * found:
        file.notice(
            f"it declares {problem.num_edges:,} edges, exactly twice the {found:,} that it has. "
            "Some published files count each edge in both directions."
        )
    elif problem.num_edges is not None:
        _numbered.check_count(file, problem.num_edges, found, "edges")


def _read_problem(file: InputFile) -> tuple[Problem, str | None]:
    titles: list[tuple[int, str]] = []
    for text in file.lines():
        plain = _plain(text)
        if not plain or text.lstrip().startswith(_COMMENTS):
            continue
        if (problem := parse_problem(file, text, file.line)) is not None:
            for line, title in titles:
                file.notice(f"took {file.quote(title)} for a title.", line)
            return problem, _numbered.separator(re.split("[#%]", text)[0])
        if len(titles) == _TITLE_LINES or re.match(r"p |([a-z] )?\d+ \d", plain):
            hint = _numbered.edge_list_hint(file)
            if _EDGE.match(plain):
                hint = (
                    "To read the edges without it, pass "
                    f"{flag('format', 'edgelist', columns='2,3')}."
                )
            raise file.error(
                f"expected a line such as 'p edge 5 7', found {file.quote(text)}. {hint}", file.line
            )
        titles.append((file.line, text))
    raise file.error(f"it has no line such as 'p edge 5 7'. {_numbered.edge_list_hint(file)}")


def _skip_ordering(file: InputFile, size: int) -> None:
    """Pass over a line for each vertex, which says nothing about the edges."""
    done = 0
    while done < size and (text := file.readline()) is not None:
        if (plain := _plain(text)) and not text.lstrip().startswith(_COMMENTS):
            if not (plain.isascii() and plain.isdigit() and 1 <= int(plain) <= size):
                raise file.error(
                    f"its 'p' line gives a cutwidth, so an ordering of all {size:,} vertices comes "
                    f"first, one a line. After {done:,} of them, found {file.quote(text)}.",
                    file.line,
                )
            done += 1
    if done < size:
        raise file.error(f"it ends within the ordering of its {size:,} vertices. It is cut off.")


def _kinds(rows: TextRows, letters: str) -> Array:
    first = rows.column(0)
    found: Array = np.any([rows.equal(first, one) for one in letters + letters.upper()], axis=0)
    return found


class Dimacs(Format):
    """The DIMACS challenge format, as in .col and .clq files."""

    suffixes: tuple[str, ...] = (".col", ".clq", ".dimacs")
    _flavor = "dimacs"

    def detect(self, file: InputFile) -> bool:
        return _flavor(file) == self._flavor

    def detect_name(self, file: InputFile) -> bool:
        return super().detect_name(file) and not _numbered.is_plain_edge_list(file)

    def read_lists(
        self, file: InputFile, knows: Callable[[Array, Array], Array]
    ) -> Iterator[Lists] | None:
        rows = [line.lower().split(None, 2) for line in file.sample[:65536] if line.strip()]
        rows = [row for row in rows if not row[0].startswith(("#", "%")) and row[0] != "c"][:256]
        declares = bool(rows) and rows[0][0] == "p" and len(rows[0]) > 1 and rows[0][1].isalpha()
        only_lists = {row[0] for row in rows} == {"f"} and not knows(*encode_labels("fF")).any()
        return _read_lists(file) if declares or only_lists else None

    def cut_at(self, file: InputFile) -> Literal["lines"] | None:
        return None if file.wants_lists else "lines"

    def read(self, file: InputFile) -> Iterator[Record]:
        opening = _opening(file)
        letters = [line[0] for line in opening if _EDGE.match(line)]
        problem, delimiter = _read_problem(file)
        size = problem.num_vertices
        yield VertexRange(1, size + 1)
        if problem.ordered and any(line.isdigit() for line in opening):
            _skip_ordering(file, size)
        dialect = Dialect(
            delimiter=delimiter,
            comments=_COMMENTS,
            quoting=bool(delimiter),
            long_lines=file.wants_lists,
        )
        prefix = letters[0] if letters else "e" if self._flavor == "dimacs" else ""
        # A third number on a bare line would make it a hyperedge or a row of neighbors.
        plain = PlainRows(
            prefix=prefix, extra=None if prefix else 0, lowest=1, highest=(size, size)
        )
        num_edges = num_lists = 0
        for block in file.edges(dialect, plain):
            if isinstance(block, Edges):
                num_edges += len(block.codes)
                yield block
                continue
            lettered, listed = _kinds(block, "ea"), _kinds(block, "f")
            bare = (block.integers(block.column(0)) >= 0) & (block.widths <= 2)
            _refuse_others(file, block, lettered | listed | bare | _kinds(block, "nvdx"))
            is_edge = lettered | bare
            skip = lettered[is_edge].astype(np.int64)
            yield Edges(_numbered.numbered_pairs(file, block.select(is_edge), skip, (size, size)))
            num_edges += len(skip)
            num_lists += int(listed.sum())
            if file.wants_lists and listed.any():
                rows = block.select(listed)
                record = lists_in(file, rows, skip=1)
                vertices = _numbered.numbered(file, rows, rows.offsets[:-1] + 1, size)
                yield record._replace(codes=vertices)
        if prefix == "a":
            _numbered.remark_on_last_line(file, 3)
        if (tally := file.tally(num_edges, num_lists)) is None:
            return
        num_edges, num_lists = tally.sum(axis=0).tolist()
        check_edge_count(file, problem, num_edges)
        if num_lists and not file.wants_lists:
            file.notice(
                f"its color lists ({num_lists:,} 'f' lines) were not used. "
                f"{flag('algorithm', 'list')} uses them."
            )


def _read_lists(file: InputFile) -> Iterator[Lists]:
    for rows in file.rows(Dialect(comments=("c", "C", "#", "%"), long_lines=True)):
        if len(stray := np.flatnonzero(rows.lengths(rows.column(0)) != 1)):
            raise file.error("expected a line such as 'f 3 1 2'.", int(rows.lines[stray[0]]))
        record = lists_in(file, rows.select(_kinds(rows, "f")), skip=1)
        yield record._replace(codes=rows.integers(record.codes))


def _refuse_others(file: InputFile, rows: TextRows, known: Array) -> None:
    if not known.all():
        row = int(np.argmin(known))
        found = _numbered.shown(file, rows, row)
        problem = f"expected an edge such as 'e 1 2', found {found}."
        if rows.field(rows.column(0)[row]).lower() == "p":
            problem = f"{found} is a second 'p' line. A file holds one graph."
        raise file.error(problem, int(rows.lines[row]))


class Pace(Dimacs):
    """The PACE challenge format, as in .gr files."""

    suffixes = (".gr",)
    _flavor = "pace"
