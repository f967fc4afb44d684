"""The cells of a workbook whose value is unknown: errors, and formulas that were never worked out.

The library gives them as empty cells, so they are looked for in the file itself.
"""

import posixpath
import re
import zipfile
from collections.abc import Collection
from typing import IO, Any
from xml.etree import ElementTree
from xml.parsers import expat

from streamcolor._base.errors import InputError
from streamcolor._text.packed import old_workbooks

ERRORS = frozenset(old_workbooks.ERROR_CODES.values())
_MOST_COLUMNS = 1 << 14
_FORMULA_OR_ERROR = re.compile(rb"""[<:]f[\s/>]|t=["']e["']|:formula=|=["']error["']""")


class Gaps:
    """The first such cell in each column of a sheet. Rows and columns count from 0."""

    def __init__(self) -> None:
        self.cells: dict[int, tuple[int, str | None]] = {}
        """By column: the row, and the error or else None."""
        self.place = ""
        """The file and the sheet, for messages."""
        self.first_column = 0
        """The column that is the first in the sheet's text."""

    def add(self, row: int, column: int, error: str | None = None) -> None:
        if column not in self.cells or row < self.cells[column][0]:
            self.cells[column] = row, error

    def error(self, columns: Collection[int] | None) -> InputError | None:
        """For the first gap that bears on these columns of the text. None stands for all."""
        found = [
            (row, column, error)
            for column, (row, error) in self.cells.items()
            if columns is None or (at := column - self.first_column) < 0 or at in columns
        ]
        if not found:
            return None
        row, column, error = min(found)
        problem = f"it holds {error or 'an error'}, not a value. Mend it, or clear it."
        if error is None:
            problem = (
                "its formula has no stored value. Open the workbook in a spreadsheet program, "
                "have it calculated, and save it again."
            )
        return InputError(f"{self.place}, cell {_letters(column)}{row + 1}: {problem}")


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def column_of(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**at for at, letter in enumerate(reversed(letters))) - 1


def find_gaps(file: IO[bytes], sheets: list[str]) -> dict[str, Gaps]:
    """`sheets` has the names of all the workbook's sheets, in order."""
    found = {name: Gaps() for name in sheets}
    if not zipfile.is_zipfile(file):
        for sheet, row, column, error in old_workbooks.unknown_cells(file):
            found[sheets[sheet]].add(row, column, error)
        return found
    with zipfile.ZipFile(file) as archive:
        if "content.xml" in archive.namelist():
            _scan(archive, "content.xml", _OpenDocument(found))
        elif "xl/workbook.xml" in archive.namelist():
            _scan_excel(archive, found)
    return found


def _local(name: str) -> str:
    return name.rpartition("}")[2].rpartition(":")[2]


def _scan(archive: zipfile.ZipFile, path: str, reader: Any) -> None:
    """Parsing in Python is slow, and most sheets have nothing to find."""
    with archive.open(path) as stream:
        rest = b""
        while (data := stream.read(1 << 20)) and not _FORMULA_OR_ERROR.search(rest + data):
            rest = data[-16:]
        if data:
            stream.seek(0)
            parser = expat.ParserCreate()
            parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
            parser.CharacterDataHandler = reader.characters
            parser.ParseFile(stream)


def _scan_excel(archive: zipfile.ZipFile, found: dict[str, Gaps]) -> None:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    book = [
        {_local(name): value for name, value in element.items()} | {"tag": _local(element.tag)}
        for element in ElementTree.fromstring(archive.read("xl/workbook.xml")).iter()
    ]
    is_stale = any(element.get("fullCalcOnLoad") in ("1", "true") for element in book)
    paths = {path.lower(): path for path in archive.namelist()}
    for sheet in (element for element in book if element["tag"] == "sheet"):
        target = targets.get(sheet.get("id"), "").removeprefix("/").removeprefix("xl/")
        path = paths.get(posixpath.normpath(f"xl/{target}").lower())
        if path and (gaps := found.get(sheet["name"])):
            _scan(archive, path, reader := _Excel(gaps))
            # XlsxWriter stores 0 for every formula, and asks that all be worked out on loading.
            if is_stale and not reader.has_results:
                for column, (row, _) in reader.zeros.cells.items():
                    gaps.add(row, column)


class _Excel:
    """Takes the events of a parser of one sheet of an .xlsx file."""

    def __init__(self, gaps: Gaps) -> None:
        self._gaps, self.zeros, self.has_results = gaps, Gaps(), False
        self._row = self._column = -1
        self._kind, self._inside = "", ""
        self._parts: dict[str, str] = {}

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._inside = tag = _local(tag)
        if tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        elif tag == "c":
            self._column += 1
            if place := re.fullmatch(r"([A-Z]+)(\d+)", attributes.get("r", "")):
                self._row, self._column = int(place[2]) - 1, column_of(place[1])
            self._kind, self._parts = attributes.get("t", ""), {}
        else:
            self._parts.setdefault(tag, "")

    def characters(self, text: str) -> None:
        if self._inside == "v":
            self._parts["v"] += text

    def end(self, tag: str) -> None:
        self._inside = ""
        if _local(tag) != "c":
            return
        value = self._parts.get("v")
        if self._kind == "e":
            self._gaps.add(self._row, self._column, value or "")
        elif "f" not in self._parts or "is" in self._parts:
            return
        # Only a formula that gives text can have given nothing.
        elif value is None or (value == "" and self._kind != "str"):
            self._gaps.add(self._row, self._column)
        elif value == "0":
            self.zeros.add(self._row, self._column)
        else:
            self.has_results = True


class _OpenDocument:
    """Takes the events of a parser of an .ods file, in which a row or a cell may stand for many."""

    def __init__(self, found: dict[str, Gaps]) -> None:
        self._found, self._gaps = found, Gaps()
        self._row = self._column = 0
        self._rows = 1
        self._cell: dict[str, str] = {}
        self._text: str | None = None

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._gaps, self._row = self._found.get(attributes.get("table:name", ""), Gaps()), 0
        elif tag == "table:table-row":
            self._column, self._rows = 0, int(attributes.get("table:number-rows-repeated", 1))
        elif tag.endswith("table-cell"):
            self._cell, self._text = attributes, None
        elif tag == "text:p":
            self._text = ""

    def characters(self, text: str) -> None:
        if self._text is not None:
            self._text += text

    def end(self, tag: str) -> None:
        if tag == "table:table-row":
            self._row += self._rows
        if not tag.endswith("table-cell"):
            return
        cell, text = self._cell, self._text
        columns = int(cell.get("table:number-columns-repeated", 1))
        has_formula = "table:formula" in cell
        is_error = cell.get("calcext:value-type") == "error" or (has_formula and text in ERRORS)
        if is_error or (has_formula and text is None and "office:value-type" not in cell):
            for column in range(self._column, self._column + min(columns, _MOST_COLUMNS)):
                self._gaps.add(self._row, column, (text or "") if is_error else None)
        self._column += columns
