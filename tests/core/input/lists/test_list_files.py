"""Color lists, from files, DIMACS lines and mappings."""

import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import streamcolor
from inputs import circumstances, drain, parse, read, upload
from streamcolor import InputError, UsageError
from streamcolor._input.lists.checking import read_lists
from streamcolor._input.opening import open_input
from streamcolor._labels.sequences import ObjectLabels

DIMACS = "p edge 3 1\nf 2 9 4 9\ne 1 2\nf 1 0\n"


@pytest.mark.parametrize("block_size", [None, 1])
@pytest.mark.parametrize(
    "text",
    [
        "1 0\n2 9 4 9\n",
        "# lists\r\n2\t9\t4\r\n1\t0\t\r\n",
        "1,0,,\n2,9, 4\n",
        "1 0\n2 9,4 # remark\n",
        "1\t0\n2\t9,4\n",
        'vertex,colors\n1,[0]\n2,"[9, 4]"\n',
        "1;0\n2;09;4\n",
        "1;0\n2;9 4\n",
        "1: 0\n2: 9 4\n",
        "f 1 0\nf 2 9 4\n",
        DIMACS,
        "1 0\n2 9 4\n".encode("utf-16"),
        gzip.compress(b"1 0\n2 9 4\n", mtime=0),
    ],
)
def test_every_way_of_writing_lists_gives_the_same_lists(text, block_size):
    assert parse("1 2\n", lists=upload(text), block_size=block_size).lists == {1: [0], 2: [4, 9]}


@pytest.mark.parametrize(
    "text", ['"Room 1" 2 3\nf 4\n', "Room 1,2,3\nf,4\n", "Room 1\t2 3\nf\t4\n", 'f,4\n"Room 1",3,2']
)
def test_a_label_may_hold_spaces(text):
    assert parse("f,Room 1\n", lists=upload(text)).lists == {"Room 1": [2, 3], "f": [4]}


colors = st.lists(st.integers(0, 50) | st.integers(0, 2**61 - 2), max_size=90)


@given(st.dictionaries(st.integers(0, 2**40), colors), st.none() | st.integers(1, 99))
def test_lists_come_out_rising_and_free_of_repeats(lists, block_size):
    text = "".join(" ".join(map(str, [vertex, *row])) + "\n" for vertex, row in lists.items())
    for source in (lists, upload(text)):
        graph = parse("0 1\n", lists=source, block_size=block_size)
        assert graph.lists == {vertex: sorted(set(row)) for vertex, row in lists.items()}
        assert graph.labels == sorted({0, 1, *lists})


def test_f_lines_are_read_only_when_wanted_and_only_once(tmp_path):
    (path := tmp_path / "g.col").write_text(DIMACS)
    assert read(path).lists == {}
    for options in ({}, {"lists": path}):
        assert read(path, embedded_lists=True, **options).lists == {1: [0], 2: [4, 9]}
    assert read(path, embedded_lists=True, lists={3: {7}}).lists == {1: [0], 2: [4, 9], 3: [7]}
    with pytest.raises(InputError, match="lists: vertex 2 has a second list"):
        read(path, embedded_lists=True, lists={2: [7]})


def test_a_label_that_only_the_lists_name_is_a_vertex_unless_the_vertices_are_fixed():
    for source in (upload("0 1\n"), [(0, 1)]):
        graph = read(source, lists={5: [1]})
        assert graph.labels == [0, 1, 5]
        assert "a list and no edge: 1" in graph.notices
    for source in (upload("p edge 2 0\n"), np.array([[0, 1]])):
        with pytest.raises(InputError, match="l, line 2: vertex 5 has a list, but is not in"):
            read(source, lists=upload("1 1\n5 1\n", "l"))


@pytest.mark.parametrize(
    ("source", "lists", "expected"),
    [
        (np.array([[0, 2]]), {2: range(2), np.int64(1): np.array([3])}, {2: [0, 1], 1: [3]}),
        ([((0, 1), "1")], {(0, 1): (5,), "1": [6]}, {(0, 1): [5], "1": [6]}),
        ([(1, "1")], {1: [5], "1": [6]}, {1: [5], "1": [6]}),
        ([(1, 2)], {"1": [5], "x": [6]}, {1: [5], "x": [6]}),
        ([("1", -2)], "1 5\n-2 6\n", {"1": [5], -2: [6]}),
    ],
)
def test_lists_find_the_vertices_of_python_objects(source, lists, expected, tmp_path):
    if isinstance(lists, str):
        (tmp_path / "lists").write_text(lists)
        lists = tmp_path / "lists"
    feed = open_input(source, circumstances([], lists=lists))
    assert drain(feed).lists == drain(feed).lists == expected


def test_lists_for_numbered_vertices_come_in_final_numbers():
    labels = ObjectLabels(["b", 7, "a"])
    (batch,) = read_lists(upload("a 3 1\n7 2\n"), labels, circumstances([]))
    assert [array.tolist() for array in batch] == [[2, 1], [0, 2, 3], [1, 3, 2]]


@pytest.mark.parametrize("block_size", [None, 1])
@pytest.mark.parametrize(
    ("lists", "message"),
    [
        ("1 5\nx 5\n\nx 6\n", "l, line 4: vertex 'x' has a second list"),
        ("1 5\n2 5\n1 5\n", "l, line 3: vertex 1 has a second list"),
        ("1 5\n2 -5\n", "l, line 2: '-5' is not a color"),
        ("1 5\n2 1.5\n", "l, line 2: '1.5' is not a color"),
        ("1 5\n2 1-5\n", "l, line 2: '1-5' is not a color"),
        ("1 red blue\n", "l, line 1: 'red' is not a color"),
        (f"1 {2**61 - 1}\n", "l, line 1: '2305843009213693951' is not a color"),
        (f"1 {2**64 + 1}\n", "l, line 1: .* is not a color"),
        ("1,5\n,5\n", "l, line 2: this list names no vertex"),
        ({1: [1, -1]}, "-1, in the list of vertex 1, is not a color"),
        ({1: [2**64]}, "is not a color"),
        ({1: [1.5]}, "is not a color"),
        ({1: "12"}, "Give it a list"),
        ({1: 3}, "Give it a list"),
        ({1: [1], "1": [2]}, "second list"),
    ],
)
def test_a_bad_list_is_refused_with_its_place(lists, message, block_size):
    lists = upload(lists, "l") if isinstance(lists, str) else lists
    with pytest.raises(InputError, match=message):
        parse("1 2\n", lists=lists, block_size=block_size)


def test_lists_must_be_a_file_or_a_mapping():
    with pytest.raises(UsageError, match="a path, or a mapping"):
        parse("1 2\n", lists=[[1], [2]])


def test_lists_may_repeat_those_in_the_graphs_own_file(tmp_path):
    graph = tmp_path / "graph.col"
    graph.write_text("p edge 3 2\ne 1 2\ne 2 3\nf 1 5\nf 2 6 5\n")
    coloring = streamcolor.color(graph, lists={2: [5, 6], 3: [5], 1: [5]})
    assert coloring.to_dict() == {1: 5, 2: 6, 3: 5}
    with pytest.raises(InputError, match="vertex 2 has a second list"):
        streamcolor.color(graph, lists={1: [5], 2: [5]})
