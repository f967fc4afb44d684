"""A sheet of a workbook as text with tabs, so that it is read by the rules for CSV."""

import contextlib
import csv
import datetime
import io
import itertools
import re
from collections.abc import Callable, Iterator
from typing import IO, Any

from streamcolor._base.budget import Budget, format_size
from streamcolor._base.errors import InputError, StreamColorError, import_extra
from streamcolor._base.wording import flag
from streamcolor._text.packed.gaps import ERRORS, Gaps, column_of, find_gaps
from streamcolor._text.packed.members import listed

_CELLS_A_PIECE = 1 << 13
_BYTES_A_CELL = 32
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})([0-9]{1,10})"[^>]*(?<!/)>')


@contextlib.contextmanager
def _errors(name: str) -> Iterator[None]:
    try:
        yield
    except (StreamColorError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:
        # A panic in the library's compiled code is no Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"{name}: cannot read this workbook, which may be damaged or have a password: "
            f"{error}. Save it as CSV, if it still opens."
        ) from error


def sheet_as_text(
    file: IO[bytes], name: str, wanted: str | None, budget: Budget, remark: Callable[[str], None]
) -> tuple[Iterator[bytes], Gaps]:
    """The rows of the sheet that is wanted, or else of the only one that has any, in UTF-8."""
    calamine = import_extra("python_calamine", "excel", f"{name}: reading a workbook")
    with _errors(name):
        size = _size_in_memory(file, name, budget)
        file.seek(0)
        book = calamine.CalamineWorkbook.from_filelike(file)
        every_gap = find_gaps(file, book.sheet_names)
        sheet = _choose(book, every_gap, name, wanted, remark)
    gaps = every_gap[sheet.name]
    gaps.place, gaps.first_column = f"{name}, sheet {sheet.name!r}", (sheet.start or (0, 0))[1]
    if budget.given or size > budget.total // 4:
        remark(
            f"a sheet is held whole while it is read, outside {flag('memory')} (about "
            f"{format_size(size)} here). Saved as CSV, it would be read within the budget."
        )
    return _pieces(sheet, gaps, name, remark), gaps


def _size_in_memory(file: IO[bytes], name: str, budget: Budget) -> int:
    """The library holds a sheet as a full rectangle, and ends the process if that does not fit."""
    import zipfile

    if not zipfile.is_zipfile(file):
        return 8 * file.seek(0, io.SEEK_END)
    with zipfile.ZipFile(file) as archive:
        size = sum(entry.file_size for entry in archive.infolist())
        sheets = [one for one in archive.namelist() if re.fullmatch(r"xl/work.*/.*\.xml", one)]
        size += _BYTES_A_CELL * max((_area(archive.open(one)) for one in sheets), default=0)
    if shortage := budget.shortage(size):
        raise InputError(
            f"{name}: a sheet would take {format_size(size)} of memory, and {shortage}. "
            "Clear any stray cell far from the table, or save the sheet as CSV."
        )
    return size


def _area(sheet: IO[bytes]) -> int:
    """The cells from A1 to the last row and column that hold a value."""
    height, letters, rest = 0, {b"A"}, b""
    with sheet:
        while data := sheet.read(1 << 20):
            if cells := _FILLED_CELL.findall(rest + data):
                columns, rows = zip(*cells, strict=True)
                letters.update(columns)
                height = max(height, *map(int, set(rows)))
            rest = data[-256:]
    last = max(letters, key=lambda column: (len(column), column))
    return height * (column_of(last.decode()) + 1)


def _choose(
    book: Any, gaps: dict[str, Gaps], name: str, wanted: str | None, remark: Callable[[str], None]
) -> Any:
    sheets = [one for one in book.sheets_metadata if str(one.typ).endswith("WorkSheet")]
    names = [one.name for one in sheets]
    if wanted is not None:
        found = [one for one in names if one.casefold() == wanted.casefold()]
        if not found:
            raise InputError(
                f"{name}: this workbook has no sheet named {wanted!r}. It has {listed(names)}. "
                f"Check {flag('member')}."
            )
        return book.get_sheet_by_name(found[0])
    widths: dict[str, int] = {}
    sheet = None
    for one in names:
        loaded = book.get_sheet_by_name(one)
        filled = range(loaded.start[1], loaded.end[1] + 1) if loaded.start else ()
        if width := len({*filled, *gaps[one].cells}):
            sheet = loaded if width > max(widths.values(), default=0) else sheet
            widths[one] = width
    # A sheet of notes has one column, and edges need two.
    tables = [one for one, width in widths.items() if width > 1] or list(widths)
    if len(tables) > 1:
        raise InputError(
            f"{name}: this workbook has more than one sheet that may be a graph "
            f"({listed(list(widths))}). Name the one to read with {flag('member')}."
        )
    if sheet is None:
        raise InputError(f"{name}: every sheet of this workbook is empty.")
    if others := [one for one in widths if one not in tables]:
        remark(
            f"read the sheet {tables[0]!r}, and passed over {listed(others)}, with one column. "
            f"{flag('member')} chooses another."
        )
    return sheet


def _trimmed(row: list[Any]) -> list[Any]:
    """Without the empty cells that pad it. A row of none but those keeps them, as in CSV."""
    end = len(row)
    while end and row[end - 1] == "":
        end -= 1
    return row[:end] if end or len(row) == 1 else row


def _pieces(sheet: Any, gaps: Gaps, name: str, remark: Callable[[str], None]) -> Iterator[bytes]:
    rounded: list[float] = []

    def written(cell: Any) -> Any:
        # A sheet holds every number as a float.
        if type(cell) is float and cell.is_integer():
            if abs(cell) >= 1e15 and not rounded:
                rounded.append(cell)
            return int(cell)
        if type(cell) is datetime.datetime and cell.time() == datetime.time():
            return cell.date()
        return str(cell).upper() if type(cell) is bool else cell

    with _errors(name):
        rows = enumerate(sheet.iter_rows() if sheet.start is not None else ())
        while some := list(itertools.islice(rows, _CELLS_A_PIECE // max(sheet.width, 1) + 1)):
            # An error that was pasted as text would pass for a comment.
            for number, row in some:
                for error in ERRORS.intersection(row):
                    for column in (at for at, cell in enumerate(row) if cell == error):
                        gaps.add(number, gaps.first_column + column, error)
            text = io.StringIO()
            # The rows begin at the top of the sheet, and at the first column that is in use.
            cells = (list(map(written, _trimmed(row))) for _, row in some)
            csv.writer(text, delimiter="\t").writerows(cells)
            yield text.getvalue().encode()
    if rounded:
        remark(
            f"it holds the number {rounded[0]:.0f}, and a sheet keeps only 15 digits, so ids that "
            "are this long may have become one. Store them as text."
        )
