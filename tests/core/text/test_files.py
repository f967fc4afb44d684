"""Compression, archives, encodings, limits, shards and the choice of format."""

import bz2
import gzip
import io
import lzma
import os
import subprocess
import sys
import tarfile
import threading
import tracemalloc
import zipfile

import attrs
import numpy as np
import pytest
import zstandard

from inputs import circumstances, drain, parse, read, upload
from streamcolor import InputError, PluginError, UsageError, formats
from streamcolor._input.opening import open_input
from streamcolor._plugins import registry

EDGES = [(v, v * v % 997) for v in range(3000)]
TEXT = "".join(f"{u} {v}\n" for u, v in EDGES).encode()


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def tarred(members):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        for name, data in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return buffer.getvalue()


COMPRESSORS = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zstd": zstandard.ZstdCompressor(write_checksum=True).compress,
}
PACKERS = {
    **COMPRESSORS,
    "zip": lambda data: zipped({"readme.html": b"x", "g.txt": data, "__MACOSX/._g.txt": b"x"}),
    "tar": lambda data: tarred({"g/meta.g": b"x", "g/out.g": data, "g/README.g": b"x"}),
    "tar.bz2": lambda data: bz2.compress(tarred({"m/m_b.mtx": b"x", "m/m.txt": data})),
    "gzip in zip": lambda data: zipped({"g.txt.gz": gzip.compress(data)}),
}


@pytest.mark.parametrize("kind", PACKERS)
def test_packed_text_reads_from_a_file_or_a_pipe(kind, tmp_path):
    data = PACKERS[kind](TEXT)
    (tmp_path / "graph").write_bytes(data)
    assert read(tmp_path / "graph").edges == EDGES
    reading_end, writing_end = os.pipe()

    def write():
        with open(writing_end, "wb") as pipe:
            pipe.write(data)

    threading.Thread(target=write).start()
    with open(reading_end, "rb", buffering=0) as pipe:
        assert read(pipe, block_size=1000).edges == EDGES


@pytest.mark.parametrize("kind", PACKERS)
@pytest.mark.parametrize("share", [0.2, 0.5, 0.7])
def test_cut_off_packing_is_refused(kind, share):
    data = PACKERS[kind](TEXT)
    with pytest.raises(InputError, match="cut off"):
        parse(data[: int(len(data) * share)])


@pytest.mark.parametrize("kind", COMPRESSORS)
def test_every_member_is_read_and_a_damaged_or_unfinished_one_is_refused(kind):
    first, second = COMPRESSORS[kind](TEXT[:1001]), COMPRESSORS[kind](TEXT[1001:])
    assert parse(first + second + bytes(4)).edges == EDGES
    with pytest.raises(InputError, match="damaged"):
        parse(first + b"?" + second[1:])
    with pytest.raises(InputError, match="cut off"):
        parse(first + second[:-1])


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_an_archive_must_hold_one_graph(pack):
    with pytest.raises(InputError, match=r"more than one .*'a.txt', 'b.txt'"):
        parse(pack({"a.txt": TEXT * 9, "b.txt": TEXT}))
    with pytest.raises(InputError, match="found no graph"):
        parse(pack({"README": b"hello"}))


def test_the_name_inside_counts_toward_detection():
    assert parse(zipped({"g.adjlist": b"1 2 3\n"})).format == "adjlist"
    assert parse(gzip.compress(b"1 2 3\n"), "G.ADJLIST.GZ").format == "adjlist"


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "zstandard", None)
    with pytest.raises(UsageError, match="the extra 'zstd'"):
        parse(COMPRESSORS["zstd"](TEXT))


@pytest.mark.parametrize("block_size", [None, 1, 5])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_the_usual_encodings_need_no_flag(encoding, block_size):
    graph = parse("from,to\r\nJosé,“Zoë”\r\nZoë,Ç".encode(encoding), block_size=block_size)
    assert graph.edges == [("José", "“Zoë”"), ("Zoë", "Ç")]
    assert ("Windows-1252" in graph.notices) == (encoding == "cp1252")


def test_a_code_page_is_noticed_however_late_it_shows():
    graph = parse(b"a b\n" * 40_000 + b"b caf\xe9")
    assert graph.labels == ["a", "b", "café"]
    assert "Windows-1252" in graph.notices


def test_any_encoding_can_be_named():
    assert parse("表 東京\n".encode("shift_jis"), encoding="shift_jis").edges == [("表", "東京")]
    with pytest.raises(UsageError, match="no encoding named 'hex'"):
        parse("1 2", encoding="hex")


@pytest.mark.parametrize("block_size", [None, 1, 3])
@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("é a\nb c\n".encode() + b"\xe9 d\n", "line 3: the text is not valid UTF-8.*--encoding"),
        (b"\xe9 d\nb c\n" + "é a\n".encode(), "line 3: this line looks like UTF-8"),
        (b"\xe9 d\nb \xe2\x80\x9c\n", "line 2: this line looks like UTF-8"),
        ("é a\nb é".encode()[:-1], "line 2: the text is not valid UTF-8"),
        ("a b\nc d".encode("utf-16")[:-1], "line 2: the text is not valid UTF-16"),
        (b"from,to\na,b\nc,d\0\ne,f\n", "line 3: found a zero byte"),
        (bytes(range(256)), "line 1: found a zero byte"),
    ],
)
def test_bytes_that_are_not_text_are_refused_with_their_line(data, message, block_size):
    with pytest.raises(InputError, match=message):
        parse(data, block_size=block_size)


class Endless:
    def __init__(self, start, filler):
        self.start, self.filler, self.count = start, filler, 0

    def read(self, size):
        data, self.start = self.start or self.filler * (size // len(self.filler) + 1), b""
        self.count += len(data)
        return data


@pytest.mark.parametrize(
    ("start", "filler", "message"),
    [
        (b"", b"7", "line 1: this line is longer than the limit of 16MB"),
        (b"1 2\n" * 200, b"7 ", "line 201: this line is longer than the limit of 16MB"),
        (b"1,2\n" * 200 + b'"', b"1,2\n", "line 201: a quote opens here, and is not closed"),
    ],
    ids=["first", "later", "quote"],
)
def test_a_line_without_end_is_refused_early(start, filler, message):
    source = Endless(start, filler)
    with pytest.raises(InputError, match=message):
        read(source)
    assert source.count < 40 << 20


def test_a_line_too_long_for_the_budget_is_refused_as_such():
    with pytest.raises(InputError, match="--memory 4MB is too small for a line of"):
        read(Endless(b"0 ", b"7 "), format="adjlist", memory="4MB")


@pytest.mark.parametrize("row", ["{} {}\n", '"v{}","v{}",x\n'])
def test_reading_keeps_to_its_share_of_the_budget(row):
    data = "".join(row.format(v % 89, v % 97) for v in range(8633)).encode() * 60
    parse(data[:50_000].rpartition(b"\n")[0])
    source = upload(data)
    tracemalloc.start()
    try:
        feed = open_input(source, circumstances([], memory="32MB", workers=4))
        claimed = max(feed.nbytes for _ in feed.read())
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak <= claimed + (1 << 20) <= 8 << 20
    assert feed.nbytes < 1 << 17


def test_shards_in_different_formats_are_one_graph(tmp_path):
    shards = {"a.col": "p edge 3 1\ne 1 2\n", "b.csv": "from;to\n2;x\n", "c.txt": ""}
    for name, text in shards.items():
        (tmp_path / name).write_text(text)
    for source in ([tmp_path / name for name in shards], iter(sorted(tmp_path.glob("*")))):
        graph = read(source)
        assert (graph.labels, graph.edges) == (["1", "2", "3", "x"], [("1", "2"), ("2", "x")])
        assert graph.format == "dimacs, csv, edgelist"


def test_a_file_reads_again_with_the_same_ids_and_no_notices(tmp_path):
    (path := tmp_path / "g").write_text("b 7\n#c\n7 99999999999\n")
    feed = open_input(path, circumstances(notices := []))
    first, said = drain(feed), list(notices)
    assert said
    assert feed.rereadable
    assert (drain(feed), notices) == (first, said)


@pytest.mark.parametrize("changed", ["1 2\n2 4\n", "1 2\n2 x\n", "1 2\n2 3\n3 1\n"])
def test_a_file_that_changes_between_readings_is_refused(tmp_path, changed):
    (path := tmp_path / "g").write_text("1 2\n2 3\n")
    feed = open_input(path, circumstances([]))
    drain(feed)
    path.write_text(changed)
    with pytest.raises(InputError, match="changed"):
        drain(feed)


def test_standard_input_and_text_files_are_read_once(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(TEXT))))
    feed = open_input("-", circumstances([]))
    assert (feed.rereadable, drain(feed).edges) == (False, EDGES)
    assert read(io.StringIO("é ü\n"), block_size=2).edges == [("é", "ü")]
    with pytest.raises(UsageError, match="given twice"):
        read(["-", "-"])


def test_a_missing_shard_is_refused_before_any_is_read(tmp_path):
    source = upload(TEXT)
    with pytest.raises(InputError, match=r"nothing\.txt: there is no such file"):
        read([source, tmp_path / "nothing.txt"])
    assert source.tell() == 0
    with pytest.raises(InputError, match="this is a folder"):
        read(tmp_path)


def test_progress_counts_the_bytes_of_all_shards(tmp_path):
    (path := tmp_path / "g").write_bytes(TEXT * 9)
    calls = []
    reading = attrs.evolve(circumstances([]), progress=lambda *call: calls.append(call))
    drain(open_input([path, path], reading))
    assert calls == sorted(calls)
    assert calls[-1] == (18 * len(TEXT), 18 * len(TEXT))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ('<?xml version="1.0"?>\n<graphml>', "graph: cannot read it as GraphML.*cut off"),
        ('<?xml version="1.0"?>\n<gexf version="1.2">', "as GEXF.*cut off"),
        ('Creator "x"\ngraph\n[\n node', "line 4: expected a key and its value"),
        ("graph [\n  node [\n", "may be cut off"),
        ("*Vertices 3\n1 a\n", "after 1 of its 3 vertices"),
        ("digraph G {\n a -> b;\n}", "read_dot"),
        ('{"a": ["b"], "b": []}', "JSON"),
        ("[[1, 2],\n [2, 3]]", "JSON"),
        ("<!DOCTYPE html>\n<p>Not found", "web page"),
        ("version https://git-lfs.example/spec/v1\nsize 12\n", "git lfs pull"),
        (zipped({"[Content_Types].xml": b"", "xl/workbook.xml": b""}), "Save it as CSV"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_what_we_cannot_read_gets_its_cause_or_the_way_to_bring_it_in(data, message):
    with pytest.raises(InputError, match=message):
        parse(data)


class Arrows(formats.Format):
    def detect(self, file):
        return file.head.startswith(b"ARROWS")

    def read(self, file):
        file.readline()
        codes, text = formats.encode_labels(end for line in file.lines() for end in line.split(">"))
        yield formats.Edges(codes.reshape(-1, 2), text)


class Touchy(Arrows):
    def detect(self, file):
        raise KeyError("oops")


def install(monkeypatch, **targets):
    entries = [*registry.installed("formats"), registry.Installed("bad", "x", None, "it broke")]
    entries += [registry.Installed(name, "x", target, None) for name, target in targets.items()]
    monkeypatch.setattr(registry, "installed", lambda _kind: entries)


def test_a_plugin_is_detected_and_broken_ones_stop_nobody(monkeypatch):
    install(monkeypatch, arrows=Arrows, touchy=Touchy)
    graph = parse("ARROWS\n1>20\n20>3\n")
    assert (graph.format, graph.edges) == ("arrows", [(1, 20), (20, 3)])
    assert "'bad' was left out: it broke" in graph.notices
    assert "'touchy' was left out: KeyError" in graph.notices


def test_two_formats_that_claim_a_file_are_not_chosen_between(monkeypatch):
    install(monkeypatch, arrows=Arrows, darts=Arrows)
    with pytest.raises(InputError, match=r"arrows or darts.*--format"):
        parse("ARROWS\n")
    assert parse("ARROWS\na>b\n", format=Arrows()).edges == [("a", "b")]


@pytest.mark.parametrize(
    "record",
    [
        (1, 2),
        formats.Edges(np.zeros((1, 3), int)),
        formats.Edges(np.zeros((1, 2))),
        formats.Edges(formats.spans([0, 1], [1, 9]).reshape(1, 2), np.zeros(4, np.uint8)),
        formats.Lists(np.array([1]), np.array([0, 9]), np.array([1]), np.array([1])),
    ],
)
def test_a_plugins_malformed_record_is_refused(record):
    class Faulty(formats.Format):
        def read(self, file):
            yield record

    with pytest.raises(PluginError):
        parse("", format=Faulty, embedded_lists=True)


def test_a_plain_edge_list_loads_two_kernels_and_no_other_library(tmp_path):
    (path := tmp_path / "g.txt").write_text("# remark\n0 1\n1 2\n")
    script = """
import sys
from streamcolor._input.opening import open_input
from streamcolor._text.context import ReadContext
opened = open_input(sys.argv[1], ReadContext())
assert 'numba' not in sys.modules
list(opened.read()), opened.finish()
from streamcolor._labels import interning
from streamcolor._text import splitting
kernels = [splitting.scan_pairs, interning.mark_direct, splitting.split_rows, interning.intern]
print([len(kernel.signatures) for kernel in kernels], {'pyarrow', 'pandas'} & set(sys.modules))
"""
    done = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True)
    assert done.stdout == "[1, 1, 0, 0] set()\n", done.stderr
