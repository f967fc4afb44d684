"""Cells that share a node differ, and so do nodes that share a cell."""

import gzip
import itertools
import sys

import meshio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import streamcolor
from streamcolor import ImproperColoringError, InputError, UsageError
from support import CORPUS, events, needs_corpus

MIXED = meshio.Mesh(
    np.random.default_rng(0).random((8, 3)),
    [
        ("line", [[0, 6]]),
        ("triangle", [[0, 1, 2]]),
        ("quad", [[2, 3, 4, 5]]),
        ("triangle", [[4, 5, 6]]),
    ],
)


def grid(*shape):
    nodes = np.arange(np.prod(np.add(shape, 1))).reshape(np.add(shape, 1))
    corners = itertools.product((slice(-1), slice(1, None)), repeat=len(shape))
    return np.stack([nodes[corner].ravel() for corner in corners], axis=1)


@given(st.lists(st.lists(st.integers(0, 30), min_size=1, max_size=8), max_size=40))
def test_cells_of_mixed_sizes_follow_the_definition(cells):
    colors = streamcolor.color(cells, conflicts="cells", contracts=True).colors
    assert len(colors) == len(cells)
    for one, other in itertools.combinations(range(len(cells)), 2):
        assert colors[one] != colors[other] or not set(cells[one]) & set(cells[other])
    colors = streamcolor.color(cells, conflicts="nodes").colors
    assert all(len(set(colors[cell])) == len(set(cell)) for cell in cells)


@pytest.mark.parametrize("shape", [(12, 12, 12), (5, 9, 20), (30, 17)])
def test_a_grid_gets_the_fewest_colors_however_it_is_numbered(shape):
    cells, random = grid(*shape), np.random.default_rng(0)
    fewest = 2 ** len(shape)
    assert streamcolor.color(cells, conflicts="cells").num_colors == fewest
    shuffled = random.permutation(cells.max() + 1)[
        random.permuted(random.permutation(cells), axis=1)
    ]
    coloring = streamcolor.color(shuffled, conflicts="cells")
    assert coloring.num_colors == fewest < events(coloring.report, "round-ended")[0]["colors"]
    assert streamcolor.color(shuffled, conflicts="nodes").num_colors <= fewest + 2


def test_only_the_cells_of_the_highest_dimension_count():
    assert streamcolor.color(MIXED, conflicts="cells").to_dict() == {0: 0, 1: 1, 2: 0}
    streamcolor.verify(MIXED, [0, 1, 2, 0, 1, 3, 0, 0], conflicts="nodes")
    with pytest.raises(ImproperColoringError):
        streamcolor.verify(MIXED, [0, 1, 1], conflicts="cells")


def test_a_polyhedron_has_the_nodes_of_its_faces():
    faces = [list(itertools.combinations(nodes, 3)) for nodes in ([0, 1, 2, 3], [3, 4, 5, 6])]
    mesh = meshio.Mesh(MIXED.points, [("polyhedron4", faces)])
    assert streamcolor.color(mesh, conflicts="cells").num_colors == 2


def test_a_masked_entry_pads_a_short_cell():
    cells = np.ma.masked_less([[0, 1, 2, -1], [3, 4, 5, -1], [5, 6, 7, 8]], 0)
    assert streamcolor.color(cells, conflicts="cells").colors.tolist() == [0, 0, 1]


@pytest.mark.parametrize("name", ["m.vtk", "m.vtu", "m.inp", "m.msh", "m.vtk.gz", "m.npy", "-"])
def test_a_mesh_file_is_colored_and_verified(cli, tmp_path, name):
    cells = grid(3, 3)[:, [0, 1, 3, 2]]
    mesh, path, piped = meshio.Mesh(np.zeros((16, 3)), [("quad", cells)]), tmp_path / name, None
    if name == "m.npy":
        np.save(path, cells)
    elif name in ("m.vtk.gz", "-"):
        mesh.write(tmp_path / "plain.vtk")
        path.write_bytes(piped := gzip.compress((tmp_path / "plain.vtk").read_bytes()))
    else:
        mesh.write(path, "gmsh22" if name == "m.msh" else None)
    done = cli("color", "-" if name == "-" else path, "--conflicts", "cells", stdin=piped)
    assert done.out.split()[:6] == ["vertex", "color", "0", "0", "1", "1"]
    assert "4 colors (optimal)" in done.err
    (tmp_path / "c.tsv").write_text(done.out)
    assert cli("verify", path, "--conflicts", "cells", "--coloring", tmp_path / "c.tsv").status == 0


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("format", ["gmsh22", "gmsh", "vtk", "vtu"])
def test_a_mesh_that_is_cut_off_is_refused(cli, tmp_path, format, binary):
    path = tmp_path / f"m.{'msh' if 'msh' in format else format}"
    mesh = meshio.Mesh(np.zeros((121, 3)), [("quad", grid(10, 10))])
    mesh.write(path, format, binary=binary)
    whole = path.read_bytes()
    for length in range(0, len(whole) - 30, len(whole) // 12):
        path.write_bytes(whole[:length])
        done = cli("color", path, "--conflicts", "cells")
        assert (done.status, done.out, path.name in done.err) == (2, "", True), length


@pytest.mark.parametrize("name", ["m.off", "m.ply", "m.dat", "m.mdpa", "m.obj"])
def test_a_mesh_that_ends_before_its_cells_is_refused(tmp_path, name):
    meshio.Mesh(MIXED.points, [("triangle", [[0, 1, 2], [2, 3, 4]])]).write(path := tmp_path / name)
    assert streamcolor.color(path, conflicts="cells").num_colors == 2
    whole = path.read_bytes()
    for length in (8, 30, len(whole) // 3):
        path.write_bytes(whole[:length])
        with pytest.raises(InputError, match="may be cut off"):
            streamcolor.color(path, conflicts="cells")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (np.arange(4), r"shape \(k, c\)"),
        (np.ones((2, 3)), "not float64"),
        (np.array([[0, 1, 2], [2, 3, -1]]), "cell 1: node -1 is negative"),
        ([1, 2], "a list of its nodes"),
        (meshio.Mesh(np.zeros((3, 2)), [("triangle", [[0, 1, 3]])]), "there is no node 3"),
    ],
)
def test_what_is_no_mesh_is_refused(source, message):
    with pytest.raises(InputError, match=message):
        streamcolor.color(source, conflicts="cells")


def test_a_missing_extra_is_named(monkeypatch, tmp_path):
    MIXED.write(tmp_path / "m.vtk")
    monkeypatch.setitem(sys.modules, "meshio", None)
    with pytest.raises(UsageError, match=r"streamcolor\[mesh\]"):
        streamcolor.color(tmp_path / "m.vtk", conflicts="nodes")


@needs_corpus
@pytest.mark.parametrize(("name", "cells", "colors"), [("annulus", 98, 8), ("beams", 851, 26)])
def test_public_meshes_are_colored_and_balanced(cli, name, cells, colors):
    done = cli("color", CORPUS / "mesh" / f"{name}.msh", "--conflicts", "cells", "--balance")
    sizes = np.bincount([int(line.split()[1]) for line in done.out.splitlines()[1:]])
    assert (sizes.sum(), len(sizes)) == (cells, colors)
    assert np.ptp(sizes) <= 2


def test_only_rows_of_whole_numbers_are_offered_as_sets(tmp_path):
    path, surface = tmp_path / "plate", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"
    path.write_text(surface)
    with pytest.raises(InputError, match=r"extension of its format, such as \.obj") as caught:
        streamcolor.color(path, conflicts="cells")
    assert "sets" not in str(caught.value)
    assert (
        len(streamcolor.color(path.rename(tmp_path / "plate.obj"), conflicts="cells").colors) == 1
    )
    path.write_text("1,2,3\n2,3,4\n")
    with pytest.raises(InputError, match='format="sets"'):
        streamcolor.color(path, conflicts="cells")


STRIP = "POINTS 4 float\n" + "0 0 0\n" * 4 + "CELLS 3 7\nOFFSETS vtktypeint64\n0 3 7\n"
STRIP += "CONNECTIVITY vtktypeint64\n0 1 2 0 1 2 3\nCELL_TYPES 2\n5\n6\n"
PART = "*Part, name=A\n*Node\n1,0,0\n2,1,0\n3,0,1\n*Element, type=CPS3\n1,1,2,3\n*End Part\n"


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("m.inp", 2 * PART, "several parts"),
        ("m.vtu", "<VTKFile><Piece></Piece><Piece></Piece></VTKFile>", "several parts"),
        ("m.wkt", "TIN (((0 0 0, 1 0 0, 0 1 0, 0 0 0)), ((0 0 0, 1", "not closed"),
        (
            "m.vtk",
            f"# vtk DataFile Version 5.1\nx\nASCII\nDATASET UNSTRUCTURED_GRID\n{STRIP}",
            "leave out some of its cells",
        ),
    ],
    ids=["parts", "pieces", "cut off", "strip"],
)
def test_a_mesh_that_meshio_would_misread_is_refused(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=cause):
        streamcolor.color(tmp_path / name, conflicts="cells")


def test_an_output_may_not_replace_the_second_file_of_a_mesh(cli, tmp_path):
    meshio.Mesh(np.eye(4, 3), [("tetra", [[0, 1, 2, 3]])]).write(tmp_path / "m.ele")
    done = cli("color", tmp_path / "m.ele", "--conflicts", "cells", "-o", tmp_path / "m.node")
    assert (done.status, "this is also an input" in done.err) == (2, True)
