"""Every format of coloring file is read back as it was written."""

import csv
import gzip
import io
import json
import sys
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamcolor import Coloring, InputError, UsageError
from streamcolor._colorfiles import rows
from streamcolor._colorfiles.digits import format_rows
from streamcolor._colorfiles.read import read_coloring
from streamcolor._colorfiles.write import check_format, coloring_writer
from streamcolor._labels.sequences import IntegerLabels, ObjectLabels, RangeLabels
from streamcolor._text import buffers
from support import ROOT

SUFFIXES = [".tsv", ".csv", ".json", ".parquet"]
AWKWARD = ["007", "NA", "a\tb", 'say "hi"', "x,y", "two\nlines", " edge ", "=1+1", "-5", "é", "#1"]
awkward_labels = st.lists(
    st.text("'=-@\"\t\r\n ,;#{}:\\a1é\0", max_size=4) | st.text(max_size=6),
    unique=True,
    max_size=12,
)


def coloring_of(labels, colors=None):
    labels = ObjectLabels(labels) if isinstance(labels, list) else labels
    colors = np.arange(len(labels)) if colors is None else colors
    return Coloring(np.array(colors, np.int64), labels, {})


def written(coloring, path, raw_labels=False, notice=lambda message: None, terminal=False):
    stream = io.BytesIO()
    coloring_writer(coloring, path, raw_labels, notice, terminal)(stream)
    return stream.getvalue()


def read(tmp_path, content, labels, name="colors.txt"):
    path = tmp_path / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    colors, unknown = read_coloring(path, coloring_of(labels).labels, "coloring")
    return colors.tolist(), unknown


@pytest.mark.parametrize(("suffix", "raw"), [*((s, False) for s in SUFFIXES), (".csv", True)])
@given(labels=awkward_labels, block=st.sampled_from([40, 41, 47, 1 << 17]))
def test_any_labels_read_back(tmp_path, monkeypatch, suffix, raw, labels, block):
    monkeypatch.setattr(rows, "_BLOCK", block)
    monkeypatch.setattr(buffers, "_block_size", block)
    content = written(coloring_of(labels), "c" + suffix, raw)
    assert read(tmp_path, content, labels) == (list(range(len(labels))), [])


@pytest.mark.parametrize("raw", [False, True])
def test_labels_that_differ_by_an_apostrophe_stay_apart(tmp_path, raw):
    labels = ["''=x", "'=x", "=x", "'plain", "'-1", "'@alone"]
    content = written(coloring_of(labels), "c.csv", raw)
    assert read(tmp_path, content, labels) == ([0, 1, 2, 3, 4, 5], [])


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(
    "labels",
    [RangeLabels(40_000, 1), IntegerLabels(np.array([0, 9999, 10**4, 10**18, 2**63 - 1]))],
)
def test_integer_labels_read_back(tmp_path, suffix, labels):
    colors = (np.arange(len(labels)) ** 3).tolist()
    assert read(tmp_path, written(coloring_of(labels, colors), "c" + suffix), labels) == (
        colors,
        [],
    )


@given(st.lists(st.integers(0, 2**63 - 1) | st.integers(0, 10**5), min_size=1))
def test_integers_are_written_as_python_writes_them(numbers):
    assert format_rows(np.array(numbers), b"\n").decode() == "".join(f"{n}\n" for n in numbers)


def test_other_programs_read_what_is_written():
    coloring = coloring_of(AWKWARD)
    expected = coloring.to_dict()
    assert json.loads(written(coloring, "c.JSON")) == expected
    table = csv.reader(io.StringIO(written(coloring, None).decode(), newline=""), delimiter="\t")
    assert list(table) == [["vertex", "color"], *([k, str(v)] for k, v in expected.items())]
    frame = pd.read_parquet(io.BytesIO(written(coloring, "c.parquet")))
    assert dict(zip(frame.vertex, frame.color, strict=True)) == expected


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_committed_files_still_read(suffix):
    path = ROOT / "tests" / "fixtures" / "colorings" / f"awkward{suffix}"
    colors, unknown = read_coloring(path, ObjectLabels(AWKWARD), "coloring")
    assert (colors.tolist(), unknown) == (list(range(len(AWKWARD))), [])
    if suffix != ".parquet":
        assert written(coloring_of(AWKWARD), path) == path.read_bytes()


def test_csv_disarms_formulas_and_leaves_numbers():
    coloring = coloring_of(["=A1", "+x", "@me", " -2+3", "-2", "+1.5e3", "a=b", "a;=b"])
    notices = []
    lines = written(coloring, "c.csv", notice=notices.append).decode().splitlines()
    cells = [line.rpartition(",")[0] for line in lines[1:]]
    assert cells == ["'=A1", "'+x", "'@me", "' -2+3", "-2", "+1.5e3", "a=b", '"a;=b"']
    assert "4 of the labels" in notices[0]
    assert "--raw-labels" in notices[0]
    for content in written(coloring, "c.csv", True, notices.append), written(coloring, "c.tsv"):
        assert b"'" not in content
    assert len(notices) == 1


def test_a_terminal_gets_no_escape_codes():
    content = written(coloring_of(["\x1b[2Jé", "a\u202eb"]), None, terminal=True)
    assert content.decode() == "vertex\tcolor\n\\x1b[2Jé\t0\na\\u202eb\t1\n"


@pytest.mark.parametrize(
    "content",
    [
        "a 3\né 4",
        "\n# fixed by hand\n  a   3 \n\né 4\n",
        "Vertex;Colour\r\na;3\r\n;\r\né;4\r\n".encode("cp1252"),
        "a , 3\ré , 4\r",
        ",vertex,color\n0,a,3\n1,é,4\n".encode("utf-8-sig"),
        "vertex\tcolor\na\t3\né\t4\na\t3\n".encode("utf-16"),
        "sep=;\r\na;3.0;\r\né;4.00;\r\n",
        "color,exam\n3,a\n4,é\n",
        json.dumps({"a": 3, "é": 4}),
        gzip.compress("a\t3\né\t4\n".encode()),
    ],
)
def test_files_made_by_hand_or_by_other_programs_are_read(tmp_path, content):
    assert read(tmp_path, content, ["a", "b", "é"]) == ([3, -1, 4], [])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("vertex\tcolor\n0\t1\n1\t-2\n", "line 3: the color of vertex '1' is '-2'"),
        ("0,1.5\n", "line 1: the color of vertex '0' is '1.5'"),
        ("0,1.000\n", "line 1: the color of vertex '0' is '1.000'"),
        ("0,1\n1,\n", "line 2: the color of vertex '1' is ''"),
        (f"0 {2**63}\n", "line 1: the color of vertex '0'"),
        ("0\t1\n1\t1\n0\t2\n", "line 3: vertex 0 is given two colors, 1 and 2"),
        ("0\t1\n1\n", "line 2: expected a vertex and its color, found '1'"),
        ("0 1 2\n", "line 1: expected a vertex and its color"),
        ('0,1\n"1,1\n', "line 2: this is not a row"),
        ('{"0": 1,\n "1": true}', "line 2: the color of vertex '1' is 'true'"),
        ('{"0": 1,\n "0": 2}', "line 2: vertex 0 is given two colors"),
        ('{"0": 1,\n "1": 2', "line 2: expected a comma"),
        ('{"0": 1,\n', "cut off"),
        ('{"0": 1} {"1": 1}', "nothing after the closing brace"),
        (b"PAR1\x15" + bytes(50), "damaged or cut off"),
        (gzip.compress(b"0 1\n" * 99)[:-9], "gzip data is cut off"),
        pytest.param("x" * 5_000_000, "a line has more than", id="endless"),
    ],
)
def test_a_bad_file_is_refused_with_its_place(tmp_path, content, message):
    with pytest.raises(InputError, match=r"colors\.txt") as caught:
        read(tmp_path, content, RangeLabels(3))
    assert message in str(caught.value)


def test_lines_are_counted_across_blocks_of_integers(tmp_path):
    content = "".join(f"{v}\t1\n" for v in range(50_000)) + "007\t2\n"
    colors, unknown = read(tmp_path, content, RangeLabels(50_000))
    assert set(colors) == {1}
    assert unknown == [f"'007' ({tmp_path / 'colors.txt'}, line 50001)"]


def test_only_the_first_unknown_labels_are_kept(tmp_path):
    colors, unknown = read(tmp_path, "".join(f"v{v} 1\n" for v in range(99)), ["v50"])
    assert colors == [1]
    assert [entry.split()[0] for entry in unknown] == [f"'v{v}'" for v in range(5)]


def test_python_objects_are_matched_by_label():
    labels = ObjectLabels([(0, 1), "b", 7])
    for source in (
        {7: 2, (0, 1): np.int8(0), "b": 1},
        pd.Series([2, 0, 1], index=[7, (0, 1), "b"]),
        coloring_of([7, "b", (0, 1)], [2, 1, 0]),
        np.arange(3, dtype=np.uint8),
    ):
        assert read_coloring(source, labels, "coloring")[0].tolist() == [0, 1, 2]
    colors, unknown = read_coloring({"b": 5, "z": 1}, labels, "precolored")
    assert (colors.tolist(), unknown) == ([-1, 5, -1], ["'z'"])


@pytest.mark.parametrize("color", [-1, 1.0, "1", None, True, 2**63])
def test_a_color_in_python_must_be_a_whole_number(color):
    with pytest.raises(InputError, match="precolored: the color of vertex 'a'"):
        read_coloring({"a": color}, ObjectLabels(["a"]), "precolored")


def test_what_is_no_coloring_is_refused(tmp_path):
    with pytest.raises(UsageError, match="not int"):
        read_coloring(3, RangeLabels(2), "coloring")
    with pytest.raises(InputError, match="1 colors for 2 vertices"):
        read_coloring([0], RangeLabels(2), "coloring")
    with pytest.raises(InputError, match=r"absent\.tsv: there is no such file"):
        read_coloring(tmp_path / "absent.tsv", RangeLabels(2), "coloring")


def test_parquet_names_its_extra_before_any_work(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    check_format("colors.csv")
    with pytest.raises(UsageError, match=r"streamcolor\[parquet\]"):
        check_format("colors.parquet")


def test_writing_and_reading_hold_little_beside_the_colors(tmp_path):
    coloring = coloring_of(RangeLabels(1_000_000))
    tracemalloc.start()
    with (tmp_path / "c.tsv").open("wb") as stream:
        coloring_writer(coloring, None, False, print)(stream)
    colors, _ = read_coloring(tmp_path / "c.tsv", coloring.labels, "coloring")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.array_equal(colors, coloring.colors)
    assert peak < colors.nbytes + 3_000_000
