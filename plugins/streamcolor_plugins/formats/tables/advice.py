"""What to suggest for text whose rows are not a table of edges.

Meshes, hypergraphs and timetables also have rows of uneven width, and a flag that reads them as
something else gives a wrong graph with no word. So a flag is named only where the sample fits it.
"""

import collections
import re

from streamcolor import flag
from streamcolor.formats import InputFile, is_integer, well_known_columns
from streamcolor_plugins.formats._sniffing import SPACE, is_all_of, is_number, split
from streamcolor_plugins.formats.tables.layout import Layout

_ROWS = 4096
_UNKNOWN = (
    "Its rows are neither edges nor lists of neighbors, and its format is not known. Export it "
    "with a row for each edge."
)


class Advice:
    def __init__(self, file: InputFile, layout: Layout) -> None:
        self._layout = layout
        rows = split(file.sample, layout.delimiter, layout.marks, layout.skip, _ROWS)
        self._rows = [row.fields for row in rows]
        self._is_whole = is_all_of(file, rows, _ROWS)

    def on_one_field(self) -> str:
        """For a row that the delimiter does not split."""
        split_by = {SPACE: "spaces", "\t": "tabs"}.get(self._layout.delimiter)
        return self._with_format(
            self._is_table() or self._has_other_delimiter(),
            "If the columns are split by something other than "
            f"{split_by or repr(self._layout.delimiter)}, pass {flag('delimiter')}.",
        )

    def on_width(self) -> str:
        """For a row that is wider or narrower than the first."""
        return self._with_format(
            self._is_table() or self.lists_neighbors(),
            f"If a label holds the delimiter, quote it or pass {flag('delimiter')}. If the other "
            f"columns are no vertices, name the two that are with {flag('columns', 'A,B')}.",
        )

    def _with_format(self, may_be_edges: bool, for_edges: str) -> str:
        if self._is_counted_matrix():
            return (
                "If it counts the rows of the adjacency matrix below it, pass "
                f"{flag('format', 'matrix')}."
            )
        if self._has_count_above_edges():
            return "If it only counts the vertices or the edges, remove it."
        other = ""
        if self._has_relations():
            other = f"a vertex, a relation and its targets, pass {flag('format', 'sif')}"
        elif self.lists_neighbors():
            header = {} if self._layout.header is None else {"header": True}
            other = f"a vertex and its neighbors, pass {flag('format', 'adjlist', **header)}"
        advice = [f"If each row is {other}."] * bool(other) + [for_edges] * may_be_edges
        return " ".join(advice) or _UNKNOWN

    def _is_table(self) -> bool:
        """Whether the rows have one width, but for a stray one here and there."""
        widths = [len(row) for row in self._rows]
        if well_known_columns(self._layout.header or []):
            return True
        strays = sum(width != widths[0] for width in widths)
        if self._counts_its_rows():
            return False
        is_even = bool(widths) and widths[0] > 1 and strays <= max(1, len(widths) // 20)
        return is_even and self._are_labels(
            {row[at] for row in self._rows for at in self._layout.columns if at < len(row)}
        )

    def _has_other_delimiter(self) -> bool:
        """Whether every row has some mark as often as the first row has."""
        texts = [SPACE.join(row) for row in self._rows]
        marks = set(re.findall(r"[^\w.-]", texts[0])) - {self._layout.delimiter} if texts else ()
        return any(len({text.count(mark) for text in texts}) == 1 for mark in marks)

    def _counts_its_rows(self) -> bool:
        """Whether the first row begins with the number of the others, as in many other formats."""
        firsts, others = [row[0] for row in self._rows[:2]], len(self._rows) - 1
        is_counted = self._is_whole and others > 2 and firsts[0] == str(others)
        # The vertices of a list of neighbors may count down.
        return is_counted and (firsts[1] != str(others - 1) or self._rows[-1][0] not in "01")

    def _count(self) -> int:
        """The number that stands alone in the first row, or else 0."""
        first = SPACE.join(self._rows[0]) if self._rows else ""
        return int(first) if len(first) < 20 and is_integer(first) else 0

    def _is_counted_matrix(self) -> bool:
        size, below = self._count(), self._rows[1:]
        is_square = len(below) == size if self._is_whole else 0 < len(below) <= size
        are_numbers = all(is_number(field) for row in below for field in row)
        return size > 2 and is_square and are_numbers and all(len(row) == size for row in below)

    def _has_count_above_edges(self) -> bool:
        below = self._rows[1:]
        return self._count() > 0 and len(below) > 1 and {len(row) for row in below} == {2}

    def _has_relations(self) -> bool:
        rows = [row for row in self._rows if len(row) > 1]
        seconds = {row[1] for row in rows}
        others = {field for row in rows for field in [row[0], *row[2:]]}
        is_few = 2 * len(seconds) <= len(rows) and min(map(len, rows), default=0) > 2
        are_words = all(map(str.isidentifier, (name.replace("-", "_") for name in seconds)))
        return is_few and are_words and seconds.isdisjoint(others) and self._are_labels(others)

    @staticmethod
    def _are_labels(fields: set[str]) -> bool:
        """Not if they hold coordinates, or the keywords and marks of some other format."""
        is_fraction = (is_number(field) and not is_integer(field) for field in fields)
        return not (
            any(is_fraction)
            or any(re.search(r"^[$*<\[]|=|^\d+:[\d.]+$|^\W+$|\([^)]*$", field) for field in fields)
        )

    def lists_neighbors(self) -> bool:
        """Whether each row begins with a vertex of its own, and the neighbors have rows too."""
        rows = [[row[0].removesuffix(":"), *row[1:]] for row in self._rows]
        owners = {row[0] for row in rows}
        neighbors = collections.Counter(field for row in rows for field in row[1:] if field)
        if not neighbors or len(owners) < len(rows) or not self._are_labels(owners | {*neighbors}):
            return False
        if any(len({*row[1:]} - {""}) < len(row) - 1 - row.count("") for row in rows):
            return False
        # A number that ends every row is a mark, and a vertex is seldom its own neighbor.
        lasts = {row[-1] for row in rows}
        is_marked = len(rows) > 1 and len(lasts) == 1 and lasts <= {"0", "-1"} - owners
        if is_marked or 2 * sum(row[0] in row[1:] for row in rows) > len(rows):
            return False
        if len(rows) < 4:
            return True
        if self._counts_its_rows():
            return False
        # A list that gives each edge once may leave out the rows of half its vertices.
        known = len(owners & neighbors.keys())
        return 2 * known >= len(neighbors) if self._is_whole else known > 0
