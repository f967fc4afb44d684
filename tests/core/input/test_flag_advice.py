"""Every flag that a reader suggests is tried here, and must give the right graph.

A last test lists the places in the readers that name a flag, so that none is without a case.
"""

import ast
import io
import re
import shlex
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

import streamcolor
from inputs import read, upload
from streamcolor import InputError
from streamcolor._base import wording
from support import ROOT

RING = [(0, 1), (1, 2), (2, 3), (3, 0)]
SQUARE = np.array([[0, 1, 0, 1], [1, 0, 1, 0]] * 2)
# As cells, each row shares a node with the next. As a pattern, each row joins two columns.
CELLS = np.array([[0, 4, 1], [1, 5, 2], [2, 6, 3], [3, 7, 0]])
PATTERN = scipy.sparse.coo_array((np.ones(10), ([*range(5)] * 2, [0, 1, 2, 3, 0, 1, 2, 3, 0, 1])))
OBJ = "".join(f"v {x} 0 1\n" for x in range(8)) + "f 1 5 2\nf 2 6 3\nf 3 7 4\nf 4 8 1\n"


def saved(write, *arguments, **options):
    write(stream := io.BytesIO(), *arguments, **options)
    return stream.getvalue()


def rows(row, header="", edges=RING):
    lines = (
        row.format(u=u, v=v, n=n, U="abcd"[u], V="abcd"[v]) for n, (u, v) in enumerate(edges, 7)
    )
    return header + "\n".join(lines) + "\n"


def frame(**columns):
    return pd.DataFrame(columns).assign(p=[0, 1, 2, 3], q=[1, 2, 3, 0])


# The input, the advice as it is worded, and the flags that a user makes of it if those differ.
# A string is a file named "g", and a dict has several files or a folder.
CASES = [
    ("0 1 3\n1 2\n2 3\n3\n", "--format adjlist"),
    ("0 1 3\n1 2\n2 3\n", "--format adjlist"),
    ("0 1 3\n1 0 2\n2 1 3\n3 0 2\n", "--format adjlist"),
    (rows("{u}: {v}"), "--format adjlist"),
    ("node,neighbors\n0,1\n1,2\n2,3\n3,0,2\n", "--format adjlist --header"),
    ("0 binds 1 3\n1 binds 2\n2 binds 3\n", "--format sif"),
    ("0 1 0 1\n1 0 1 0\n" * 2, "--format matrix"),
    ("4\n2,1,0,1\n1,3,1,0\n0,1,2,1\n1,0,1,2\n", "--format matrix"),
    (saved(np.save, SQUARE), "--format matrix"),
    (SQUARE.tolist(), "--format matrix"),
    ([[0, 1], [1, 2], [2, 3], [3, 0], [0]], "--format sets"),
    (rows("e {u} {v}"), "--format edgelist --columns 2,3"),
    ({"g.mtx": rows("{u} {v} 0.5")}, "--format edgelist"),
    ({"g.adjlist": rows("{u} {v} {{}}")}, "--format edgelist"),
    (rows("{n} {u} {v}"), "--columns 2,3"),
    (rows("{n}0 {u} {v}"), "--columns 2,3"),
    ("0,1,9,9\n3,0,9,9\n2,1,0,9\n2,3,9,0\n", "--columns", "--columns 1,2"),
    (rows("{u},{v}") + "0,1,2\n", "--columns A,B", "--columns 1,2"),
    (rows("{v}0,{u},{v}", "id,p,q\n"), "--columns", "--columns p,q"),
    (rows("{u},5,{v}", "p,rating,q\n"), "--columns A,B", "--columns p,q"),
    (rows("{u} {v} 9", "from to\n"), "--columns A,B", "--columns 1,2"),
    (rows("{u},{v}", "source,weight\n"), "--columns A,B", "--columns 1,2"),
    (rows("{u},x,{v}", "from,kind,to\n") + "3,x,\n", "--columns 1,3"),
    (rows("{u}:{v}"), "--delimiter", "--delimiter :"),
    (rows("{U},{V},x;y"), "--delimiter", "--delimiter ,"),
    ({"g.adjlist": "a,x b d\nb c\nc d\n"}, "--delimiter", "--delimiter space"),
    ("4 4\n" + rows("{u} {v}"), "--header"),
    (rows("{U} {V}", "x y\n"), "--header"),
    (rows("({u}, 0) ({v}, 0)", "x y\n"), "--header"),
    (rows("#{u} #{v}"), "--comment none"),
    ("p edge 4 5\ne 1 2\ne 2 3\ne 3 4\ne 4 1\n", "--ignore-counts"),
    ({"g.graph": "4 4\n2 4\n1 3\n2 4\n3\n"}, "--ignore-counts"),
    ({"1": "from,w,to\n0,5,1\n1,5,2\n", "2": "2,5,3\n3,5,0\n"}, "--columns 1,3"),
    ({"1": "p,q,w\n0,1,9\n2,3,8\n", "2": "w,p,q\n9,1,2\n9,3,0\n"}, "A,B", "--columns p,q"),
    ({"1": "p,q,r\na,b,x\nb,c,x\n", "2": "r,p,q\nx,c,d\nx,d,a\n"}, "--header"),
    ({"src=1/g": rows("{u},{v}", "p,dst\n")}, "--columns A,B", "--columns p,dst"),
    (
        {f"k={u}/g": f"p,q\n{u},{v}\n" for u, v in RING},
        "--columns A,B",
        "--columns p,q",
    ),
    ({"1/g": rows("{u},{v}", "p,target\n")}, "--columns A,B", "--columns p,target"),
    (saved(scipy.io.mmwrite, PATTERN), "--conflicts columns"),
    (rows("s{n},{u}", "student,exam\n") + rows("s{n},{v}"), "--conflicts columns"),
    ({"g.obj": OBJ}, "--conflicts cells"),
    (saved(np.save, CELLS), "--conflicts cells"),
    (CELLS, "--conflicts cells"),
    (SQUARE, "--format matrix"),
    (frame(x=[5, 7, 5, 9], y=1.5), "--columns", "--columns p,q"),
    (saved(frame(x=[[1]] * 4, y=[[2]] * 4).to_parquet), "--columns", "--columns p,q"),
]
# These begin with flags that do not fit the input.
CASES += [
    (frame(), "--columns A,B", "--columns p,q", "--format matrix"),
    (
        "".join(f"{row},{end},0,0\n" for row, edge in enumerate(RING) for end in edge),
        "--columns A,B",
        "--conflicts columns --columns 1,2",
        "--conflicts columns",
    ),
]


def source_of(given, folder):
    if not isinstance(given, str | bytes | dict):
        return given
    files = given if isinstance(given, dict) else {"g": given}
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder if len(files) > 1 or "/" in name else folder / name


def options_of(flags):
    words = (shlex.split(part) for part in flags.split("--")[1:])
    return {key.replace("-", "_"): value[0] if value else True for key, *value in words}


def messages(source, flags, caplog):
    """The refusal, or else the notices, as the command line words them."""
    caplog.clear()
    with wording.naming_flags():
        try:
            streamcolor.color(source, **options_of(flags))
        except InputError as error:
            return str(error)
    return caplog.text


@pytest.mark.parametrize("case", CASES, ids=lambda case: case[1])
def test_following_the_advice_gives_the_ring(case, tmp_path, caplog):
    source = source_of(case[0], tmp_path)
    advice, flags, before = case[1], case[1:3][-1], "".join(case[3:])
    assert advice in messages(source, before, caplog)
    report = streamcolor.color(source, **options_of(flags)).report
    assert [report[key] for key in ("vertices", "edges", "max_degree", "colors")] == [4, 4, 2, 2]


def test_a_row_that_was_taken_for_a_header_can_be_had_as_an_edge():
    text = "x y\n1 2\n"
    assert "--no-header" in read(upload(text)).notices
    assert read(upload(text), header=False).edges == [("x", "y"), ("1", "2")]


def test_a_matrix_of_two_rows_is_told_apart_from_two_edges():
    matrix = np.array([[0, 0.5], [0.5, 0]])
    with pytest.raises(InputError, match='pass format="matrix"'):
        streamcolor.color(matrix)
    assert streamcolor.color(matrix, format="matrix").report["edges"] == 1


def test_every_place_that_suggests_a_flag_has_a_case(tmp_path, caplog, monkeypatch):
    reached, spell = set(), wording._spelled

    def noting(name, value):
        frame = sys._getframe()
        while frame.f_code.co_filename == wording.__file__ or frame.f_code is noting.__code__:
            frame = frame.f_back
        reached.add((Path(frame.f_code.co_filename).name, frame.f_code.co_name, name))
        return spell(name, value)

    monkeypatch.setattr(wording, "_spelled", noting)
    for number, case in enumerate(CASES):
        messages(source_of(case[0], tmp_path / str(number)), "".join(case[3:]), caplog)
    test_a_row_that_was_taken_for_a_header_can_be_had_as_an_edge()
    test_a_matrix_of_two_rows_is_told_apart_from_two_edges()
    # These name a flag that was misused, or leave the whole choice to the user.
    exempt = {"check", "detect", "_choose", "named", "_two"}
    exempt |= {"adopt", "check_options", "refuse_columns"}
    advised = {"format", "conflicts", "columns", "header", "delimiter", "ignore_counts"}
    places = {
        (path.name, function.name, call.args[0].value)
        for folder in ("core/streamcolor/_input", "plugins/streamcolor_plugins/formats")
        for path in (ROOT / folder).rglob("*.py")
        for function in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(function, ast.FunctionDef) and function.name not in exempt
        for call in ast.walk(function)
        if isinstance(call, ast.Call) and getattr(call.func, "id", "") == "flag"
        if getattr(call.args[0], "value", None) in advised
    }
    assert len(places) > 30
    assert sorted(places - reached) == []


HYPERGRAPH = "4 7\n1 2\n3 7 5 6\n5 6 4\n2 3 4\n"
HARWELL_BOEING = (
    "A title\n 3 1 1 1\nRUA    3    3    3    0\n(40I2) (40I2) (3E25.16)\n 1 2 3 4\n 1 2 3\n"
)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HYPERGRAPH, "format is not known"),
        ("0001 0002 0003\n0080\n0001 0073\n0002 0080\n0001 0004\n", "format is not known"),
        ("Name: Toy\nCourses: 4\nRooms: 3\n\nCOURSES:\nc1 t1 3 3 30\nc2 t2 3 2 42\n", "not known"),
        ("[Exams:2]\n195, 2829, 5\n135, 17\n[Periods:1]\n15:04:2005, 09:30:00, 210\n", "not known"),
        ("3 1\n0.0 0.0\n1.0 0.5\n0.5 1.0\n3 0 1 2\n3 2 1 0\n", "format is not known"),
        ("% nets\n3 5 1\n2 1 2\n3 2 3 4\n8 4 5\n", "format is not known"),
        ("e1(a,b,c),\ne2(b,c).\n", "format is not known"),
        ("a b\nb c\n- a b\n", "format is not known"),
        ("5\n1 2\n2 3\n", "If it only counts"),
        (HARWELL_BOEING, "Harwell-Boeing"),
        ("/* note */ graph g { a -- b; }", "this is DOT"),
        ("/* a\n note */\n// more\ndigraph {\n a -> b\n}", "this is DOT"),
    ],
    ids=range(12),
)
def test_a_file_of_another_kind_is_offered_no_flag(text, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read(upload(text))
    assert not re.search(" --[a-z]", str(caught.value))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("g", OBJ),
        ("g", "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"),
        ("g", "OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n"),
        ("g", "ply\nformat ascii 1.0\n"),
        ("g", "# vtk DataFile Version 4.2\ntitle\nASCII\n"),
        ("g", '<?xml version="1.0"?>\n<VTKFile type="UnstructuredGrid">\n'),
        ("g", "*HEADING\nA beam\n*NODE\n1, 0.0, 0.0\n"),
        ("g.ele", "2 3 0\n1 1 2 3\n2 2 3 4\n"),
        ("g.stl", b"\0" * 84),
        ("g.exo", b"\x89HDF\r\n\x1a\n\0"),
    ],
    ids=range(10),
)
def test_a_mesh_is_refused_with_the_flag_for_meshes(name, content):
    with pytest.raises(InputError, match=r"--conflicts cells .*--conflicts nodes"):
        read(upload(content, name))
    assert read(upload("1 2\n2 3\n", name)).edges == [(1, 2), (2, 3)]


def test_an_array_of_cells_is_not_told_to_drop_columns():
    with pytest.raises(InputError, match='conflicts="cells"') as caught:
        read(np.arange(6)[:, None] + np.arange(4))
    assert ":2]" not in str(caught.value)


def test_the_parts_of_a_sparse_matrix_are_not_offered_as_members():
    matrix = scipy.sparse.csr_array(SQUARE)
    arrays = {f"adj_{part}": getattr(matrix, part) for part in ("data", "indices", "indptr")}
    with pytest.raises(InputError, match="parts of a sparse matrix") as caught:
        read(upload(saved(np.savez, **arrays, labels=np.arange(4))))
    assert "--member" not in str(caught.value)
    advised = eval(
        str(caught.value).split("and pass ")[1].rstrip("."), {"scipy": scipy, "arrays": arrays}
    )
    assert (advised.toarray() == SQUARE).all()
    with pytest.raises(InputError, match="none of its arrays"):
        read(upload(saved(np.savez, row=[0, 1], col=[1, 2])))
    with pytest.raises(InputError, match="--member"):
        read(upload(content := saved(np.savez, edges=RING, labels=np.arange(4))))
    assert read(upload(content), member="edges").edges == RING
