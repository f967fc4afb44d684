"""Tables that would give a wrong graph with no word, if they were read as they first seem."""

import io
import random
import uuid

import networkx as nx
import pandas as pd
import pyarrow as pa
import pyarrow.dataset
import pyarrow.parquet as pq
import pytest

import streamcolor
from inputs import parse, read, upload
from streamcolor import InputError

FRIENDS = pd.DataFrame(
    [("ann", "bob", "Rome"), ("bob", "cy", "Oslo"), ("cy", "dee", "Rome"), ("dee", "ann", "Bern")],
    columns=["user", "friend", "city"],
)
RING = [("ann", "bob"), ("bob", "cy"), ("cy", "dee"), ("dee", "ann")]


def simple(edges):
    return sorted(tuple(sorted(map(str, edge))) for edge in edges)


def saved(write, **options):
    write(stream := io.BytesIO(), **options)
    return upload(stream.getvalue())


def write_parts(folder, kind, *frames):
    for number, frame in enumerate(frames):
        getattr(frame, f"to_{kind}")(folder / f"part-{number}.{kind}", index=False)
    return folder


@pytest.mark.parametrize("kind", ["parquet", "csv"])
def test_later_parts_are_matched_with_the_first_by_name(tmp_path, kind):
    numbers = FRIENDS.assign(user=[1, 2, 3, 4], friend=[2, 3, 4, 1])
    write_parts(tmp_path, kind, numbers[:2], numbers[2:][["city", "user", "friend"]])
    assert simple(read(tmp_path).edges) == simple([(1, 2), (2, 3), (3, 4), (4, 1)])
    with pytest.raises(InputError, match=r"part-1.*the first part has 'user', 'friend', 'city'"):
        read(tmp_path, columns="1,2")


@pytest.mark.parametrize("kind", ["parquet", "csv"])
@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("first", [slice(0, 2), slice(0, 4, 2)])
def test_parts_in_two_orders_give_their_graph_or_a_refusal(tmp_path, kind, step, first):
    rest = FRIENDS.drop(FRIENDS.index[first])[["city", "user", "friend"]]
    write_parts(tmp_path, kind, *[FRIENDS[first], rest][::step])
    assert simple(read(tmp_path, columns="user,friend").edges) == simple(RING)
    if (kind, step, first) == ("parquet", 1, slice(0, 2)):
        assert simple(read(tmp_path).edges) == simple(RING)
    else:
        with pytest.raises(InputError, match=r"--columns|--header"):
            read(tmp_path)


def test_shards_that_do_not_contradict_each_other_keep_their_own_columns():
    shards = ["p,q,w\n1,2,9\n", "w,from,to\n9,2,3\n", "x,y,w\n3,4,9\n", "4 5\n"]
    assert simple(read(list(map(upload, shards))).edges) == simple(nx.path_graph(range(1, 6)).edges)
    with pytest.raises(InputError, match="this part has the columns 'p', 'w'"):
        read([upload(shards[0]), upload("p,w\n5,9\n")])


@pytest.mark.parametrize("kind", ["parquet", "csv"])
@pytest.mark.parametrize(("by", "noted"), [("source", False), ("target", False), ("source", True)])
def test_an_end_in_a_folder_without_its_key_is_named(tmp_path, kind, by, noted):
    frame = pd.DataFrame({"source": [1, 2, 3], "target": [2, 3, 1], "hops": [7, 8, 9]})
    table = pa.Table.from_pandas(frame) if noted else pa.table(frame.to_dict("list"))
    pyarrow.dataset.write_dataset(table, tmp_path / "ends", format=kind, partitioning=[by])
    with pytest.raises(InputError, match=f"the column '{by}'.* is missing"):
        read(tmp_path / "ends")
    pyarrow.dataset.write_dataset(table, tmp_path / "hops", format=kind, partitioning=["hops"])
    assert read(tmp_path / "hops").edges == [(1, 2), (2, 3), (3, 1)]


@pytest.mark.parametrize("dtype", [object, "category", "string[python]", "string[pyarrow]"])
def test_text_that_spells_whole_floats_is_the_same_ids_in_any_frame(dtype):
    frame = pd.DataFrame({"source": ["1", "2", "3"], "target": ["2.0", "3.0", "1.0"]}, dtype=dtype)
    mixed = frame.assign(source=[1, 2, 3])
    for source in frame, mixed, pa.Table.from_pandas(mixed):
        graph = read(source)
        assert graph.edges == [("1", "2"), ("2", "3"), ("3", "1")]
        assert graph.notices.count("whole floats") == 1


@pytest.mark.parametrize(
    "text",
    [
        "20 101 102 A B\n40 102 103 B A\n40 101 103 A A\n60 101 102 A B",
        "20\t1\t2\n40\t2\t3\n60\t1\t3\n",
        "1 101 102\n2 102 103\n2 101 103\n3 101 102\n",
        "1600000000 1 2\n1600000007 2 3\n1600000031 1 3\n",
        "20 101 102\n20 102 103\n20 101 103\n",
        "31220 558 567 3B 3B\n31220 560 570 3B 3B\n31220 567 574 3B 3B\n31220 632 818 4B 4B\n",
        "1385982020 454 640 MP MP\n1385982020 939 1 MP PC\n1385982040 55 170 PC PC\n",
        "28820 938 492\n28860 267 272\n29300 181 826\n29320 267 272\n",
        "+1 1 2\n+1 2 3\n-1 1 2\n",
        "A 1 2\nA 2 3\nD 1 2\n",
        "0.5,1,2\n0.75,3,4\n",
        "08:00 ann bob\n08:05 cy dee\n",
        "1 ann bob\n1 bob cy\n2 ann cy\n",
        "rome ann bob\noslo bob cy\nrome ann cy\n",
        "+ a b\n+ b c\n- a b",
        "+ 1 2\n+ 3 4\n- 1 2\n",
        "add,a,b\nadd,b,c\nremove,a,b\n",
    ],
)
def test_a_log_is_refused_and_its_ends_are_named(text):
    with pytest.raises(InputError, match="the ends seem to be --columns 2,3"):
        parse(text)


def test_a_sorted_list_of_weighted_edges_is_no_log():
    chance = random.Random(4)
    for size in [30, 100, 200, 1000] * 10:
        edges = sorted(nx.gnm_random_graph(size, 3 * size, seed=chance).edges)[:120]
        text = "".join(f"{u} {v} {chance.randint(1, size)}\n" for u, v in edges)
        assert parse(text).edges == edges


@pytest.mark.parametrize("block_size", [None, 1])
def test_a_row_without_its_second_end_is_a_vertex_where_the_columns_are_named(block_size):
    graph = parse("a,A,b,B\nb,B,a,A\nc,C,,", columns="1,3", block_size=block_size)
    assert (graph.labels, graph.edges) == (["a", "b", "c"], [("a", "b"), ("b", "a")])
    assert "vertices without an edge: 1." in graph.notices
    assert parse("c,C,\n" * 200 + "a,A,b\n", columns="1,3").labels == ["a", "b", "c"]
    assert parse("a,x,b\n,x,c\n", columns="3,1").labels == ["a", "b", "c"]
    with pytest.raises(InputError, match="line 2: expected 3 columns"):
        parse("a,A,b\nc,C", columns="1,3")
    with pytest.raises(InputError, match="line 2: column 1 is empty"):
        parse("a,A,b\n,C,c\n", columns="1,3")


@pytest.mark.parametrize("labels", [[1, 2, 3], ["a", "b", "c"]])
def test_frames_and_parquet_keep_such_vertices_too(labels):
    frame = pd.DataFrame({"p": labels[::2], "q": [labels[1], None]})
    sources = [frame, frame.astype(object), frame.convert_dtypes(), pa.Table.from_pandas(frame)]
    for source in *sources, saved(frame.to_parquet):
        graph = read(source, columns="p,q")
        assert (graph.labels, graph.edges) == (labels, [tuple(labels[:2])])
        assert "vertices without an edge: 1." in graph.notices
    for source in *sources, saved(frame.to_parquet):
        with pytest.raises(InputError, match="'q' is null"):
            read(source)


@pytest.mark.parametrize("kind", [pa.uuid(), pa.binary(16)])
def test_uuids_in_parquet_are_labels_as_they_are_written(kind):
    ids = [uuid.uuid5(uuid.NAMESPACE_OID, name) for name in "abc"]
    column = pa.array([one.bytes for one in ids], pa.binary(16)).cast(kind)
    table = pa.table({"source": column[:2], "target": column[1:]})
    graph = read(saved(lambda file: pq.write_table(table, file)))
    assert graph.edges == [(str(ids[0]), str(ids[1])), (str(ids[1]), str(ids[2]))]


def test_parts_may_differ_in_their_codecs_and_be_copies_by_name(tmp_path):
    for names in (
        ["part-0.snappy.parquet", "part-1.zstd.parquet"],
        ["000000_0", "000000_0_copy_1"],
    ):
        (folder := tmp_path / names[0]).mkdir()
        FRIENDS[:2].to_parquet(folder / names[0], compression="snappy")
        FRIENDS[2:].to_parquet(folder / names[1], compression="zstd")
        assert simple(read(folder).edges) == simple(RING)


@pytest.mark.parametrize("comment", ["#node1\tnode2\tscore", "# gene\tpartner\tkind"])
def test_no_header_is_offered_below_a_comment_that_names_the_columns(comment):
    graph = parse(f"{comment}\nA\tB\t7\nB\tC\t9\n")
    assert graph.edges == [("A", "B"), ("B", "C")]
    assert "--header" not in graph.notices


def test_a_commented_header_is_the_header():
    assert parse("#node1\tnode2\tscore\nA\tB\t0.9\nB\tC\t1\n", header=True).edges[0] == ("A", "B")
    assert parse("#score,node1,node2\n7,1,2\n9,3,4\n").edges == [(1, 2), (3, 4)]


@pytest.mark.parametrize(
    ("text", "options", "is_told"),
    [
        ("student,exam\nann,math\nann,art\nbob,math\n", {}, True),
        ("".join(f"{row},{row % 7 + 10**6}\n" for row in range(3000)), {}, True),
        ("".join(f"{row},{row % 7 + 10**6}\n" for row in range(3000)) + "5,2\n", {}, False),
        ("1,10\n2,10\n", {"spool": False}, True),
        ("1,10\n2,10\n", {"distance": 2}, False),
        ("1,10\n2,10\n", {"conflicts": "columns"}, False),
        ("1,2\n2,3\n", {}, False),
    ],
    ids=range(7),
)
def test_columns_that_share_no_label_get_one_notice(tmp_path, caplog, text, options, is_told):
    (path := tmp_path / "table.csv").write_text(text)
    streamcolor.color(path, **options)
    assert caplog.text.count("share no label, so two colors suffice") == is_told
    assert ('conflicts="columns"' in caplog.text) == is_told


@pytest.mark.parametrize(
    "text",
    ["a\t\tb\tRome\nb\t\tc\tOslo\nc\t\ta\tBern\n", "a\tA\tb\t\nb\t\tc\tC\nc\tC\ta\t\n"],
)
def test_empty_cells_between_tabs_count_where_columns_are_numbered(text):
    assert simple(parse(text, columns="1,3").edges) == simple(["ab", "bc", "ca"])


def test_tabs_that_only_line_columns_up_leave_no_empty_cells():
    for options in ({}, {"columns": "1,2"}):
        edges = parse("a\t\tb\t1\nb\t\tc\t2\n", "g.tsv", **options).edges
        assert simple(edges) == simple(["ab", "bc"])
        edges = parse("longname\tb\t\t1\nb\t\tlongest\t2\n", "g.tsv", **options).edges
        assert edges == [("longname", "b"), ("b", "longest")]
    assert parse("\t7\ta\tb\n\t7\tb\tc\n", columns="2,3").edges == [("a", "b"), ("b", "c")]


@pytest.mark.parametrize(
    "text",
    [
        "".join(f"{v} {20 + v % 3} {1990 + v}\n" for v in range(20)),
        "".join(f"{v} {(v + 1) % 20} {(7 * v + 5) % 20 + 1}\n" for v in range(20)),
        "1000000007,101,75\n1000000003,102,88\n1000000007,103,64\n1000000005,101,91\n",
        "La/B;\tLa/C;\nLa/C;\tLa/D;\n",
    ],
    ids=["years", "ring", "students", "semicolons"],
)
def test_tables_that_only_resemble_the_doubtful_ones_are_read(text):
    assert len(parse(text).edges) == text.count("\n")


def test_small_ids_may_equal_the_numbers_of_months(tmp_path):
    visits = {"doctor": [1, 2, 1, 3], "patient": ["P1", "P2", "P3", "P1"], "month": [1, 1, 2, 3]}
    table, options = pa.table(visits), {"partitioning": ["month"], "partitioning_flavor": "hive"}
    pyarrow.dataset.write_dataset(table, tmp_path, format="parquet", **options)
    assert len(read(tmp_path).edges) == 4


@pytest.mark.parametrize("size", [(60, 400), (1000, 3000)])
@pytest.mark.parametrize("shuffled", [False, True])
def test_an_index_without_a_header_is_no_end(size, shuffled):
    edges = list(nx.gnm_random_graph(*size, seed=0).edges)
    if shuffled:
        random.Random(0).shuffle(edges)
    with pytest.raises(InputError, match=r"like a row id.*2,3"):
        parse(pd.DataFrame(edges).to_csv(header=False))


@pytest.mark.parametrize("start", [1_700_000_000, 1_700_000_000_000, 20240110])
def test_time_stamps_are_no_ends_in_any_order(start):
    rows = zip([3, 1, 2, 4], ["1 2", "2 3", "3 1", "1 4"], strict=True)
    with pytest.raises(InputError, match=r"look like times.*2,3"):
        parse("".join(f"{start + later} {edge}\n" for later, edge in rows))


def test_labels_that_look_like_times_at_both_ends_are_labels():
    graph = parse("1.1 1.5 1 1000169496\n1.1 1.6 4 1000656465\n1.2 1.7 2 1000681122\n")
    assert graph.edges[0] == ("1.1", "1.5")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (",a,b,c\na,0,1,#N/A\nb,1,0,0\nc,0,0,0\n", "line 2: a cell holds the error #N/A"),
        ("a -- b;\nb -- c;\nc -- a;\n", "its second label would be 'b;'"),
        ("edge(1,2).\nedge(2,3).\nedge(3,1).\n", "its second label would be"),
        ("| from | to |\n| --- | --- |\n| a | b |\n", "line 2: this line rules off a header"),
    ],
)
def test_what_belongs_to_another_notation_is_no_label(text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text)


@pytest.mark.parametrize(
    "text",
    [
        "1 2:0.5 3:1\n2 1:0.5\n3 1:1\n",
        "1 2 3 -1\n2 1 -1\n3 1 -1\n",
        "1 1 2 5 4\n2 2 3 5\n3 3 6 5\n",
    ],
)
def test_rows_that_hold_more_than_neighbors_are_not_offered_as_such(text):
    with pytest.raises(InputError) as caught:
        parse(text)
    assert "adjlist" not in str(caught.value)


@pytest.mark.parametrize("kind", ["parquet", "csv"])
@pytest.mark.parametrize("flavor", ["hive", None])
@pytest.mark.parametrize("by", ["user", "friend"])
def test_an_end_in_the_folders_is_told_by_its_labels(tmp_path, kind, flavor, by):
    numbers = FRIENDS.assign(user=[41, 42, 43, 44], friend=[42, 43, 44, 41])
    table = pa.table(numbers.to_dict("list"))
    options = {"format": kind, "partitioning_flavor": flavor}
    pyarrow.dataset.write_dataset(table, tmp_path / "ends", partitioning=[by], **options)
    with pytest.raises(InputError, match="seem to hold one end"):
        read(tmp_path / "ends")
    if flavor:
        pyarrow.dataset.write_dataset(table, tmp_path / "city", partitioning=["city"], **options)
        graph = read(tmp_path / "city")
        assert simple(graph.edges) == simple([(41, 42), (42, 43), (43, 44), (44, 41)])
        assert graph.notices.count("the column 'city'") == 1
