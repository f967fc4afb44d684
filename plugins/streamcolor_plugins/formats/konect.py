"""KONECT: an edge list under a line such as `% sym unweighted`.

Under `% bip` each column numbers its own side from 1, so the vertices are L1... and R1....
"""

import re
from collections.abc import Iterator

import numpy as np

from streamcolor import Array
from streamcolor.formats import Dialect, Edges, Format, InputFile, PlainRows, Record, spans
from streamcolor_plugins.formats import _numbered

_KIND = re.compile(r"\s*%\s*(sym|asym|bip)(?:[\s,;]|$)", re.IGNORECASE)
_COUNTS = re.compile(r"\s*%\s*([0-9]{1,19})\s+[0-9]+\s+[0-9]+\s*")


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

    def read(self, file: InputFile) -> Iterator[Record]:
        bipartite = kind(file) == "bip"
        declared = next(filter(None, map(_COUNTS.fullmatch, file.sample[:3])), None)
        first = ""
        for line in file.sample:
            if line.strip()[:1] not in ("", "%"):
                first = line
                break
            file.readline()
        dialect = Dialect(delimiter=_numbered.separator(first), comments=("%", "#"))
        found = 0
        for block in file.edges(dialect, PlainRows(extra=None)):
            if isinstance(block, Edges):
                ends = block.codes
            else:
                ends = _numbered.numbered_pairs(file, block, 0, (None, None))
            found += len(ends)
            yield _two_sided(ends) if bipartite and len(ends) else Edges(ends)
        if declared and found < int(declared[1]):
            file.notice(
                f"it declares {int(declared[1]):,} edges, and has {found:,}. Is it cut off?"
            )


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
