"""Both parties in this process, on two threads, with real pipes between them."""

import concurrent.futures
import contextlib
import io
import os
import threading
import time
import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

import streamcolor
from streamcolor import ImproperColoringError, StorageError, StreamColorError, hookimpl
from streamcolor._base.storage.envelope import write_envelope
from streamcolor._labels.packing import unpack_labels
from streamcolor._runners.two_party.channel import Channel, PeerGone, encode
from streamcolor._runners.two_party.options import check_shared
from streamcolor._runners.two_party.packing import most_packed, pack, unpack
from streamcolor._runners.two_party.party import Party
from support import CORPUS, ROOT, corpus_rows, graphs, random_graph, write_edges

EDGES = random_graph(200, 3000)
FIXTURE = ROOT / "tests" / "fixtures" / "protocol-v1"


@contextlib.contextmanager
def channels(timeout=120):
    (to_bob, from_alice), (to_alice, from_bob) = os.pipe(), os.pipe()
    ends = (
        Channel(to_alice, from_alice, timeout, "Bob"),
        Channel(to_bob, from_bob, timeout, "Alice"),
    )
    try:
        yield ends
    finally:
        for end in ends:
            end.pipes.finish(0)


def play(alice, bob, tamper=None, **options):
    """Both colorings. `tamper(step, fields, arrays)` edits what Bob sends."""

    def party(path, channel, is_first):
        try:
            return Party(options, is_first).run(str(path), channel)
        finally:
            channel.pipes.finish(5)

    with channels() as (first, second), concurrent.futures.ThreadPoolExecutor(1) as pool:
        if tamper:

            def send(step, fields, arrays, send=second.send):
                fields, arrays = dict(fields), {k: v.copy() for k, v in arrays.items()}
                tamper(step, fields, arrays)
                send(step, fields, arrays)

            second.send = send
        other = pool.submit(party, bob, second, False)
        return party(alice, first, True), other.result()


@pytest.fixture
def halves(tmp_path):
    return write_edges(tmp_path / "a.txt", EDGES[::2]), write_edges(tmp_path / "b.txt", EDGES[1::2])


@settings(max_examples=30)
@given(graphs(), st.randoms(), st.sampled_from([0, 0.1, 0.5, 1]), st.sampled_from(["", "0", "v"]))
def test_any_split_gives_both_the_deterministic_coloring(tmp_path, graph, chance, share, prefix):
    rows = [[], []]
    for ends in graph[1].tolist():
        names = [f"{prefix if end % 5 == 4 else ''}{3 * end}" for end in ends]
        rows[chance.random() < share].append(" ".join(names) + "\n")
    files = [tmp_path / "a.txt", tmp_path / "b.txt"]
    for file, lines in zip(files, rows, strict=True):
        file.write_text("".join(lines))
    options = {"contracts": True, "header": False}
    expected = list(streamcolor.color(files, "deterministic", **options).to_dict().items())
    assert [list(one.to_dict().items()) for one in play(*files, **options)] == [expected] * 2


@pytest.mark.parametrize(
    "options", [{"contracts": True}, {"extra_bits": 2}, {"palette_size": "max-degree"}]
)
def test_options_hold_for_both(halves, options):
    expected = streamcolor.color(halves, "deterministic", **options)
    assert expected.report["epochs"] > 0
    for coloring in play(*halves, **options):
        assert coloring.to_dict() == expected.to_dict()
        # Each way of running leaves the algorithm another share of the budget, and other bytes.
    for report in (coloring.report, expected.report):
        for name in ("within-memory", "space-bytes"):
            report["contracts"].pop(name, None)
    assert coloring.report["contracts"] == expected.report["contracts"]


@pytest.mark.slow
@pytest.mark.parametrize("row", [p for p in corpus_rows() if not p.id or "dimacs/" in p.id])
def test_halves_of_a_corpus_graph_give_the_coloring_of_the_whole(tmp_path, row):
    class Keep:
        batches = ()

        @hookimpl
        def on_pass_start(self):
            self.batches = [np.empty((0, 2), np.uint32)]

        @hookimpl
        def on_edge(self, edges):
            self.batches.append(edges + 1)

    keep = Keep()
    whole = streamcolor.color(CORPUS / row["file"], "deterministic", observers=[keep])
    edges = np.random.default_rng(0).permutation(np.concatenate(keep.batches))
    assert len(edges) == whole.report["edges"]
    files = [tmp_path / "a.col", tmp_path / "b.col"]
    for file, half in zip(files, np.array_split(edges, 2), strict=True):
        lines = "".join(f"e {u} {v}\n" for u, v in half.tolist())
        file.write_text(f"p edge {len(whole.labels)} {len(half)}\n{lines}")
    assert [one.to_dict() for one in play(*files)] == [whole.to_dict()] * 2


def changing(name, change):
    def tamper(_step, _fields, arrays):
        if len(arrays.get(f"0 {name}", ())):
            arrays[f"0 {name}"] = change(arrays[f"0 {name}"])

    return tamper


def shifted(edges):
    return np.column_stack([edges[:, 0], (edges[:, 0] + 1) % 200]).astype(np.uint32)


@pytest.mark.parametrize(
    ("tamper", "expected"),
    [
        (changing("degrees", lambda a: a[:-1]), "wrong type or shape"),
        (changing("degrees", lambda a: a.astype(np.uint32)), "wrong type or shape"),
        (changing("degrees", lambda a: -a), "negative"),
        (changing("degrees", lambda a: a + 200), "no graph has these degrees"),
        (changing("degrees", lambda a: np.tile(a, 2)), "oversized"),
        (changing("edges", lambda a: a + np.uint32(200)), "not between two vertices"),
        (changing("edges", lambda a: np.tile(a[:1], (40, 1))), "more edges than its degree"),
        (changing("edges", shifted), "does not collect"),
        (changing("count", lambda a: a + 1), "does not collect"),
        (changing("least", lambda a: a - 1), "does not exist"),
        (lambda step, _, arrays: step == "pass" and arrays.clear(), "other arrays"),
        (lambda _, fields, __: fields.update(inputs="0"), "not running the same pass"),
        (lambda _, fields, __: fields.update(count=-1), "not labels"),
        (lambda _, fields, __: fields.update(notices=7), "missing or wrong"),
        (lambda _, fields, __: fields.update(self_loops="7"), "not a count"),
    ],
)
def test_a_state_that_no_edges_could_give_is_refused(halves, tamper, expected):
    with pytest.raises(StorageError, match=f"Bob.*{expected}"):
        play(*halves, tamper)


def test_a_party_checks_the_answer_against_its_own_edges(halves, monkeypatch):
    monkeypatch.setattr(
        "streamcolor._plugins.manager.Plugins.query", lambda *_: np.zeros(200, np.int64)
    )

    def deny(_step, _fields, arrays):
        if "0 least" in arrays:
            arrays["0 least"][:], arrays["0 clashes"][:] = 2**63 - 1, 0

    with pytest.raises(ImproperColoringError, match=f"in all: {len(EDGES[::2]):,}"):
        play(*halves, deny)


def record(version=1, packed=b"", **fields):
    stream = io.BytesIO()
    contents = {"packed": np.frombuffer(packed, np.uint8)}
    write_envelope(stream, "protocol message", version, {"step": "pass", **fields}, contents)
    return stream.getvalue()


GOOD = encode("pass", {}, {"a": np.arange(100)})


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (GOOD[:-40] + b"?" + GOOD[-39:], "damaged"),
        (GOOD[:-1], "ended before"),
        (record(version=2), "format version 2"),
        (record(packed=bytes(5000)), "oversized"),
        (record(layout=[["a", "int64", [10**15], 0]]), "oversized"),
        (record(layout=[["a", "object", [1], 0]]), "damaged"),
        (record(layout=[["a", "int64", [-1], 0]]), "damaged"),
        (record(layout=[["a", "uint8", [9], 1]], packed=zlib.compress(bytes(10**6))), "damaged"),
        (record(layout=[["a", "uint8", [9], 1]], packed=b"no zlib"), "damaged"),
        (encode("vertices", {}, {}), "'pass' was due"),
        (encode("error", {"kind": "SystemExit", "message": "no"}, {}), "Bob: no"),
    ],
    ids=range(11),
)
def test_a_bad_message_is_a_clear_error(data, expected):
    with channels() as (alice, bob):
        bob.pipes.send(data)
        bob.pipes.finish(5)
        with pytest.raises(StreamColorError, match=expected):
            alice.receive("pass", 800)


def test_both_can_send_more_than_a_pipe_holds():
    noise = {"a": np.random.default_rng(0).integers(0, 2**63, 1 << 19)}
    with channels() as (alice, bob):
        alice.send("pass", {}, noise)
        assert (bob.swap("pass", {}, noise, 1 << 22).arrays["a"] == noise["a"]).all()
        assert (alice.receive("pass", 1 << 22).arrays["a"] == noise["a"]).all()


def test_a_busy_peer_is_waited_for_past_the_timeout():
    with channels(timeout=1) as (alice, bob):
        threading.Timer(1.5, bob.send, ["pass", {"late": True}, {}]).start()
        assert alice.receive("pass", 0).fields["late"]
        bob.pipes.set_timeout(1000)
        time.sleep(0.3)
        with pytest.raises(PeerGone, match="no sign of life"):
            alice.receive("pass", 0)


def test_bytes_lost_on_the_way_end_in_a_timeout():
    def wait(channel):
        with pytest.raises(PeerGone) as caught:
            channel.receive("pass", 1 << 20)
        channel.pipes.finish(5)
        return str(caught.value)

    noise = {"a": np.random.default_rng(0).integers(0, 2**63, 1 << 16)}
    with concurrent.futures.ThreadPoolExecutor(2) as pool, channels(timeout=0.5) as ends:
        ends[1].pipes.send(encode("pass", {}, noise)[:1000])
        assert "no sign of life" in " ".join(pool.map(wait, ends, timeout=60))


@given(arrays.arrays(st.sampled_from("?BiIqQd"), arrays.array_shapes(min_side=0, max_side=12)))
def test_packing_loses_nothing(array):
    layout, packed = pack({"a": array, "b": array.T})
    assert len(packed) <= most_packed(2 * array.nbytes)
    back = unpack([[*e[:2], list(e[2]), e[3]] for e in layout], packed, 2 * array.nbytes)
    assert (back["a"].dtype, back["b"].shape) == (array.dtype, array.T.shape)
    assert (back["a"].tobytes(), back["b"].tobytes()) == (array.tobytes(), array.T.tobytes())


@pytest.mark.parametrize("options", [{"hash": "os:system"}, {"lists": "x"}, {"workers": "2"}])
def test_the_second_party_takes_only_listed_options(options):
    with pytest.raises(streamcolor.UsageError, match="cannot be sent"):
        check_shared(options)


def test_a_transcript_of_version_1_is_still_understood():
    """The second party's side of a run on the two files beside it."""
    ends = (FIXTURE / "bob.txt").read_text().split()
    with channels() as (alice, bob):
        bob.pipes.send((FIXTURE / "second-party.bin").read_bytes())
        bob.pipes.finish(5)
        alice.receive("hello", 0)
        labels = unpack_labels(*alice.receive("vertices", 1000))
        assert alice.receive("counts", 0).fields["self_loops"] == 0
        degrees, *passes, verdict = (alice.receive("pass", 1000).arrays for _ in range(8))
    assert list(labels) == sorted(set(ends))
    assert degrees["0 degrees"].tolist() == [ends.count(label) for label in labels]
    collected = np.concatenate([state["0 edges"] for state in passes if "0 edges" in state])
    held = set(map(frozenset, zip(ends[::2], ends[1::2], strict=True)))
    assert len(collected)
    assert all(frozenset(labels.take(edge)) in held for edge in collected)
    assert (verdict["0 edges"].tolist(), verdict["0 clashes"].tolist()) == ([len(held)], [0])
