"""Binary DIMACS, as in .col.b files.

A line gives the length of a text preamble, which holds the `p` line. The lower triangle of the
adjacency matrix follows: row i has `i // 8 + 1` bytes, the highest bit first.
"""

import re
from collections.abc import Iterator

import numpy as np

from streamcolor.formats import Edges, Format, InputFile, Record, VertexRange
from streamcolor_plugins.formats.dimacs import check_edge_count, parse_problem

_LENGTH = re.compile(rb" *([0-9]{1,7}) *\r?\n")
_CHUNK = 1 << 12


class DimacsBinary(Format):
    """The DIMACS challenge's bit matrix."""

    suffixes = (".col.b", ".clq.b")

    def detect(self, file: InputFile) -> bool:
        if (match := _LENGTH.match(file.head)) is None:
            return False
        preamble = file.head[match.end() : match.end() + int(match[1])]
        return re.search(rb"(?m)^p\s+[a-z]+\s+\d+\s+\d", preamble) is not None

    def read(self, file: InputFile) -> Iterator[Record]:
        if (match := _LENGTH.match(file.head)) is None:
            raise file.error("binary DIMACS begins with the length of its preamble.", 1)
        file.read(match.end())
        lines = file.read(int(match[1])).decode("latin-1").splitlines()
        problems = (parse_problem(file, line, None) for line in lines)
        if (problem := next(filter(None, problems), None)) is None:
            raise file.error("its preamble has no line such as 'p edge 5 7'.")
        size = problem.num_vertices
        yield VertexRange(1, size + 1)
        row = found = 0
        while row < size:
            # Each eight rows have one width, so a run of them is a rectangle.
            width = row // 8 + 1
            height = min(8 - row % 8, size - row, max(_CHUNK // width, 1))
            data = file.read(width * height)
            if len(data) < width * height:
                raise file.error(f"it is cut off in row {row + len(data) // width + 1} of {size}.")
            bits = np.unpackbits(np.frombuffer(data, np.uint8)).view(bool)
            tails, heads = np.divmod(np.flatnonzero(bits), 8 * width)
            if (heads > tails + row).any():
                raise file.error(
                    f"it is damaged: a bit lies above the diagonal, from row {row + 1}."
                )
            yield Edges(np.stack([tails + (row + 1), heads + 1], axis=1))
            row, found = row + height, found + len(tails)
        if file.read(64).strip():
            raise file.error(f"more data follows its {size:,} rows. Was it copied as text?")
        check_edge_count(file, problem, found)
