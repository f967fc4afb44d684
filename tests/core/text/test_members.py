"""Which file of an archive, or sheet of a workbook, is the graph."""

import datetime
import io
import lzma
import sys
import tarfile
import zipfile

import numpy as np
import openpyxl
import pytest

from inputs import parse, read, upload
from streamcolor import InputError, UsageError

EDGES, OTHER = b"1 2\n2 3\n", b"7 8\n"
PATH = [(1, 2), (2, 3)]
MATRIX = b"%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n2 3\n"


def zipped(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def tarred(members):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w") as archive:
        for name, data in members.items():
            (entry := tarfile.TarInfo(name)).size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return buffer.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


packers = pytest.mark.parametrize("pack", [zipped, tarred])


@packers
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("graph", "other"),
    [
        ("roads/roads_edges.txt", "roads/nodes.txt"),
        ("citation.csv", "papers.csv"),
        ("citation.txt", "papers.txt"),
        ("license-plates.txt", "cars.txt"),
        ("meta.edges", "ids.txt"),
        ("roads/roads_new.txt", "roads/roads.txt"),
    ],
)
def test_no_data_is_passed_over_for_its_name(pack, order, graph, other):
    data = pack(dict([(graph, EDGES), (other, b"7\n8\n")][::order]))
    with pytest.raises(InputError, match=r"more than one .*--member") as caught:
        parse(data)
    assert repr(graph) in str(caught.value)
    assert repr(other) in str(caught.value)
    for member in graph, graph.rpartition("/")[2]:
        assert parse(data, member=member).edges == PATH


@packers
@pytest.mark.parametrize(
    "members",
    [
        {"x/x_all.txt": EDGES},
        {"README.txt": b"A graph of roads.\n", "citation.csv": EDGES, "CITATION": b"Cite us."},
        {"m/m_b.mtx": MATRIX, "m/m_names.txt": OTHER, "m/m.mtx": MATRIX},
        {"k/meta.k": b"name: k\n", "k/ent.k.name": OTHER, "k/out.k": EDGES, "k/README.k": b"K"},
        {"g.txt": EDGES, ".DS_Store": b"\0\0\0\1Bud1", "LICENSE": b"MIT License\n\nUse it.\n"},
    ],
)
def test_the_one_graph_is_found_among_what_goes_with_it(pack, members):
    graph = parse(pack(members))
    assert graph.edges == PATH
    assert ("passed over 'm/m_b.mtx'" in graph.notices) == ("m/m_b.mtx" in members)


def test_a_joined_tar_is_read_to_its_end():
    first, second = tarred({"a.txt": OTHER}), tarred({"b.txt": EDGES})
    with pytest.raises(InputError, match=r"'a\.txt', 'b\.txt'.*--member"):
        parse(first + second)
    assert parse(first + second, member="b.txt").edges == PATH
    with pytest.raises(InputError, match="damaged"):
        parse(first + b"?" + second[1:])


@packers
def test_a_member_that_is_missing_or_not_alone_is_refused(pack):
    data = pack({"a/g.txt": EDGES, "b/g.txt": OTHER})
    with pytest.raises(InputError, match=r"no file named 'h'\. It has 'a/g\.txt', 'b/g\.txt'"):
        parse(data, member="h")
    with pytest.raises(InputError, match="several files named"):
        parse(data, member="g.txt")
    assert parse(data, member="b/g.txt").edges == [(7, 8)]


@pytest.mark.parametrize("source", [upload(EDGES), PATH, np.array(PATH)])
def test_a_member_is_refused_where_there_are_none(source):
    with pytest.raises(UsageError, match="member"):
        read(source, member="g.txt")


def test_a_member_is_not_looked_for_in_the_lists():
    data = zipped({"a.txt": EDGES, "b.txt": OTHER})
    for lists in b"1 5\n", zipped({"lists.txt": b"1 5\n"}):
        assert parse(data, member="a.txt", lists=upload(lists)).lists == {1: [5]}


def test_an_array_is_chosen_from_those_that_numpy_saved_together():
    np.savez(buffer := io.BytesIO(), edges=PATH, weights=[0.5, 2])
    assert parse(buffer.getvalue(), member="edges").edges == PATH


def test_the_older_format_of_xz_is_read():
    assert parse(lzma.compress(EDGES, lzma.FORMAT_ALONE), "g.lzma").edges == PATH


@pytest.mark.parametrize(("place", "value", "cause"), [(10, 9, "Deflate64"), (8, 1, "password")])
def test_a_zip_that_cannot_be_unpacked_gets_the_true_cause(place, value, cause):
    data = bytearray(zipped({"g.txt": EDGES}))
    data[data.index(b"PK\1\2") + place] = value
    with pytest.raises(InputError, match=f"'g.txt' is .*{cause}"):
        parse(bytes(data))


def test_a_sheet_is_read_by_the_rules_for_csv():
    rows = [[None, "Our friends"], [], [None, "Weight", "Source", "Target"]]
    rows += [[None, 0.5, "Lee, Ann", 7], [None, 1, "7", datetime.date(2024, 1, 2)]]
    graph = parse(workbook(Edges=rows), "g.xlsx")
    assert (graph.format, graph.edges) == ("excel", [("Lee, Ann", "7"), ("7", "2024-01-02")])
    assert graph.notices == "g.xlsx, line 1: took 'Our friends' for a title."
    with pytest.raises(InputError, match="line 4: expected two vertices"):
        parse(workbook(Edges=[[], [1, 2], [2, 3], [4]]))


def test_an_opendocument_sheet_is_read_too():
    cell = '<table:table-cell office:value-type="float" office:value="{}"/>'
    rows = "".join(f"<table:table-row>{(2 * cell).format(*e)}</table:table-row>" for e in PATH)
    members = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f'<a><table:table table:name="s">{rows}</table:table></a>',
    }
    assert parse(zipped(members), "g.ods").edges == PATH


def test_one_of_several_sheets_must_be_named():
    data = workbook(Nodes=[[7, 8]], Edges=PATH)
    with pytest.raises(InputError, match=r"'Nodes', 'Edges'.*--member"):
        parse(data)
    assert parse(data, member="edges").edges == PATH
    assert parse(zipped({"book.xlsx": data}), member="Edges").edges == PATH
    with pytest.raises(InputError, match="no sheet named 'Links'"):
        parse(data, member="Links")


def test_a_sheet_of_notes_is_passed_over_with_a_notice():
    graph = parse(workbook(About=[["Our roads"], ["By Ann"]], Edges=PATH))
    assert graph.edges == PATH
    assert "passed over 'About'" in graph.notices


def test_a_workbook_says_what_it_cannot_promise(monkeypatch):
    assert "outside --memory" in parse(workbook(Edges=PATH), memory="64MB").notices
    assert "only 15 digits" in parse(workbook(Edges=[[1, 1.2e18]])).notices
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(buffer := io.BytesIO())
    with pytest.raises(InputError, match="stray cell"):
        parse(buffer.getvalue())
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with pytest.raises(UsageError, match=r"streamcolor\[excel\]"):
        parse(workbook(Edges=PATH))
