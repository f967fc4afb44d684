"""Cells of a workbook that look empty, but hold an error or a formula with no value."""

import io
import re
import zipfile

import openpyxl
import pytest

from inputs import parse
from streamcolor import InputError
from support import ROOT

PATH = [(1, 2), (2, 3)]


def xlsx(*sheets, replace=("", "")):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(edited := io.BytesIO(), "w") as new:
        for name in old.namelist():
            text = old.read(name).decode()
            new.writestr(name, re.sub(*replace, text) if "worksheets/" in name else text)
    return edited.getvalue()


def stored(value, kind="n"):
    """The replacement that gives every formula this value."""
    return r"><f>(.*?)</f><v ?(/>|></v>)", rf' t="{kind}"><f>\1</f><v>{value}</v>'


def ods(last_row):
    number = '<table:table-cell office:value-type="float" office:value="{}"/>'.format
    rows = [number(1) + number(2), number(2) + number(3), last_row]
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f'<a><table:table table:name="S">{table}</table:table></a>')
    return saved.getvalue()


FORMULAS = [[1, 2], ["=A1+1", "=B1+1"], [3, 4]]
MATRIX = [[None, "a", "b", "c"], ["a", 0, 1, 0], ["b", 1, 0, "#REF!"], ["c", 0, 0, 0]]
AFTER_AN_EMPTY_CELL = '<table:table-cell table:number-columns-repeated="1"/><table:table-cell '


@pytest.mark.parametrize(
    ("data", "options", "expected"),
    [
        (xlsx(FORMULAS), {}, "sheet 'Sheet1', cell A2: its formula has no stored value"),
        (xlsx(FORMULAS, replace=stored(0)), {}, "cell A2: its formula"),
        (xlsx(FORMULAS, replace=(' r="[A-Z]*[0-9]+"', "")), {}, "cell A2: its formula"),
        (xlsx(FORMULAS, replace=stored("#DIV/0!", "e")), {}, "cell A2: it holds #DIV/0!"),
        (xlsx(FORMULAS, replace=stored("#N/A", "str")), {}, "cell A2: it holds #N/A"),
        (xlsx([[1, 2], [2, 3], ["#N/A", "#N/A"]]), {}, "cell A3: it holds #N/A"),
        (xlsx([[1, 2], [2, "#N/A"]]), {}, "cell B2: it holds #N/A"),
        (xlsx([[1, 5, 2], [2, 5, "=1+2"]]), {"columns": "1,3"}, "cell C2: its formula"),
        (xlsx([["=1", 2, 7], ["=2", 3, 8]]), {}, "cell A1: its formula"),
        (xlsx([["=1", "=2"]]), {}, "cell A1: its formula"),
        (xlsx([["=1", "=2"]], PATH), {}, "more than one sheet"),
        (xlsx(MATRIX), {}, "cell D3: it holds #REF!"),
        (xlsx([[1, 2, "#N/A"], [2, 3]]), {"format": "adjlist"}, "cell C1"),
        (ods(AFTER_AN_EMPTY_CELL + 'table:formula="of:=1"/>'), {}, "cell B3: its formula"),
        (ods('<table:table-cell calcext:value-type="error"/>'), {}, "cell A3: it holds an error"),
    ],
)
def test_a_cell_without_a_value_is_refused_by_name(data, options, expected):
    with pytest.raises(InputError, match=expected):
        parse(data, **options)


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (xlsx([["from", "to", "weight"], [1, 2, "#N/A"], [2, 3, "=A3"], [None, None, "=C2"]]), {}),
        (xlsx([["id", "source", "target"], ["=1", 1, 2], ["=2", 2, 3]]), {}),
        (xlsx([[1, 2, "=1"], [2, 3, "#N/A"]]), {}),
        (xlsx([[1, 2], ["=B1", 3]], replace=stored(2)), {}),
        (xlsx([[1, 2], [2, 3], ['=""', '=""']], replace=stored("", "str")), {}),
        (xlsx(FORMULAS, PATH), {"member": "Sheet2"}),
        (ods('<table:table-cell table:formula="of:=A9"><text:p/></table:table-cell>'), {}),
    ],
)
def test_stored_values_and_other_columns_are_read(data, options):
    assert parse(data, **options).edges == PATH


@pytest.mark.parametrize(
    ("sheet", "expected"), [("Errors", "cell A3: it holds #N/A"), ("Formulas", "cell A3: its form")]
)
def test_the_older_format_of_excel_is_checked_too(sheet, expected):
    data = (ROOT / "tests" / "fixtures" / "unknown-cells.xls").read_bytes()
    assert parse(data, "g.xls", member="Sound").edges == PATH
    with pytest.raises(InputError, match=expected):
        parse(data, "g.xls", member=sheet)
