"""A file that is cut anywhere gives the graph, or the error, of the uncut file.

The tasks run in this process, through pickles, and in the order that they are submitted.
"""

import collections
import gzip
import itertools
import pickle
import re

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from streamcolor import InputError, StreamColorError
from streamcolor._engine.settings import make_settings
from streamcolor._input.opening import open_input
from streamcolor._runners.dask import cutting, parsing, reading
from streamcolor._runners.dask.sources import given_by
from streamcolor._text import buffers

dask = pytest.importorskip("dask")
pytest.importorskip("distributed")


class Inline:
    """A cluster whose futures are their results."""

    def __init__(self):
        self.waiting = collections.deque()

    def submit(self, task, inputs, *arguments, **_):
        return task(*inputs, *pickle.loads(pickle.dumps(arguments)))

    def gather(self, futures):
        return futures

    def workers(self):
        return {}

    def at_close(self, *_):
        pass

    def arrivals(self):
        return self

    def expect(self, *pair):
        self.waiting.append(pair)

    def take(self):
        return self.waiting.popleft()


def edges_of(labels, edges):
    names = list(map(str, labels.tolist()))
    return [(names[u], names[v]) for u, v in edges.tolist()]


def uncut(path, **options):
    notices = []
    reader = open_input(path, attrs.evolve(make_settings(options).context(), notice=notices.append))
    edges = np.concatenate([np.empty((0, 2), np.uint32), *map(np.array, reader.read())])
    about_rows = list(notices)
    labels = reader.finish()
    reader.renumber(edges.reshape(-1))
    return set(map(str, labels.tolist())), edges_of(labels, edges), about_rows


def in_pieces(path, size, **options):
    run = make_settings(options)
    with dask.config.set({"streamcolor.piece-size": size}):
        return reading.read(Inline(), given_by(path, run.options), run, False)


def graph_of(found):
    labels = {str(label) for shard in found.shards for label in shard.labels.tolist()}
    edges = [edge for shard in found.shards for edge in edges_of(shard.labels, shard.edges)]
    return labels, edges, list(dict.fromkeys(found.notices))


def outcome(read):
    try:
        return read()
    except StreamColorError as error:
        return str(error)


LABELS = ["1", "2", "30", "007", "a", "é", "Ċ\u0a0d", '"x y"', '"q""r"', "\ufeff5"]
TALL = ['"two\nlines"', '"5{0}6\n7{0}8\n"', '"cr\r"']
FAULTS = ["9", '"open{0}1', '"a"b{0}1', "1{0}2{0}3{0}4", "1{0}\0"]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mixed"]


@st.composite
def awkward_files(draw):
    mark = draw(st.sampled_from(", \t;"))
    label = st.sampled_from(LABELS + TALL * draw(st.booleans()))
    edge = st.tuples(label, label).map("{0}".join)
    other = st.sampled_from(["", "# a 'comment", '% "', "source{0}target"])
    lines = draw(st.lists(st.one_of(edge, edge, edge, other), max_size=14))
    if draw(st.integers(0, 3)) == 0:
        lines.insert(draw(st.integers(0, len(lines))), draw(st.sampled_from(FAULTS)))
    above = draw(st.sampled_from([[], ["source{0}target"], ["# title", "", "from{0}to"], ["% x"]]))
    lines = [line.format(mark) for line in [*above, "1{0}2", "2{0}3", "3{0}4", *lines]]
    breaks = draw(st.sampled_from([["\n"], ["\r\n"], ["\r"], ["\n", "\r\n", "\r"]]))
    lines = [line + draw(st.sampled_from(breaks)) for line in lines]
    lines[-1] = lines[-1] if draw(st.booleans()) else lines[-1].rstrip("\r\n")
    if (encoding := draw(st.sampled_from(ENCODINGS))) != "mixed":
        return "".join(lines).encode(encoding, "ignore")
    either = st.sampled_from(["utf-8", "cp1252"])
    return b"".join(line.encode(draw(either), "ignore") for line in lines)


def joined(result):
    """Each piece tells of its own comments, and of its own first label with a line break."""
    if isinstance(result, str):
        return result
    labels, edges, notices = result
    comments = re.findall(r"skipped (\d+) lines? as comments", "".join(notices))
    breaks = [notice for notice in notices if "has a line break" in notice]
    others = {notice for notice in notices if "as comments" not in notice} - set(breaks[1:])
    return labels, edges, others, sum(map(int, comments))


@settings(max_examples=150)
@given(awkward_files(), st.data())
def test_an_awkward_file_cut_at_any_bytes_is_the_uncut_file(tmp_path, monkeypatch, text, data):
    (path := tmp_path / "g.csv").write_bytes(text)
    places = data.draw(st.lists(st.integers(0, len(text)), min_size=1, max_size=5))

    def cut_there(file, how):
        pieces = cutting.cut(file, how.context([]), len(text) // 20 + 1)
        if (part := pieces[0].part) is None:
            return pieces
        bounds = sorted({part.body, len(text), *(max(part.body, place) for place in places)})
        parts = [part._replace(start=a, stop=b) for a, b in itertools.pairwise(bounds)]
        return [attrs.evolve(pieces[0], part=one) for one in parts]

    monkeypatch.setattr(parsing, "cut", cut_there)
    found = outcome(lambda: graph_of(in_pieces(path, len(text) - 1)))
    assert joined(found) == joined(outcome(lambda: uncut(path)))


ROWS = [(row, 1 + row * 7 % 40) for row in range(1, 41)]
PAIRS = "".join(f"{u} {v}\n" for u, v in ROWS)
DIMACS = "".join(f"e {u} {v}\n" for u, v in ROWS)
CUT = {
    "plain.txt": PAIRS,
    "seams.csv": ("source,target\n" + PAIRS.replace(" ", ",")) * 3,
    "counted.txt": "40 40\n" + PAIRS,
    "snap.txt": "# Nodes: 40 Edges: 55\n" + PAIRS,
    "g.col": "c x\np edge 44 40\n" + DIMACS,
    "twice.col": "p edge 44 80\n" + DIMACS,
    "g.gr": "p tw 44 40\n" + PAIRS,
    "g.mtx": "%%MatrixMarket matrix coordinate pattern general\n% x\n44 44 40\n" + PAIRS,
    "out.g": "% bip unweighted\n% 40 40 40\n" + PAIRS,
    "g.adjlist": PAIRS + "77\n1 2 3 4\n",
}


@pytest.mark.parametrize("name", CUT)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_each_format_of_lines_is_cut_and_checked_as_a_whole(tmp_path, name, encoding):
    (path := tmp_path / name).write_bytes(CUT[name].replace("\n", "\r\n").encode(encoding))
    found = in_pieces(path, 64)
    assert max(len(shard.edges) for shard in found.shards) < 20
    assert graph_of(found) == uncut(path)


def test_every_single_cut_of_a_file_keeps_each_row_once(tmp_path):
    (path := tmp_path / "g.csv").write_bytes("a,b\r\n1,2\r\n\r\n3,Ċ\r5,6\n7,8".encode("utf-16"))
    expected = uncut(path, header=True)
    for size in 1, 2, 3, 5:
        assert graph_of(in_pieces(path, size, header=True)) == expected


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("g.txt", PAIRS + "5\n" + PAIRS + "6\n", "line 41: expected two vertices"),
        ("g.txt", "# x\n" + PAIRS + "5 6 7\n", "line 42: this row has 3 fields .* line 2 has 2"),
        ("g.col", "p edge 40 41\n" + DIMACS + "e 1 99\n", "line 42"),
        ("g.col", "p edge 40 41\n" + DIMACS, "41 edges"),
        ("g.mtx", "%%MatrixMarket matrix coordinate pattern general\n40 40 41\n" + PAIRS, "41"),
        (
            "g.mtx",
            "%%MatrixMarket matrix coordinate real general\n40 40 41\n"
            + PAIRS.replace("\n", " 0.5\n")
            + "3 2",
            "cut off",
        ),
    ],
)
def test_the_first_fault_is_named_by_its_true_line(tmp_path, name, text, expected):
    (path := tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=expected) as caught:
        in_pieces(path, 50)
    assert str(caught.value) == outcome(lambda: uncut(path))


def test_a_notice_of_a_later_piece_names_the_true_line(tmp_path):
    (path := tmp_path / "g.txt").write_text(PAIRS + "#tag 7\n" + PAIRS)
    expected = uncut(path)[2]
    assert re.search("line 41: skipped 1 line", expected[0])
    for size in range(40, 60):
        assert graph_of(in_pieces(path, size))[2] == expected


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("g.txt.gz", gzip.compress(PAIRS.encode())),
        ("g.csv", ("1,2\n2,3\n" + '"5,6\n7,8\n",9\n' * 40).encode()),
        (
            "g.graph",
            "".join(
                ["40 40\n", *(f"{(v - 1) % 40 + 1} {(v + 1) % 40 + 1}\n" for v in range(40))]
            ).encode(),
        ),
    ],
)
def test_what_cannot_be_cut_is_read_in_bounded_shards(tmp_path, monkeypatch, name, data):
    monkeypatch.setattr(buffers, "_block_size", 16)
    (path := tmp_path / name).write_bytes(data)
    found = in_pieces(path, 48)
    assert graph_of(found)[:2] == uncut(path)[:2]
    assert max(len(shard.edges) for shard in found.shards) < 14
    assert not parsing._unfinished


def test_a_shard_is_the_same_where_its_file_is_not_open(tmp_path, monkeypatch):
    monkeypatch.setattr(buffers, "_block_size", 16)
    (path := tmp_path / "g.gz").write_bytes(gzip.compress(PAIRS.encode()))
    run = make_settings({})
    how = parsing.Parsing(run.options, run.budget, False, 48)
    piece = cutting.Piece(cutting.RawFile(path))
    in_order = [parsing.parse(None, piece, 0, number, how).summary for number in range(4)]
    assert len({summary.checksum for summary in in_order}) == 4
    for number in 2, 0, 3, 1:
        assert parsing.parse(None, piece, 0, number, how).summary == in_order[number]
    assert parsing._unfinished
    parsing.abandon(how.run)
    assert not parsing._unfinished


def test_parquet_is_cut_by_row_groups(tmp_path):
    arrow, parquet = map(pytest.importorskip, ["pyarrow", "pyarrow.parquet"])
    sources, targets = map(list, zip(*ROWS, strict=True))
    path = tmp_path / "g.parquet"
    parquet.write_table(arrow.table({"from": sources, "to": targets}), path, row_group_size=4)
    found = in_pieces(path, 8 * cutting.BYTES_AN_EDGE)
    assert [len(shard.edges) for shard in found.shards if len(shard.edges)] == [8] * 5
    assert graph_of(found) == uncut(path)
    targets[29] = None
    parquet.write_table(arrow.table({"from": sources, "to": targets}), path, row_group_size=4)
    with pytest.raises(InputError, match="row 29 "):
        in_pieces(path, 64)


def test_the_parts_of_a_table_follow_the_columns_of_the_first(tmp_path):
    arrow, parquet = map(pytest.importorskip, ["pyarrow", "pyarrow.parquet"])
    ring, serial = list(range(30)) * 2, list(range(1000, 1060))
    first = {"k": ring, "p": ring[1:] + ring[:1], "q": serial}
    parquet.write_table(arrow.table(first), tmp_path / "part-0.parquet")
    second = tmp_path / "part-1.parquet"
    parquet.write_table(arrow.table({"k": serial, "p": ring, "q": ring[::-1]}), second)
    with pytest.raises(InputError, match="cannot tell which of the columns"):
        uncut(second)
    assert graph_of(in_pieces(tmp_path, 1 << 20))[:2] == uncut(tmp_path)[:2]


def test_parts_of_text_are_matched_with_the_first_by_name(tmp_path):
    (tmp_path / "part-0.csv").write_text("user,friend,city\n1,2,Rome\n2,3,Oslo\n")
    (tmp_path / "part-1.csv").write_text("city,user,friend\nBern,3,4\n")
    labels, edges = graph_of(in_pieces(tmp_path, 1 << 20))[:2]
    assert (labels, edges) == uncut(tmp_path)[:2]
    assert sorted(labels) == ["1", "2", "3", "4"]
