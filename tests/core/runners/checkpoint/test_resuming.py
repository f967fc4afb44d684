import contextlib
import errno
import os
import random
import shutil

import numpy as np
import pytest

import streamcolor
from streamcolor import Fold, FoldAlgorithm, StorageError, UsageError, hookimpl
from streamcolor._base.progress import Progress
from streamcolor._jobs import color_job
from streamcolor._runners.checkpoint import replay
from streamcolor._store import opening
from support import ROOT, degrees_of, needs_linux, random_graph, write_edges

EDGES = random_graph(300, 6000)
FIXTURE = ROOT / "tests" / "fixtures" / "checkpoint-v1"


class Stopped(Exception):
    pass


class StopAt(Progress):
    def __init__(self, title):
        self.title = title

    def start(self, title, total, unit):
        if title.split(":")[0] == self.title:
            raise Stopped


def stop(source, title, algorithm="deterministic", contracts=False, **options):
    """Run until a step with this title is about to begin."""
    with pytest.raises(Stopped):
        color_job(source, algorithm, contracts, options, StopAt(title))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def graph(tmp_path):
    return write_edges(tmp_path / "graph.txt", EDGES)


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "checkpoint"


@pytest.fixture
def forbid_parsing(monkeypatch):
    return lambda: monkeypatch.setattr(opening, "open_input", lambda *_: pytest.fail("it parsed"))


def without_times(report):
    varying = ("seconds", "timings", "resumed_passes", "workers", "threads", "scratch_bytes")
    return {name: value for name, value in report.items() if name not in varying}


@pytest.mark.parametrize("contracts", [False, True])
@pytest.mark.parametrize("saved", [0, 1, 7, None])
def test_a_resumed_run_skips_its_passes_and_ends_the_same(
    graph, folder, forbid_parsing, saved, contracts
):
    whole = streamcolor.color(graph, "deterministic", contracts=contracts)
    title = "Verifying" if saved is None else f"Pass {saved + 1}"
    stop(graph, title, contracts=contracts, checkpoint=folder, workers=2)
    forbid_parsing()
    again = streamcolor.color(graph, "deterministic", None, contracts, checkpoint=folder, workers=1)
    assert again.to_dict() == whole.to_dict()
    assert again.report["resumed_passes"] == (whole.report["passes"] if saved is None else saved)
    assert without_times(again.report) == without_times(whole.report)
    assert not folder.exists()


def test_greedy_resumes_with_its_edges_on_disk_and_text_labels(tmp_path, folder, forbid_parsing):
    edges = random_graph(2000, 200_000)
    graph = tmp_path / "graph.txt"
    graph.write_text("".join(f"v{u} v{v}\n" for u, v in edges.tolist()))
    options = {"memory": "1MB", "effort": 1}
    whole = streamcolor.color(graph, **options)
    stop(graph, "Pass 3", "auto", checkpoint=folder, workers=2, **options)
    forbid_parsing()
    again = streamcolor.color(graph, checkpoint=folder, workers=1, **options)
    assert (again.report["resumed_passes"], again.report["edge_store"]) == (2, "scratch")
    assert again.to_dict() == whole.to_dict()


def test_lists_and_presets_are_kept(graph, folder, tmp_path, forbid_parsing):
    lists = tmp_path / "lists.txt"
    rows = (range(v, v + 3 * degree + 1, 3) for v, degree in enumerate(degrees_of(300, EDGES)))
    lists.write_text("".join(f"{v} {' '.join(map(str, row))}\n" for v, row in enumerate(rows)))
    options = {"lists": lists, "precolored": {0: 3}}
    whole = streamcolor.color(graph, **options)
    stop(graph, "Pass 6", "auto", checkpoint=folder, **options)
    forbid_parsing()
    again = streamcolor.color(graph, checkpoint=folder, **options)
    assert again.report["resumed_passes"] == 5
    assert again.to_dict() == whole.to_dict()


class Generated(streamcolor.Source):
    num_vertices = 300

    def __init__(self, edges):
        self.pairs = edges

    def edges(self, part):
        return [self.pairs]


@pytest.mark.parametrize("make", [np.array, lambda edges: iter(edges.tolist()), Generated])
def test_other_inputs_are_read_again_and_known_by_their_edges(folder, make):
    stop(make(EDGES), "Pass 5", checkpoint=folder)
    with pytest.raises(UsageError, match="another input"):
        streamcolor.color(make(EDGES[1:]), "deterministic", checkpoint=folder)
    again = streamcolor.color(make(EDGES[::-1]), "deterministic", checkpoint=folder)
    assert again.report["resumed_passes"] == 4
    assert again.to_dict() == streamcolor.color(EDGES, "deterministic").to_dict()


def test_no_spool_keeps_passes_but_no_edges(graph, folder):
    stop(graph, "Pass 5", checkpoint=folder, spool=False)
    assert len(contents(folder)["streamcolor-graph"]) < 1000
    again = streamcolor.color(graph, "deterministic", checkpoint=folder, spool=False)
    assert again.report["resumed_passes"] == 4


class CountBelow(Fold):
    def __init__(self, bound):
        self.bound = bound

    def empty(self):
        return {"count": np.zeros(1, np.int64)}

    def add_edges(self, state, edges):
        state["count"] += np.count_nonzero(edges.max(axis=1) < self.bound)


class Counter(FoldAlgorithm):
    bounds = (2, 3, 4)

    def passes(self, graph, run):
        run.report["counts"] = []
        for bound in self.bounds:
            run.report["counts"].append(int((yield CountBelow(bound))["count"][0]))
        return np.arange(graph.num_vertices)


def test_a_saved_pass_with_other_inputs_runs_again(folder, monkeypatch, caplog):
    triangle = [(0, 1), (1, 2), (0, 2)]
    stop(triangle, "Verifying", Counter, checkpoint=folder)
    monkeypatch.setattr(Counter, "bounds", (2, 1, 4))
    report = streamcolor.color(triangle, Counter, checkpoint=folder).report
    assert (report["counts"], report["resumed_passes"]) == ([1, 0, 3], 2)
    assert "pass 2 is not the one that was saved" in caplog.text


def test_a_checkpoint_of_version_1_still_resumes(folder, forbid_parsing):
    shutil.copytree(FIXTURE / "folder", folder)
    forbid_parsing()
    coloring = streamcolor.color(FIXTURE / "graph.txt", Counter, checkpoint=folder)
    assert list(coloring.labels) == ["a", "b", "c", "d"]
    assert (coloring.report["counts"], coloring.report["resumed_passes"]) == ([1, 3, 4], 2)


def test_an_observer_sees_every_pass_from_the_parsed_edges(graph, folder, forbid_parsing):
    class Tally:
        seen = 0

        @hookimpl
        def on_edge(self, edges):
            self.seen += len(edges)

    stop(graph, "Pass 4", checkpoint=folder)
    forbid_parsing()
    tally = Tally()
    report = streamcolor.color(graph, "deterministic", checkpoint=folder, observers=[tally]).report
    assert (tally.seen, report["resumed_passes"]) == (report["passes"] * len(EDGES), 0)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"algorithm": "greedy"}, "algorithm="),
        ({"extra_bits": 1}, "extra_bits="),
        ({"memory": "64MB"}, "memory="),
        ({"contracts": True}, "contracts="),
        ({"precolored": {0: 1}}, "precolored="),
        ({"comment": ";"}, "comment="),
    ],
)
def test_other_options_are_refused_by_name(graph, folder, change, named):
    stop(graph, "Pass 3", checkpoint=folder)
    before = contents(folder)
    with pytest.raises(UsageError, match=f"other options.*{named}"):
        streamcolor.color(graph, **{"algorithm": "deterministic", **change}, checkpoint=folder)
    assert contents(folder) == before


def test_a_checkpoint_outlives_the_arrival_of_further_contracts(graph, folder):
    stop(graph, "Pass 3", checkpoint=folder, contracts="epochs")
    resumed = streamcolor.color(graph, "deterministic", checkpoint=folder, contracts=True)
    assert resumed.to_dict() == streamcolor.color(graph, "deterministic").to_dict()
    assert resumed.report["resumed_passes"]


def test_files_are_known_by_their_contents(graph, folder, tmp_path):
    order = tmp_path / "order.txt"
    order.write_text("\n".join(map(str, range(300))))
    stop(graph, "Verifying", "greedy", checkpoint=folder, order=order)
    before = contents(folder)
    for path, named in [(graph, "another input"), (order, "order=")]:
        original, status = path.read_bytes(), path.stat()
        path.write_bytes(original.replace(b"1", b"2", 1))
        os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
        with pytest.raises(UsageError, match=named):
            streamcolor.color(graph, "greedy", checkpoint=folder, order=order)
        path.write_bytes(original)
    assert contents(folder) == before
    moved = graph.rename(tmp_path / "moved.txt")
    report = streamcolor.color(moved, "greedy", checkpoint=folder, order=order).report
    assert report["resumed_passes"] == 1


def test_damage_anywhere_is_refused_and_left(graph, folder):
    stop(graph, "Pass 3", checkpoint=folder)
    chance = random.Random(0)
    for name, whole in contents(folder).items():
        places = [0, 20, len(whole) - 1, *chance.sample(range(len(whole)), 5)]
        flipped = [whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :] for at in places]
        for damaged in [*flipped, whole[:-1], b"", whole + b"\0"]:
            (folder / name).write_bytes(damaged)
            before = contents(folder)
            with pytest.raises(StorageError, match=f"{name}: .*(damaged|cut off).*start afresh"):
                streamcolor.color(graph, "deterministic", checkpoint=folder)
            assert contents(folder) == before
        (folder / name).write_bytes(whole)
    (folder / "streamcolor-graph").unlink()
    with pytest.raises(StorageError, match="missing"):
        streamcolor.color(graph, "deterministic", checkpoint=folder)


def test_a_pass_of_another_checkpoint_is_refused(graph, folder, tmp_path):
    stop(graph, "Pass 2", checkpoint=folder)
    stop(EDGES[1:], "Pass 2", checkpoint=tmp_path / "other")
    shutil.copy(tmp_path / "other" / "streamcolor-pass-000000", folder)
    with pytest.raises(StorageError, match="damaged"):
        streamcolor.color(graph, "deterministic", checkpoint=folder)


def test_a_checkpoint_in_use_is_refused(graph, folder):
    def intrude(_coloring):
        before = contents(folder)
        with pytest.raises(UsageError, match="another run is using"):
            streamcolor.color(graph, checkpoint=folder)
        assert contents(folder) == before

    color_job(graph, "auto", False, {"checkpoint": folder}, deliver=intrude)
    assert not folder.exists()


def test_a_finished_run_removes_only_its_own_files(graph, folder, cli):
    folder.mkdir()
    (folder / "streamcolor-notes.txt").write_text("mine")
    assert cli("color", graph, "--checkpoint", folder, "-o", folder / "colors.tsv").status == 0
    assert sorted(contents(folder)) == ["colors.tsv", "streamcolor-notes.txt"]


def test_a_command_that_must_change_leaves_nothing(graph, folder, tmp_path, cli):
    (tmp_path / "bad.txt").write_text("1 2\n3\n")
    (tmp_path / "barred.txt").write_text("stranger 1\n")
    for arguments in (["missing.txt"], ["bad.txt"], ["graph.txt", "--barred", "barred.txt"]):
        with contextlib.chdir(tmp_path):
            assert cli("color", *arguments, "--checkpoint", folder).status == 2
        assert not folder.exists()
    assert "cannot keep a checkpoint here" in cli("color", graph, "--checkpoint", graph).err


def test_a_full_disk_leaves_earlier_passes_whole(graph, folder, monkeypatch):
    stop(graph, "Pass 3", checkpoint=folder)
    before = contents(folder)

    def fill(stream, *_):
        stream.write(b"half")
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(replay, "write", fill)
        with pytest.raises(StorageError, match="cannot write the checkpoint: No space"):
            streamcolor.color(graph, "deterministic", checkpoint=folder)
    assert contents(folder) == before


@needs_linux
def test_a_failed_output_keeps_the_checkpoint(graph, folder, cli):
    failed = cli("color", graph, "--checkpoint", folder, "-o", "/dev/full")
    assert (failed.status, "No space" in failed.err) == (2, True)
    assert streamcolor.color(graph, checkpoint=folder).report["resumed_passes"] == 1


def test_a_released_checkpoint_of_greedy_resumes_from_its_sorted_keys(folder, forbid_parsing):
    fixture = FIXTURE.with_name("checkpoint-v1-greedy")
    shutil.copytree(fixture / "folder", folder)
    forbid_parsing()
    coloring = streamcolor.color(fixture / "graph.txt", memory="96KB", checkpoint=folder)
    assert coloring.colors.tolist() == list(map(int, (fixture / "colors.txt").read_text().split()))
    assert coloring.report["passes"] > coloring.report["resumed_passes"] == 1
