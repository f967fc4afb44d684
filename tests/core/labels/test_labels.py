"""The label table, the labels that it gives, and iterables of Python objects."""

import itertools
import re
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from inputs import circumstances, drain, parse, read
from streamcolor import InputError, UsageError
from streamcolor._base.budget import Budget
from streamcolor._input.opening import open_input
from streamcolor._labels.sequences import RangeLabels
from streamcolor.formats import LabelTable, encode_labels

integers = st.integers(-9, 200) | st.integers(0, 2**64) | st.integers(-(10**40), 10**40)
texts = st.text(max_size=60) | st.text("ab\0", max_size=30) | st.text("-019", max_size=21)


@pytest.mark.parametrize("few", [0, 1000], ids=["by kernels", "without"])
@given(
    st.lists(integers) | st.lists(texts) | st.lists(integers | texts), st.lists(integers | texts)
)
def test_the_table_agrees_with_sorting_in_python(few, monkeypatch, names, strangers):
    monkeypatch.setattr("streamcolor._labels.few.MOST_CODES", few)
    table = LabelTable(Budget())
    ids = np.concatenate([table.ids(*encode_labels(part)) for part in (names[:3], names[3:])])
    written = list(map(str, names))
    convert = int if all(re.fullmatch("0|-?[1-9][0-9]*", name) for name in written) else str
    expected = sorted(set(map(convert, written)))
    labels = table.finish()
    assert list(labels) == expected
    assert table.ids(*encode_labels(names)).tolist() == ids.tolist()
    table.renumber(ids)
    assert labels.take(ids) == list(map(convert, written))
    vertex_of = {str(label): vertex for vertex, label in enumerate(expected)}
    asked = [*names, *strangers, *written]
    assert labels.find(asked).tolist() == [vertex_of.get(str(label), -1) for label in asked]


def test_the_table_keeps_its_labels_as_it_grows():
    names = [f"{v * 7919 % 30011}{'é' * (v % 20)}" for v in range(30_000)]
    edges = list(itertools.pairwise(names))
    graph = parse("".join(f"{u} {v}\n" for u, v in edges), block_size=9999)
    assert (graph.labels, graph.edges) == (sorted(names), edges)


@pytest.mark.parametrize("count", [5, 5000], ids=["digits fit the pool", "digits outgrow it"])
def test_integers_sort_among_text_and_are_found_again(count, monkeypatch):
    monkeypatch.setattr("streamcolor._labels.few.MOST_CODES", 0)
    table, names = LabelTable(Budget()), ["b", *range(count), "1a"]
    ids = table.ids(*encode_labels(names))
    assert list(table.finish()) == sorted(map(str, names))
    assert table.ids(*encode_labels(names)).tolist() == ids.tolist()


def test_sorting_text_labels_copies_them_once():
    names = [f"v{number}".ljust(1000, "x") for number in range(4000)]
    first, second = LabelTable(Budget()), LabelTable(Budget())
    for table in (first, second):
        table.ids(*encode_labels(names))
    first.finish()  # This compiles.
    tracemalloc.start()
    labels = second.finish()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert list(labels) == sorted(names)
    assert peak < 1.25 * sum(map(len, names))


@given(st.lists(st.tuples(st.integers(0, 300) | st.integers(65_400, 65_600), st.integers(0, 200))))
def test_declared_ranges_join_like_sets(ranges):
    table = LabelTable(Budget(1 << 18))
    for start, count in ranges:
        table.add_range(start, start + count)
    assert list(table.finish()) == sorted({v for s, count in ranges for v in range(s, s + count)})


def test_gaps_make_no_vertices_and_take_no_memory():
    table = LabelTable(Budget())
    table.ids(np.array([5, 2**31, 2**32 + 5, 2**63 - 1]))
    assert list(table.finish()) == [5, 2**31, 2**32 + 5, 2**63 - 1]
    assert table.nbytes < 1 << 16


@pytest.mark.parametrize("start", [0, 1, 10**12])
def test_consecutive_labels_are_not_stored(start):
    table = LabelTable(Budget())
    table.ids(np.arange(start, start + 1000)[::-1])
    assert isinstance(table.finish(), RangeLabels)
    assert table.finish()[::999] == [start, start + 999]


def test_integers_too_long_for_python_stay_text_in_numeric_order():
    assert parse(f"{'1' * 5000} 2\n").labels == ["2", "1" * 5000]


def test_labels_count_toward_the_budget():
    text = "".join(f"left{v:030} right{v:030}\n" for v in range(40_000))
    with pytest.raises(UsageError, match=r'4MB"? is too small for the first [\d,]+ labels.*least'):
        parse(text, memory="4MB")
    assert len(parse(text, memory="32MB").labels) == 80_000


def test_num_vertices_fixes_the_vertices_of_a_file_or_of_pairs():
    assert parse("1 2\n", num_vertices=4).labels == [0, 1, 2, 3]
    assert read([(1, 2)], num_vertices=4).labels == [0, 1, 2, 3]
    with pytest.raises(InputError, match="0 to 3, and 4 is not one of them"):
        parse("1 4\n", num_vertices=4)
    with pytest.raises(InputError, match="'a' is not one of them"):
        read([(1, "a")], num_vertices=4)
    with pytest.raises(InputError, match="declares 3 vertices"):
        parse("p edge 3 0\n", num_vertices=4)


def refilled(make):
    buffer = make([0, 0])
    for buffer[:] in ([5, 9], [9, 70]):
        yield buffer


@pytest.mark.parametrize(
    "source",
    [
        lambda: [(5, 9), (9, 70)],
        lambda: [[5, 9], [9, 70]],
        lambda: iter([[(5, 9)], [], [[9, 70]]]),
        lambda: [[(5, 9), (9, 70)]],
        lambda: [np.array([[5, 9]], np.uint8), np.zeros((0, 2)), (9, np.int64(70))],
        lambda: [(5, 9), np.array([[9, 70]])],
        lambda: [zip([5, 9], [9, 70], strict=True)],
        lambda: [(5, 9, {}), (9, 70, {"weight": 1})],
        lambda: refilled(list),
        lambda: refilled(np.array),
    ],
)
def test_pairs_and_batches_of_every_make_give_the_same_graph(source):
    for given_as in (source, source()):
        graph = read(given_as)
        assert (graph.labels, graph.edges) == ([5, 9, 70], [(5, 9), (9, 70)])


@pytest.mark.parametrize(
    ("edges", "labels"),
    [
        ([("b", "a"), ("a", "B")], ["B", "a", "b"]),
        ([("10", "9"), ("9", "-1")], ["-1", "9", "10"]),
        ([(10, -9), (2**70, 10)], [-9, 10, 2**70]),
        ([(1, "1"), ("x", 1)], [1, "1", "x"]),
        ([((0, 1), (0, 0)), ((0, 1), (1, 1))], [(0, 0), (0, 1), (1, 1)]),
        ([(7, 2**40)] * 20_000 + [(7, "x"), (2**40, 3)], [2**40, 3, 7, "x"]),
    ],
    ids=range(6),
)
def test_the_callers_own_objects_come_back_in_an_order_of_their_own(edges, labels):
    feed = open_input(edges, circumstances([]))
    for graph in (drain(feed), drain(feed)):
        assert (graph.labels, graph.edges) == (labels, edges)
    assert read(edges[::-1]).labels == labels


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ([(1, 2), (1, 2, 3)], r"item 1 .*found \(1, 2, 3\). Leave out weights"),
        ([(1, 2), 3], "item 1 .*found 3"),
        (iter(["ab"]), "found 'ab'"),
        ([(1, None)], "None cannot be a vertex"),
        ([(1, float("nan"))], "nan cannot be a vertex"),
        ([(1, {})], "not hashable"),
        ([np.zeros((2, 3), int)], r"shape \(k, 2\)"),
        ([np.zeros((2, 2))], "holds integers"),
        ({1: 2}, "a mapping is not"),
        (7, "cannot read edges from 7"),
        (lambda: None, "cannot read edges from None"),
    ],
)
def test_what_is_no_edge_is_refused(source, message):
    with pytest.raises(InputError, match=message):
        read(source)


@pytest.mark.parametrize(("first", "second"), [(2, 3), (2, "x"), ("x", "y")])
def test_a_function_must_give_the_same_labels_each_time(first, second):
    answers = iter([[(1, first)], [(1, second)]])
    feed = open_input(lambda: next(answers), circumstances([]))
    drain(feed)
    with pytest.raises(InputError, match="changed between passes"):
        drain(feed)


def test_an_iterator_is_read_once():
    edges = iter([(1, 2)])
    assert not open_input(edges, circumstances([])).rereadable
    spent = iter([(1, 2)])
    feed = open_input(lambda: spent, circumstances([]))
    drain(feed)
    with pytest.raises(InputError, match="same iterator"):
        drain(feed)
