"""One table gives one graph, whichever library holds it and however it is saved."""

import io

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.csv
import pyarrow.feather
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import streamcolor
from inputs import parse, read, upload
from streamcolor import InputError

MIXED = "source,target\n1,2\n2,3\n3,1\n1,x"


def as_text(graph):
    return sorted(map(str, graph.labels)), sorted(sorted(map(str, edge)) for edge in graph.edges)


def of_pairs(pairs):
    labels = sorted({str(end) for pair in pairs for end in pair})
    return labels, sorted(sorted(map(str, pair)) for pair in pairs)


def saved(write, **options):
    write(stream := io.BytesIO(), **options)
    return upload(stream.getvalue())


integers, words = st.integers(-3, 12), st.sampled_from(["ann", "Lee, A", "é", "007", "x y"])


@settings(max_examples=20)
@given(
    ends=st.sampled_from([[integers] * 2, [words] * 2, [integers, integers | words]]).flatmap(
        lambda kinds: st.lists(st.tuples(*kinds), min_size=1, max_size=12)
    ),
    order=st.permutations(["source", "target", "weight", "note"]),
    width=st.integers(0, 2),
    index=st.sampled_from([None, "rows", "source"]),
    floats=st.booleans(),
)
def test_every_kind_of_table_gives_the_same_graph(ends, order, width, index, floats):
    frame = pd.DataFrame(ends, columns=["source", "target"]).assign(weight=0.5, note="n")
    frame = frame[[name for name in order if name not in ["weight", "note"][width:]]]
    if floats and frame["target"].dtype.kind == "i":
        frame["target"] = frame["target"].astype(float)
    cells = frame.copy()
    # A column of Arrow has one type, so integers among words are text, as read_csv leaves them.
    if frame["target"].dtype == object:
        frame["target"] = frame["target"].map(str)
    sources = [pl.from_pandas(frame), duckdb.from_arrow(pa.Table.from_pandas(frame))]
    if index == "source":
        frame, cells = frame.set_index("source"), cells.set_index("source")
    elif index:
        frame.index = cells.index = range(50, 50 - len(frame), -1)
    table = pa.Table.from_pandas(frame)
    sources += [frame, cells, table, table.to_reader(2), upload(frame.to_csv())]
    sources += [saved(frame.to_parquet), saved(cells.to_excel, merge_cells=False)]
    sources.append(saved(lambda file: pyarrow.feather.write_feather(table, file)))
    for place, source in enumerate(sources):
        assert as_text(read(source)) == of_pairs(ends), place


def test_a_number_and_its_text_are_one_vertex_as_in_the_file():
    frame = pd.read_csv(io.StringIO(MIXED))
    chunked = pd.DataFrame({"source": [1, 2, "3", "1"], "target": [2.0, 3, "1", "x"]})
    sources = [frame, frame.astype("category"), chunked, pl.read_csv(io.StringIO(MIXED))]
    for source in *sources, pyarrow.csv.read_csv(io.BytesIO(MIXED.encode())):
        graph = read(source)
        assert (graph.labels, graph.edges) == (["1", "2", "3", "x"], parse(MIXED).edges)
    streamcolor.verify(frame, {1: 0, 2: 1, 3: 2, "x": 1})
    with pytest.raises(streamcolor.ImproperColoringError):
        streamcolor.verify(frame, {1: 0, 2: 1, 3: 0, "x": 1})


def test_numbers_that_are_never_text_come_back_as_numbers():
    assert read(pd.DataFrame({"user": [1, 2], "item": ["x", "7"]})).edges == [(1, "x"), (2, "7")]


def test_whole_floats_that_were_kept_as_text_are_the_same_ids():
    frame = pd.read_csv(io.StringIO("source,target\n1,2.0\n2,3.0\n3,1.0"), dtype=str)
    for source in frame, saved(frame.to_parquet):
        assert as_text(read(source)) == of_pairs([(1, 2), (2, 3), (3, 1)])


RING = pd.DataFrame({"source": range(0, 12, 3), "target": [3, 6, 9, 0], "weight": [1, 1, 2, 2]})
RING_GRAPH = of_pairs([(0, 3), (3, 6), (6, 9), (9, 0)])


def test_an_end_that_pandas_kept_as_a_range_is_put_back():
    frame = RING.drop(columns="source").set_axis(pd.RangeIndex(0, 12, 3, name="source"))
    table = pa.Table.from_pandas(frame)
    assert table.schema.names == ["target", "weight"]
    feather = saved(lambda file: pyarrow.feather.write_feather(table, file, chunksize=3))
    for source in saved(frame.to_parquet, row_group_size=3), table, feather:
        assert as_text(read(source)) == RING_GRAPH
    with pytest.raises(InputError, match="does not fit these rows"):
        read(table.slice(1))
    with pytest.raises(InputError, match="one end and a weight"):
        read(saved(frame.rename_axis(None).to_parquet))


@pytest.mark.parametrize("names", [["source", "target"], ["user", "item"]])
@pytest.mark.parametrize("by", [[0], [1], [2], [2, 0]])
def test_a_partitioned_folder_is_the_frames_graph(tmp_path, names, by):
    frame = RING.set_axis([*names, "weight"], axis=1)
    frame.to_parquet(tmp_path / "edges", partition_cols=list(frame.columns[by]))
    assert as_text(read(tmp_path / "edges")) == RING_GRAPH
    assert as_text(read(sorted(tmp_path.rglob("*.parquet")))) == RING_GRAPH


@pytest.mark.parametrize("by", ["source", "weight"])
def test_a_folder_as_spark_writes_it_is_read(tmp_path, by):
    for value, part in RING.groupby(by):
        (folder := tmp_path / f"{by}={value}").mkdir()
        table = pa.Table.from_pandas(part.drop(columns=by), preserve_index=False)
        pq.write_table(table.replace_schema_metadata(), folder / "part-0000-9f.snappy.parquet")
        (folder / ".part-0000-9f.snappy.parquet.crc").write_bytes(b"crc\0")
    (tmp_path / "_SUCCESS").touch()
    pq.write_metadata(table.schema, tmp_path / "_metadata")
    assert as_text(read(tmp_path)) == RING_GRAPH
    with pytest.raises(InputError, match=r"summary of a folder.*Name the folder"):
        read(tmp_path / "_metadata")


def test_later_parts_have_the_ends_that_the_first_one_showed(tmp_path):
    rows = [["a", "binds", "b"], ["b", "binds", "c"], ["d", "blocks", "e"]]
    frame = pd.DataFrame(rows, columns=["gene", "effect", "partner"])
    frame[:2].to_parquet(tmp_path / "part-0.parquet", index=False)
    frame[2:].to_parquet(tmp_path / "part-1.parquet", index=False)
    graph = read(tmp_path)
    assert graph.edges == [("a", "b"), ("b", "c"), ("d", "e")]
    assert graph.notices.count("took the columns") == 1


def test_any_arrow_stream_is_read_for_each_pass_if_it_can_be():
    query = duckdb.sql("select range % 7 as a, range % 5 + 7 as b from range(5000)")
    categories = query.pl().cast(pl.String).cast(pl.Categorical)
    for source in query, query.pl(), categories:
        report = streamcolor.color(source, spool=False).report
        assert (report["vertices"], report["colors"]) == (12, 2)
    with pytest.raises(InputError, match=r"frame\.collect\(\)"):
        read(categories.lazy())
    assert read(pd.Series([(1, 2), (2, 3)])).edges == [(1, 2), (2, 3)]
