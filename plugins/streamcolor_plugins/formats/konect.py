"""KONECT: an edge list under a line such as `% sym unweighted`.

Under `% bip` each column numbers its own side from 1, so the vertices are L1... and R1....
"""

import re
from collections.abc import Iterator
from typing import Literal

import numpy as np

from streamcolor import Array
from streamcolor.formats import Dialect, Edges, Format, InputFile, PlainRows, Record, spans
from streamcolor_plugins.formats import _numbered

_KIND = re.compile(r"\s*%\s*(sym|asym|bip)(?:[\s,;]|$)", re.IGNORECASE)
_COUNTS = re.compile(r"\s*%\s*([0-9]{1,19})\s+([0-9]{1,19})\s+([0-9]{1,19})\s*")


def kind(file: InputFile) -> str | None:
    for line in file.sample[:16]:
        if match := _KIND.match(line):
            return match[1].lower()
        if line.strip()[:1] not in ("", "%"):
            break
    return None


class Konect(Format):
    """The out.* files of the KONECT collection."""

    def detect(self, file: InputFile) -> bool:
        return kind(file) is not None

    def cut_at(self, file: InputFile) -> Literal["lines"]:
        return "lines"

    def read(self, file: InputFile) -> Iterator[Record]:
        bipartite = kind(file) == "bip"
        declared = next(filter(None, map(_COUNTS.fullmatch, file.sample[:3])), None)
        first, is_dynamic = "", False
        for line in file.sample:
            if line.strip()[:1] not in ("", "%"):
                first = line
                break
            is_dynamic |= bool(_KIND.match(line)) and "dynamic" in line.lower()
            file.readline()
        dialect = Dialect(delimiter=_numbered.separator(first), comments=("%", "#"))
        sizes = [int(declared[2]), int(declared[3])][: 1 + bipartite] if declared else []
        named = _Named(sizes, file.budget.total // 16)
        found = 0
        for block in file.edges(dialect, PlainRows(extra=None)):
            if isinstance(block, Edges):
                ends = block.codes
            else:
                ends = _numbered.numbered_pairs(file, block, 0, (None, None))
            found += len(ends)
            named.add(ends)
            yield _two_sided(ends) if bipartite and len(ends) else Edges(ends)
        _numbered.remark_on_last_line(file, 2)
        if (tally := file.tally(found, named.most(found))) is None:
            return
        found, most = tally.sum(axis=0).tolist()
        if is_dynamic:
            file.notice(
                "it is dynamic, so its rows add and remove edges. Removals were not applied: "
                "every edge that ever existed is colored."
            )
        if declared and found < int(declared[1]):
            file.notice(
                f"it declares {int(declared[1]):,} edges, and has {found:,}. Is it cut off?"
            )
        if most < sum(sizes):
            bound = "" if named.is_exact and len(tally) == 1 else "at most "
            file.notice(
                f"it declares {sum(sizes):,} vertices, and its edges name {bound}{most:,}. "
                "Only those are colored."
            )


class _Named:
    """Which vertices the edges name, if a byte for each one that is declared fits the room."""

    def __init__(self, sizes: list[int], room: int) -> None:
        self.is_exact = bool(sizes) and sum(sizes) <= room
        self._seen = [np.zeros(size + 1, bool) for size in sizes] if self.is_exact else []

    def add(self, ends: Array) -> None:
        for side, seen in enumerate(self._seen):
            ids = ends if len(self._seen) == 1 else ends[:, side]
            if ids.max(initial=0) >= len(seen):
                self.is_exact, self._seen = False, []
                return
            seen[ids] = True

    def most(self, num_edges: int) -> int:
        return int(sum(map(np.count_nonzero, self._seen))) if self.is_exact else 2 * num_edges


def _two_sided(ends: Array) -> Edges:
    """Write each number at the right of a cell of its own, after its side's letter."""
    rest: Array = ends.reshape(-1).astype(np.uint64 if ends.max() >> 32 else np.uint32)
    width = len(str(rest.max())) + 1
    cells = np.empty((len(rest), width), np.uint8)
    lengths = np.full(len(rest), 2)
    for place in range(width - 1, 0, -1):
        higher = rest // 10
        cells[:, place] = rest - higher * 10 + ord("0")
        lengths += higher > 0
        rest = higher
    starts = np.arange(width, width * (len(rest) + 1), width) - lengths
    text = cells.reshape(-1)
    text[starts[0::2]], text[starts[1::2]] = ord("L"), ord("R")
    return Edges(spans(starts, lengths).reshape(-1, 2), text)
