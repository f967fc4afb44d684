"""Certificates as users hand them to `verify`."""

import numpy as np
import pytest

import streamcolor
from proof_support import mycielski, queens
from streamcolor import ImproperColoringError, InputError, StorageError, UsageError
from streamcolor._base.storage.envelope import read_envelope, write_envelope
from support import ROOT, as_edges, clique, write_edges

STORED = ROOT / "tests" / "fixtures" / "certificate-v1.cert"
QUEENS = queens(6)


def altered(path, target, **changes):
    """A copy with other fields or arrays, and a right checksum."""
    with open(path, "rb") as stream:
        fields, arrays = read_envelope(stream, "certificate", 1, "", 1 << 30)
    for name, change in changes.items():
        part = arrays if name in arrays else fields
        part[name] = change(part[name]) if callable(change) else change
    with open(target, "wb") as stream:
        write_envelope(stream, "certificate", 1, fields, arrays)
    return target


def test_the_stored_certificate_still_checks(cli, tmp_path):
    graph = write_edges(tmp_path / "g.txt", QUEENS[::-1, ::-1])
    cli("color", graph, "--effort", 20, "-o", tmp_path / "colors.tsv")
    done = cli("verify", graph, "--certificate", STORED, "--coloring", tmp_path / "colors.tsv")
    assert done.status == 0
    assert "need 7 colors" in done.err
    assert "the coloring is optimal" in " ".join(done.err.split())


def test_labels_match_however_the_graph_is_read():
    streamcolor.verify(
        [(str(u), str(v)) for u, v in QUEENS.tolist()] + [("a", 0.5)], certificate=STORED
    )


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"lower_bound": 8}, "leaves out colors"),
        ({"lower_bound": None}, "leaves out colors"),
        ({"lower_bound": 8, "spare": 7}, "clique of another size"),
        ({"lower_bound": 8, "spare": 7, "full_cliques": lambda rows: rows[:0]}, "does not follow"),
        ({"pinned": 8}, "clique are none"),
        ({"pinned": 10**6}, "do not fit together"),
        ({"named": np.array([3])}, "told apart"),
        ({"witness": lambda labels: labels[::-1]}, "has no edge"),
        ({"witness": lambda labels: [labels[1], *labels[1:]]}, "a vertex twice"),
        ({"witness": lambda labels: ["x", *labels[1:]]}, "has no vertex 'x'"),
        ({"witness": lambda labels: labels[:-1]}, "do not fit together"),
        ({"edges": lambda edges: edges[:, [0, 0]]}, "do not fit together"),
        ({"edges": lambda edges: edges.astype(float)}, "do not fit together"),
        ({"proof": lambda proof: proof[:0]}, "no contradiction"),
        ({"proof": np.frombuffer(b"a\0", np.uint8)}, "does not follow"),
    ],
)
def test_a_false_certificate_is_refused_with_the_cause(changes, cause, tmp_path):
    with pytest.raises(ImproperColoringError, match=f"forged.cert: .*{cause}"):
        streamcolor.verify(QUEENS, certificate=altered(STORED, tmp_path / "forged.cert", **changes))


def test_a_certificate_for_another_graph_names_what_is_missing(cli, tmp_path):
    streamcolor.color(mycielski(4), prove=True, certificate=tmp_path / "bound.cert")
    graph = write_edges(tmp_path / "g.txt", mycielski(4)[1:])
    done = cli("verify", graph, "--certificate", tmp_path / "bound.cert")
    assert done.status == 1
    assert "has no edge 0 - 1" in " ".join(done.err.split())


@pytest.mark.parametrize(
    ("edges", "options", "bound"),
    [
        (clique(4), {}, 4),
        (as_edges([(0, 1), (2, 3)]), {"precolored": {0: 5, 2: 6, 3: 7}}, 3),
        (as_edges([(0, 1), (2, 3), (4, 5)]), {"max_class_size": 2}, 3),
        (
            as_edges([(0, 1), (2, 3)]),
            {"lists": {0: [1], 1: [2], 2: [3, 4], 3: [1]}, "prove": True},
            3,
        ),
    ],
    ids=["clique", "presets", "capacity", "lists"],
)
def test_each_kind_of_evidence_proves_its_bound_and_no_more(edges, options, bound, tmp_path):
    path = tmp_path / "bound.cert"
    assert streamcolor.color(edges, certificate=path, **options).report["lower_bound"] == bound
    constraints = {name: value for name, value in options.items() if name != "prove"}
    streamcolor.verify(edges, certificate=path, **constraints)
    for claim in (bound + 1, None):
        forged = altered(path, tmp_path / "forged.cert", lower_bound=claim)
        with pytest.raises(ImproperColoringError):
            streamcolor.verify(edges, certificate=forged, **constraints)
    with pytest.raises(ImproperColoringError, match="another graph or other constraints"):
        streamcolor.verify(edges if constraints else edges[1:], certificate=path)


def test_every_algorithm_reports_a_bound_and_certifies_it(tmp_path):
    report = streamcolor.color(QUEENS, "deterministic", certificate=tmp_path / "bound.cert").report
    assert (report["lower_bound"], report["optimal"]) == (2, False)
    assert report["witness"] in QUEENS.tolist()
    streamcolor.verify(QUEENS, certificate=tmp_path / "bound.cert")


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: data[:-40], "cut off"),
        (lambda data: data[:-40] + bytes([data[-40] ^ 1]) + data[-39:], "damaged"),
        (lambda data: data + b"\n", "damaged"),
        (lambda data: b"vertex\tcolor\n0\t1\n", "not a streamcolor certificate"),
        (lambda data: b"", "cut off"),
    ],
)
def test_a_damaged_file_is_refused(damage, cause, tmp_path):
    (tmp_path / "bound.cert").write_bytes(damage(STORED.read_bytes()))
    with pytest.raises(StorageError, match=cause):
        streamcolor.verify(QUEENS, certificate=tmp_path / "bound.cert")


@pytest.mark.parametrize(
    "changes", [{"spare": -1}, {"spare": "6"}, {"evidence": "trust"}, {"witness": [{}]}]
)
def test_a_file_with_wrong_parts_is_damaged(changes, tmp_path):
    with pytest.raises(StorageError, match="damaged"):
        streamcolor.verify(QUEENS, certificate=altered(STORED, tmp_path / "c", **changes))


@pytest.mark.parametrize(
    ("changes", "memory"),
    [
        ({"proof": np.zeros(2 << 20, np.uint8)}, "1MB"),
        ({"witness": [1] * 100_000}, "1MB"),
        ({"spare": 10**6, "full_cliques": lambda rows: rows[:0]}, None),
    ],
)
def test_an_oversized_certificate_is_refused_within_the_budget(changes, memory, tmp_path):
    path = altered(STORED, tmp_path / "large.cert", **changes)
    with pytest.raises(UsageError, match="too large for memory"):
        streamcolor.verify(QUEENS, certificate=path, memory=memory)


def test_files_that_cannot_serve_are_refused_before_any_work(cli, tmp_path):
    graph = write_edges(tmp_path / "g.txt", QUEENS)
    with pytest.raises(InputError, match="cannot read the certificate"):
        streamcolor.verify(graph, certificate=tmp_path / "none")
    with pytest.raises(UsageError, match="nothing to check"):
        streamcolor.verify(graph)
    with pytest.raises(UsageError, match="also an input"):
        streamcolor.color(graph, certificate=graph)
    twice = ["-o", tmp_path / "c.tsv", "--certificate", tmp_path / "c.tsv"]
    assert "also another output" in cli("color", graph, *twice).err
    assert cli("color", graph, *twice[:3], tmp_path / "no" / "folder").status == 2
    assert [path.name for path in tmp_path.iterdir()] == ["g.txt"]


def test_an_algorithms_own_option_of_that_name_stays_its_own(tmp_path):
    class Own(streamcolor.Algorithm):
        def __init__(self, certificate=None):
            self.color = certificate

        @streamcolor.hookimpl
        def on_query(self):
            return np.array([0, self.color])

    assert streamcolor.color([(0, 1)], Own, certificate=7).colors.tolist() == [0, 7]
