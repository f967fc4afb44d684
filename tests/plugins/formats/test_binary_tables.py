"""Parquet and .npy files."""

import gzip
import io
import sys

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

import streamcolor
from streamcolor import InputError, StreamColorError, UsageError
from streamcolor._input.opening import open_input
from streamcolor._text.context import InputOptions, ReadContext
from streamcolor_plugins.formats import npy, parquet

INTEGER_TYPES = ["i1", "u1", ">i2", "u4", "i8", ">u8", "u8"]


def edges_in(source, **options):
    feed = open_input(source, ReadContext(options=InputOptions.of(options)))
    ids = np.concatenate([np.zeros(0, np.uint32), *(batch.flatten() for batch in feed.read())])
    labels = feed.finish()
    feed.renumber(ids)
    ends = list(map(str, labels.take(ids)))
    return list(zip(ends[::2], ends[1::2], strict=True))


def written(pairs):
    return [(str(u), str(v)) for u, v in pairs]


def as_npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def as_parquet(columns, **settings):
    stream = io.BytesIO()
    pq.write_table(pa.table(columns), stream, **settings)
    return stream.getvalue()


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(npy, "_BATCH", 3)
    monkeypatch.setattr(parquet, "_BATCH", 3)


@st.composite
def integer_edges(draw):
    dtype = np.dtype(draw(st.sampled_from(INTEGER_TYPES)))
    end = st.integers(int(np.iinfo(dtype).min), int(np.iinfo(dtype).max))
    return np.array(draw(st.lists(st.tuples(end, end), max_size=10)), dtype).reshape(-1, 2)


@given(edges=integer_edges(), order=st.sampled_from("CF"), packed=st.booleans())
def test_npy_of_any_integer_type_and_layout_reads_back(tmp_path, edges, order, packed):
    content = as_npy(np.asarray(edges, order=order))
    (tmp_path / "graph").write_bytes(gzip.compress(content) if packed else content)
    assert edges_in(tmp_path / "graph") == written(edges.tolist())


@given(edges=integer_edges())
def test_parquet_of_any_integer_type_reads_back(edges):
    native = edges.astype(edges.dtype.newbyteorder("="))
    content = as_parquet({"u": native[:, 0], "v": native[:, 1]}, row_group_size=4)
    assert edges_in(io.BytesIO(content), format="parquet") == written(edges.tolist())


@given(
    pairs=st.lists(st.tuples(st.text(min_size=1), st.text("07-é", min_size=1)), max_size=10),
    kind=st.sampled_from([pa.string(), pa.large_string(), pa.binary(), "dictionary"]),
)
def test_parquet_of_text_reads_back(tmp_path, pairs, kind):
    ends = [pa.array([pair[side] for pair in pairs], pa.string()) for side in (0, 1)]
    ends = [end.dictionary_encode() if isinstance(kind, str) else end.cast(kind) for end in ends]
    columns = {"weight": np.ones(len(pairs)), "Target": ends[1], "Source": ends[0]}
    (tmp_path / "graph").write_bytes(as_parquet(columns, row_group_size=4))
    assert edges_in(tmp_path / "graph") == pairs


def test_parquet_columns_are_chosen_and_may_differ_in_type(tmp_path):
    path = tmp_path / "graph.parquet"
    pd.DataFrame({"p": [1.0, -2.0], "q": ["1", "x"], "r": [5, 6]}, index=[9, 4]).to_parquet(path)
    assert edges_in(path) == [("1", "1"), ("-2", "x")]
    assert edges_in(path, columns="r,1") == [("5", "1"), ("6", "-2")]


def test_both_come_through_a_pipe(cli):
    edges = np.asfortranarray([[5, 7], [7, 9]])
    for content in as_npy(edges), as_parquet({"a": edges[:, 0], "b": edges[:, 1]}):
        assert cli("color", "-", stdin=content).out == "vertex\tcolor\n5\t1\n7\t0\n9\t1\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (as_npy(np.zeros((2, 5), int)), "Save array.T"),
        (as_npy(np.zeros((4, 2))), "holds integers, not float64"),
        (as_npy(np.array([[None, 1]])), "holds integers, not object"),
        (as_npy(np.zeros((4, 2), int))[:-1], "cut off"),
        (as_npy(np.zeros((4, 2), int, order="F"))[:-40], "cut off"),
        (as_npy(np.zeros((4, 2), int)) * 2, "more data follows"),
        (as_npy(np.zeros((4, 2), int))[:30], "header is damaged"),
        (as_parquet({"a": [1] * 5, "b": [2, 2, 2, 2, None]}), "row 4 (counting from 0): the col"),
        (as_parquet({"a": ["x", None], "b": ["y", "z"]}), "row 1 (counting from 0): the column"),
        (as_parquet({"a": [1.0, np.nan], "b": [2, 3]}), "'a' is null"),
        (as_parquet({"a": [1, 2], "b": [2, 0.5]}), "holds 0.5"),
        (as_parquet({"a": [1], "b": [2.0**53]}), "not an exact whole number"),
        (as_parquet({"a": [1], "b": [[2, 3]]}), "'b' holds list"),
        (as_parquet({"a": [b"\xff"], "b": [b"x"]}), "UTF-8"),
        (as_parquet({"a": [1]}), "expected two named columns"),
        (as_parquet({"a": [1], "b": [2]})[:-9], "cut off"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, content, message):
    (tmp_path / "graph").write_bytes(content)
    with pytest.raises(InputError, match="graph") as caught:
        edges_in(tmp_path / "graph")
    assert message in str(caught.value)


@pytest.mark.filterwarnings("ignore:invalid escape")
@pytest.mark.parametrize(
    "content",
    [as_npy(np.arange(12).reshape(2, 6).T), as_parquet({"a": ["x", "yz"], "b": [1, -2]})],
    ids=["npy", "parquet"],
)
def test_a_mutated_file_gives_a_graph_or_our_error(tmp_path, content):
    random = np.random.default_rng(0)
    outcomes = set()
    for _ in range(150):
        mutated = bytearray(content)
        mutated[random.integers(6, len(content))] = random.integers(256)
        (tmp_path / "graph").write_bytes(mutated)
        try:
            edges_in(tmp_path / "graph")
            outcomes.add("graph")
        except StreamColorError:
            outcomes.add("error")
    assert outcomes == {"graph", "error"}


def test_parquet_names_its_extra(tmp_path, monkeypatch):
    (tmp_path / "graph").write_bytes(as_parquet({"a": [1], "b": [2]}))
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(UsageError, match=r"streamcolor\[parquet\]"):
        streamcolor.color(tmp_path / "graph")
