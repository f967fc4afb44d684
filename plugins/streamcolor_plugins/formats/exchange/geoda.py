"""The neighbor files of GeoDa, PySAL and R's spdep.

Both begin with the number of areas, alone or as in `0 49 columbus POLYID`, where some tools
write 1 for the 0. In a .gal file, each area then has a line with its id and its number of
neighbors, and a line that lists those. In a .gwt file, each line has two ids and a weight.
"""

import itertools
import re
from collections.abc import Iterator

from streamcolor.formats import (
    Dialect,
    Edges,
    Format,
    InputFile,
    Record,
    Vertices,
    encode_labels,
)
from streamcolor_plugins.formats import _numbered

_HEADER = re.compile(r"\s*(?:[01]\s+([0-9]{1,19})(\s+\S.*)?|([0-9]{1,19})\s*)")
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_BATCH = 1 << 14
# An id and its place in a dict, and as much again for the table of labels.
_BYTES_AN_AREA = 320


def _first_rows(file: InputFile) -> list[list[str]] | None:
    """The rows below the header, if there is a header that is no edge."""
    match = _HEADER.fullmatch(file.sample[0]) if file.sample else None
    if match is None or file.options.columns is not None or file.options.header is not None:
        return None
    names = (match[2] or "").split()
    if match[1] and (len(names) < 2 or not re.search(r"[^-+.,\deE]", names[0])):
        return None
    return [line.split() for line in file.sample[1:256] if line.strip()]


def _read_header(file: InputFile) -> int:
    text = file.readline() or ""
    match = _HEADER.fullmatch(text)
    # Two ids and a weight are the first edge of a file that has no header.
    if match is None or re.fullmatch(_NUMBER, (match[2] or "").strip()):
        raise file.error(
            f"expected the number of areas, as in '49' or '0 49 name id', found {file.quote(text)}."
            f" {_numbered.edge_list_hint(file)}",
            1,
        )
    return _numbered.check_size(file, int(match[1] or match[3]), 1)


def _is_count(row: list[str]) -> bool:
    return len(row) == 2 and re.fullmatch("[0-9]{1,10}", row[1]) is not None


class Gal(Format):
    """GeoDa's lists of neighboring areas."""

    suffixes = (".gal",)

    def detect(self, file: InputFile) -> bool:
        rows, listed = iter(_first_rows(file) or ()), 0
        for row in rows:
            if not _is_count(row):
                return False
            if int(row[1]) and (neighbors := next(rows, None)) is not None:
                if len(neighbors) != int(row[1]):
                    return False
                listed += 1
        return listed > 1

    def read(self, file: InputFile) -> Iterator[Record]:
        declared = _read_header(file)
        rows = filter(None, map(str.split, file.lines()))
        areas: list[str] = []
        ends: list[str] = []
        # An area has None, and an id that is only a neighbor so far has the line that names it.
        awaited_since: dict[str, int | None] = {}
        found = 0
        for row in rows:
            if not _is_count(row):
                raise file.error(
                    "expected an area's id and its number of neighbors, found "
                    f"{file.quote(' '.join(row))}.",
                    file.line,
                )
            if awaited_since.get(row[0], 0) is None:
                raise file.error(f"the area {file.quote(row[0])} is listed twice.", file.line)
            awaited_since[row[0]] = None
            neighbors = next(rows, []) if int(row[1]) else []
            if len(neighbors) != int(row[1]):
                raise file.error(
                    f"the area {file.quote(row[0])} declares {int(row[1]):,} neighbors, and "
                    f"lists {len(neighbors):,}. The file may be cut off.",
                    file.line,
                )
            found += 1
            for neighbor in neighbors:
                if neighbor not in awaited_since:
                    awaited_since[neighbor] = file.line
            areas.append(row[0])
            ends += itertools.chain.from_iterable(zip(itertools.repeat(row[0]), neighbors))
            if len(areas) + len(ends) >= _BATCH:
                count = max(declared, len(awaited_since))
                file.budget.require(_BYTES_AN_AREA * count, f"the {count:,} areas of {file.name}")
                yield from _records(areas, ends)
                areas, ends = [], []
        yield from _records(areas, ends)
        _numbered.check_count(file, declared, found, "areas")
        for neighbor, line in awaited_since.items():
            # A file that is known to be cut off has lost some of its areas.
            if line is not None and (found >= declared or len(awaited_since) > declared):
                raise file.error(f"the neighbor {file.quote(neighbor)} is none of its areas.", line)


def _records(areas: list[str], ends: list[str]) -> Iterator[Record]:
    yield Vertices(*encode_labels(areas))
    codes, text = encode_labels(ends)
    yield Edges(codes.reshape(-1, 2), text)


class Gwt(Format):
    """GeoDa's pairs of neighboring areas, with weights."""

    suffixes = (".gwt", ".kwt")

    def detect(self, file: InputFile) -> bool:
        rows = _first_rows(file)
        if not rows or len(file.sample[0].split()) == 1:
            return False
        return all(len(row) == 3 and re.fullmatch(r"[-+.\deE]+", row[2]) for row in rows)

    def read(self, file: InputFile) -> Iterator[Record]:
        declared = _read_header(file)
        for rows in file.rows(Dialect()):
            for row in (rows.widths != 3).nonzero()[0][:1].tolist():
                raise file.error(
                    f"expected two ids and a weight, found {_numbered.shown(file, rows, row)}.",
                    int(rows.lines[row]),
                )
            yield Edges(rows.codes.reshape(-1, 3)[:, :2].copy(), rows.text)
        file.notice(f"of its {declared:,} areas, only those with a neighbor are named and colored.")
