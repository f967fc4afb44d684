"""The cells of an .xls file whose value is unknown.

Such a file is a small file system of chained sectors. One of its streams holds the workbook, as
records that each begin with a kind and a length.
"""

import struct
from collections.abc import Iterator
from typing import IO

import numpy as np

_SHEET, _FORMULA, _BOOLEAN_OR_ERROR, _START, _END = 0x85, 0x06, 0x205, 0x809, 0x0A
ERROR_CODES = {
    0: "#NULL!",
    7: "#DIV/0!",
    15: "#VALUE!",
    23: "#REF!",
    29: "#NAME?",
    36: "#NUM!",
    42: "#N/A",
}
# A formula's result that is no number begins with its type, and ends in two bytes of 255.
_ERROR_RESULT, _EMPTY_RESULT = 2, 3
_SMALL_SECTOR, _LARGE_STREAM = 64, 4096


def unknown_cells(file: IO[bytes]) -> Iterator[tuple[int, int, int, str | None]]:
    """The number of each one's sheet, its row, its column, and its error or else None."""
    file.seek(0)
    book = _workbook_stream(file.read())
    starts = [_number(data, 0) for kind, data in _records(book, 0) if kind == _SHEET]
    for sheet, start in enumerate(starts):
        empty: dict[int, int] = {}
        has_results = False
        for kind, data in _records(book, start):
            if kind not in (_FORMULA, _BOOLEAN_OR_ERROR):
                continue
            row, column = struct.unpack_from("<HH", data)
            result = data[6] if kind == _FORMULA and data[12:14] == b"\xff\xff" else None
            if result == _ERROR_RESULT or (kind == _BOOLEAN_OR_ERROR and data[7]):
                yield sheet, row, column, ERROR_CODES.get(data[8 if result else 6], "")
            elif result == _EMPTY_RESULT:
                empty.setdefault(column, row)
            elif kind == _FORMULA:
                has_results = True
        # A program that cannot calculate stores empty text for every formula.
        if not has_results:
            yield from ((sheet, row, column, None) for column, row in empty.items())


def _records(book: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Those of the part that begins here. A chart is a part inside a sheet's."""
    depth = 0
    while at + 4 <= len(book):
        kind, length = struct.unpack_from("<HH", book, at)
        depth += (kind == _START) - (kind == _END)
        if not depth:
            return
        if depth == 1:
            yield kind, book[at + 4 : at + 4 + length]
        at += 4 + length


def _number(data: bytes, at: int) -> int:
    return int.from_bytes(data[at : at + 4], "little")


def _numbers(data: bytes) -> list[int]:
    numbers: list[int] = np.frombuffer(data, "<u4", len(data) // 4).tolist()
    return numbers


def _chain(sectors: bytes, size: int, following: list[int], at: int) -> bytes:
    pieces: list[bytes] = []
    while at < len(following) and len(pieces) * size < len(sectors):
        pieces.append(sectors[at * size : (at + 1) * size])
        at = following[at]
    return b"".join(pieces)


def _workbook_stream(data: bytes) -> bytes:
    size = 1 << data[30]
    sectors = data[size:]
    # The header lists the first sectors of the table of chains, and further lists have the rest.
    listed, more = _numbers(data[76:512]), _number(data, 68)
    for _ in range(min(_number(data, 72), len(sectors) // size)):
        *some, more = _numbers(sectors[more * size : (more + 1) * size])
        listed += some
    following = _numbers(b"".join(sectors[at * size : (at + 1) * size] for at in listed))
    directory = _chain(sectors, size, following, _number(data, 48))
    for entry in (directory[at : at + 128] for at in range(0, len(directory), 128)):
        name = entry[:64].decode("utf-16-le", "replace").partition("\0")[0]
        if name.lower() in ("workbook", "book"):
            start, length = _number(entry, 116), _number(entry, 120)
            if length >= _LARGE_STREAM:
                return _chain(sectors, size, following, start)[:length]
            # Small streams share the root's, in smaller sectors with a table of their own.
            shared = _chain(sectors, size, following, _number(directory, 116))
            table = _numbers(_chain(sectors, size, following, _number(data, 60)))
            return _chain(shared, _SMALL_SECTOR, table, start)[:length]
    return b""
