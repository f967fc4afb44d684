"""Runs on a real cluster of two worker processes, on loopback."""

import asyncio
import collections
import gzip
import json
import os
import signal
import socket
import threading
import time
import zipfile

import numpy as np
import pytest

import streamcolor
from servers import SECRETS, s3_server, web_server
from streamcolor import Fold, FoldAlgorithm, InputError, StreamColorError, UsageError, hookimpl
from streamcolor._base.progress import Progress
from streamcolor._jobs import color_job
from streamcolor._runners.dask import shuffling
from streamcolor._runners.dask.cluster import Cluster
from streamcolor._runners.dask.connection import start_local_cluster
from support import degrees_of, random_graph, run_process, write_edges

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")
dask_array = pytest.importorskip("dask.array")
dask_frame = pytest.importorskip("dask.dataframe")
pandas = pytest.importorskip("pandas")
pytestmark = pytest.mark.slow

EDGES = random_graph(300, 6000)
LISTS = {v: range(v, v + 2 * d + 1, 2) for v, d in enumerate(degrees_of(300, EDGES)) if v % 7}
SHARED = ["vertices", "edges", "max_degree", "colors", "self_loops", "repeated_edges", "format"]


@pytest.fixture(scope="module")
def client():
    with start_local_cluster(2) as local, distributed.Client(local, set_as_default=False) as client:
        yield client


def small_pieces(size="4KB"):
    return dask.config.set({"streamcolor.piece-size": size})


def cut(folder, count, seed=0):
    """Shards that share edges, in both directions, and have loops. One is empty."""
    chance = np.random.default_rng(seed)
    rows = chance.permutation(np.concatenate([EDGES, EDGES[:900, ::-1], [[5, 5], [299, 299]]]))
    pieces = [*np.split(rows, np.sort(chance.integers(0, len(rows), count - 1))), rows[:0]]
    return [write_edges(folder / f"{index}.txt", piece) for index, piece in enumerate(pieces)]


def assert_as_on_one_machine(client, source, local=None, **options):
    found = streamcolor.color(source, client=client, **options)
    for workers in (1, 3):
        expected = streamcolor.color(source if local is None else local, workers=workers, **options)
        assert list(found.to_dict().items()) == list(expected.to_dict().items())
    assert [found.report[name] for name in SHARED] == [expected.report[name] for name in SHARED]
    return found.report


@pytest.mark.parametrize("count", [1, 2, 9])
@pytest.mark.parametrize(
    "options",
    [
        {"algorithm": "greedy", "effort": 3},
        {"algorithm": "auto", "greedy_passes": 0},
        {"algorithm": "deterministic", "precolored": {3: 1}},
        {"algorithm": "list", "lists": LISTS},
    ],
    ids=lambda options: options["algorithm"],
)
def test_any_cut_gives_the_coloring_of_one_machine(client, tmp_path, options, count):
    report = assert_as_on_one_machine(
        client, cut(tmp_path, count, count), contracts=True, **options
    )
    assert (report["edge_store"], report["cluster"]["workers"]) == ("cluster", 2)
    assert report["contracts"]


def test_greedy_takes_several_passes_in_a_small_budget(client, tmp_path):
    edges = random_graph(2000, 300_000)
    shards = [write_edges(tmp_path / f"{index}.txt", edges[index::3]) for index in range(3)]
    report = assert_as_on_one_machine(client, shards, memory="1MB", contracts=True)
    assert report["passes"] > 1
    assert not report["holds_all_edges"]


@pytest.mark.parametrize(
    ("texts", "options"),
    [
        (["10 9\n9 2\n", "2 007\n", "b 10\n"], {}),
        (["10 9\n", "-4 9\n", f"{10**30} 2\n"], {}),
        (["p edge 6 1\ne 1 2\n", "p edge 4 2\ne 2 3\ne 2 1\n"], {}),
        (["p edge 3 1\ne 1 2\nf 1 7 8\n", "p edge 3 1\ne 2 3\nf 3 4 5\n"], {"algorithm": "list"}),
        (["1 2\n", "2 3\n"], {"lists": {"alone": [4], 2: [7, 8, 9]}}),
        (["1 2\n", "2 3\n"], {"num_vertices": 6}),
        (["", ""], {}),
        (["4 4\n"], {"algorithm": "deterministic"}),
    ],
)
def test_vertices_are_those_of_one_reading(client, tmp_path, texts, options):
    for index, text in enumerate(texts):
        (tmp_path / f"{index}.txt").write_text(text)
    assert_as_on_one_machine(client, sorted(tmp_path.iterdir()), **options)


def test_one_file_is_cut_and_a_fault_in_it_has_its_true_line(client, tmp_path):
    path = write_edges(tmp_path / "g.txt", np.concatenate([EDGES, EDGES[::7, ::-1]]))
    with small_pieces():
        assert assert_as_on_one_machine(client, path)["cluster"]["shards"] > 10
        path.write_text(path.read_text() + "4\n1 2\n")
        line = len(EDGES) + len(EDGES[::7]) + 1
        with pytest.raises(InputError, match=rf"g\.txt, line {line}: expected two"):
            streamcolor.color(path, client=client)


def test_a_link_s_own_name_chooses_the_format(client, tmp_path):
    (tmp_path / "blob").write_text("1 2 3\n2 3 4\n")
    (tmp_path / "g.adjlist").symlink_to("blob")
    assert assert_as_on_one_machine(client, tmp_path / "g.adjlist")["edges"] == 4


def test_an_option_need_suit_only_some_of_several_files(client, tmp_path):
    (table := tmp_path / "a.csv").write_text("x,y\n1,2\n")
    (dimacs := tmp_path / "b.col").write_text("p edge 3 1\ne 2 3\n")
    assert assert_as_on_one_machine(client, [table, dimacs], header=True)["edges"] == 2
    with pytest.raises(UsageError, match="does not take header="):
        streamcolor.color(dimacs, header=True, client=client)


@pytest.mark.parametrize(
    "table",
    [
        pandas.DataFrame([[0, 1, 1], [1, 0, 1], [1, 1, 0], *([v, v + 1, 1] for v in range(2, 8))]),
        pandas.DataFrame(1 - np.eye(9, dtype=int), *[list("abcdefghi")] * 2),
        pandas.DataFrame({"w": 0.5, "target": range(1, 10)}).rename_axis("source"),
    ],
    ids=["square at first", "a matrix", "an end in the index"],
)
def test_the_columns_of_a_frame_are_chosen_once(client, table):
    frame = dask_frame.from_pandas(table, chunksize=3)
    assert frame.partitions[0].compute(scheduler="sync").shape[0] == 3
    assert_as_on_one_machine(client, frame, table)


def test_a_folder_of_parquet_parts_and_a_member_of_an_archive(client, tmp_path):
    table = pandas.DataFrame(EDGES[:400] % [5, 300], columns=["source", "target"])
    table.to_parquet(tmp_path / "table", partition_cols=["source"])
    assert assert_as_on_one_machine(client, tmp_path / "table")["edges"] > 100
    with zipfile.ZipFile(tmp_path / "both.zip", "w") as archive:
        archive.writestr("a.txt", "1 2\n")
        archive.writestr("b.txt", "1 2\n2 3\n")
    assert assert_as_on_one_machine(client, tmp_path / "both.zip", member="b.txt")["edges"] == 2


@pytest.mark.parametrize("ranges", [True, False])
def test_workers_fetch_urls_and_keep_their_credentials_out_of_sight(client, tmp_path, ranges):
    shards = cut(tmp_path, 2)
    with web_server() as site, small_pieces():
        site.files = {f"t/{shard.name}": shard.read_bytes() for shard in shards}
        site.ranges = ranges
        report = assert_as_on_one_machine(client, site.signed("t/*.txt"), shards)
        assert (report["cluster"]["shards"] > 10) == ranges
        site.fault = "hangs up"
        with pytest.raises(InputError, match=r"t/\d\.txt: cannot read it") as caught:
            streamcolor.color(site.signed("t/*.txt"), client=client)
    said = repr([report, caught.value, client.get_worker_logs(), client.get_scheduler_logs()])
    assert not any(secret in said for secret in SECRETS)


def test_workers_read_s3_by_their_own_configuration(tmp_path, cli, monkeypatch):
    shards = cut(tmp_path, 2)
    monkeypatch.setenv("DASK_STREAMCOLOR__PIECE_SIZE", "16KB")
    with s3_server() as store:
        store.pipe({f"graphs/parts/{shard.name}": shard.read_bytes() for shard in shards})
        done = run_process("color", "s3://graphs/parts", "--scheduler", "local", "--workers", 1)
    assert (done.returncode, done.stdout) == (0, cli("color", *shards).out), done.stderr


def test_parquet_and_text_shards_mix(client, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pandas.DataFrame(EDGES[:4000], columns=["source", "target"]).to_parquet("a.parquet")
    write_edges(tmp_path / "b.txt", EDGES[3000:])
    assert_as_on_one_machine(client, ["a.parquet", "b.txt"])


@pytest.mark.parametrize("convert", [int, str, "v{}".format, lambda v: 1000 - 7 * v])
def test_a_dask_dataframe_is_colored_as_its_table(client, convert):
    table = pandas.DataFrame(EDGES, columns=["a", "b"]).map(convert).assign(weight=0.5)
    frame = dask_frame.from_pandas(table, npartitions=5)
    assert_as_on_one_machine(client, frame, table, columns=["a", "b"])


def test_a_dask_array_has_the_vertices_up_to_its_largest(client):
    edges = 2 * EDGES
    array = dask_array.from_array(edges, chunks=(1000, 1))
    assert assert_as_on_one_machine(client, array, edges)["vertices"] == 599
    assert assert_as_on_one_machine(client, array, edges, num_vertices=700)["vertices"] == 700
    with pytest.raises(InputError, match=r"partition \d: the array, row \d+: .* not below"):
        streamcolor.color(array, client=client, num_vertices=10)


def test_verify_runs_on_the_cluster(client, tmp_path):
    shards, colors = cut(tmp_path, 3), streamcolor.color(EDGES).to_dict()
    streamcolor.verify(shards, colors, client=client)
    u, v = EDGES[17].tolist()
    with pytest.raises(streamcolor.ImproperColoringError) as caught:
        streamcolor.verify(shards, colors | {u: 999, v: 999}, scheduler=client.scheduler.address)
    assert caught.value.edge == (u, v)


def test_an_error_on_a_worker_arrives_as_itself_and_frees_the_cluster(client, tmp_path):
    shards = cut(tmp_path, 3)
    shards[1].write_text("1 2\n2 3\n4\n")
    with pytest.raises(InputError, match=r"1\.txt, line 3"):
        streamcolor.color(shards, client=client)
    with pytest.raises(InputError, match=r"gone\.txt: there is no such file"):
        streamcolor.color([shards[0], tmp_path / "gone.txt"], client=client)
    streamcolor.color(shards[0], client=client)
    for _ in range(300):
        if not (held := [key for keys in client.has_what().values() for key in keys]):
            break
        time.sleep(0.1)
    assert (held, client.status) == ([], "running")


def test_a_run_that_ends_in_mid_fetch_leaves_the_users_client_working(client, monkeypatch, caplog):
    queued, fetch = threading.Event(), client._gather_remote

    async def delayed_fetch(*arguments):
        queued.set()
        await asyncio.sleep(0.2)
        return await fetch(*arguments)

    monkeypatch.setattr(client, "_gather_remote", delayed_fetch)
    cluster = Cluster(client, pytest.fail)
    arrivals = cluster.arrivals()
    arrivals.expect("ours", cluster.submit(abs, [], -1))
    assert queued.wait(60)
    cluster.close()
    assert client.submit(abs, -2).result(60) == 2
    assert "Couldn't gather" not in caplog.text


def test_a_plain_hook_algorithm_is_refused_by_name(client, tmp_path):
    class Plain:
        @hookimpl
        def on_edge(self, edges):
            pytest.fail("the edges came to one process")

        @hookimpl
        def on_query(self):
            return []

    with pytest.raises(UsageError, match="Plain cannot run on Dask"):
        streamcolor.color(cut(tmp_path, 2), Plain, client=client)


def test_the_report_counts_the_bytes_of_each_pass(client, tmp_path):
    edges = random_graph(50_000, 400_000)
    shards = [write_edges(tmp_path / f"{index}.txt", edges[index::2]) for index in range(2)]
    report = streamcolor.color(shards, "deterministic", client=client).report
    passes = report["cluster"]["passes"]
    assert len(passes) == report["passes"] + 2
    # The degrees go from one worker to the other, and on through the scheduler.
    assert passes[0]["bytes_back"] % (8 * report["vertices"]) == 0
    assert passes[0]["bytes_back"] >= 3 * 8 * report["vertices"]
    assert passes[1]["bytes_out"] // (3 * report["vertices"]) == 72


def test_a_checkpoint_resumes_on_the_cluster(client, tmp_path):
    class Stop(Progress):
        def start(self, title, total, unit):
            if title.startswith("Pass 4"):
                raise KeyboardInterrupt

    options = {"client": client, "checkpoint": tmp_path / "checkpoint"}
    with pytest.raises(KeyboardInterrupt):
        color_job(cut(tmp_path, 2), "deterministic", False, options, Stop())
    again = streamcolor.color(cut(tmp_path, 4), "deterministic", **options)
    assert again.report["resumed_passes"] == 3
    assert again.to_dict() == streamcolor.color(EDGES, "deterministic").to_dict()


def killing(marker, before=lambda: None):
    """A contract whose rider kills the first worker that shows it an edge, in the third pass."""

    class Kill(Fold):
        def empty(self):
            return {}

        def add_edges(self, state, edges):
            try:
                os.close(os.open(marker, os.O_CREAT | os.O_EXCL))
            except FileExistsError:
                return
            os.kill(os.getpid(), signal.SIGKILL)

    class Killing(streamcolor.Contract):
        passes = 0

        @hookimpl
        def on_pass_start(self):
            self.passes += 1
            if self.passes == 3:
                before()
                self.ride_along(Kill(), lambda _state: None)

    return Killing()


def test_a_worker_killed_in_a_pass_changes_nothing(client, tmp_path):
    shards, before = cut(tmp_path, 4), set(client.run(os.getpid).values())
    contracts = [True, killing(tmp_path / "killed")]
    found = streamcolor.color(shards, "deterministic", contracts=contracts, client=client)
    client.wait_for_workers(2, timeout=120)
    assert len(before - set(client.run(os.getpid).values())) == 1
    assert found.to_dict() == streamcolor.color(shards, "deterministic").to_dict()


def test_a_shard_that_changed_is_not_used_to_restore_a_partition(client, tmp_path):
    path = write_edges(tmp_path / "0.txt", EDGES)
    users_own = client.submit(abs, -7)
    contract = killing(tmp_path / "killed", lambda: write_edges(path, EDGES[::-1]))
    with small_pieces(), pytest.raises(InputError, match=r"0\.txt changed during the run"):
        streamcolor.color(path, "deterministic", contracts=contract, client=client)
    client.wait_for_workers(2, timeout=120)
    assert users_own.result() == 7


@pytest.mark.parametrize("most_hands", [2048, 0], ids=["tasks", "peer-to-peer"])
def test_a_lost_worker_costs_only_its_own_shards(client, tmp_path, monkeypatch, most_hands):
    monkeypatch.setattr(shuffling, "_MOST_HANDS", most_hands)
    scheduler, parsed, held = client.cluster.scheduler, collections.Counter(), {}

    class Count(distributed.SchedulerPlugin):
        def transition(self, key, start, finish, *_, **__):
            parsed[key] += (start, finish) == ("processing", "memory") and "_parse-" in key

    def look():
        for worker, keys in client.has_what().items():
            held[worker] = {key for key in keys if "_deal-" in key}

    path, contract = write_edges(tmp_path / "g.txt", EDGES), killing(tmp_path / "killed", look)
    scheduler.add_plugin(Count(), name="count")
    try:
        with small_pieces():
            found = streamcolor.color(path, "deterministic", contracts=contract, client=client)
    finally:
        scheduler.remove_plugin("count")
    client.wait_for_workers(2, timeout=120)
    (lost,) = [keys for worker, keys in held.items() if worker not in client.nthreads()]
    (kept,) = [keys for worker, keys in held.items() if worker in client.nthreads()]
    again = sum(count - 1 for count in parsed.values() if count)
    assert len(lost - kept) <= again <= len(lost) < len(lost | kept) == 10
    assert found.to_dict() == streamcolor.color(path, "deterministic").to_dict()


def test_a_lost_worker_s_share_of_a_packed_file_is_restored(client, tmp_path):
    edges = random_graph(2000, 100_000)
    path = write_edges(tmp_path / "g.gz", edges)
    path.write_bytes(gzip.compress(path.read_bytes()))
    options = {"algorithm": "deterministic", "memory": "4MB"}
    with small_pieces("128KB"):
        contract = killing(tmp_path / "killed")
        found = streamcolor.color(path, contracts=contract, client=client, **options)
    client.wait_for_workers(2, timeout=120)
    assert (tmp_path / "killed").exists()
    assert found.report["cluster"]["shards"] > 3
    assert found.to_dict() == streamcolor.color(path, **options).to_dict()


def test_a_scheduler_that_goes_away_ends_the_run(tmp_path):
    with start_local_cluster(1) as local:

        class Closing(FoldAlgorithm):
            def passes(self, graph, run):
                local.close()
                yield from ()
                return np.arange(graph.num_vertices)

        with pytest.raises(StreamColorError, match="scheduler was lost"):
            streamcolor.color(cut(tmp_path, 1), Closing, scheduler=local.scheduler_address)


def test_scheduler_local_starts_a_cluster_quietly(tmp_path, cli):
    shards, report = cut(tmp_path, 3), tmp_path / "report.json"
    flags = ["--scheduler", "local", "--workers", 2, "--report", report, "-q"]
    done = run_process("color", *shards, *flags)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout == cli("color", *shards).out
    assert json.loads(report.read_text())["cluster"]["workers"] == 2


def test_a_local_cluster_listens_on_loopback_only(client):
    import psutil

    processes = [psutil.Process(pid) for pid in [os.getpid(), *client.run(os.getpid).values()]]
    sockets = [one for process in processes for one in process.net_connections()]
    assert {one.laddr.ip for one in sockets if one.status == "LISTEN"} == {"127.0.0.1"}


def test_local_workers_leave_ctrl_c_to_the_client(client):
    assert set(client.run(signal.getsignal, signal.SIGINT).values()) == {signal.SIG_IGN}
    assert os.getpgrp() not in client.run(os.getpgrp).values()


def test_an_unreachable_scheduler_is_a_clear_error(tmp_path, cli):
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"tcp://127.0.0.1:{server.getsockname()[1]}"
    done = cli("color", *cut(tmp_path, 1), "--scheduler", address)
    assert done.status == 2
    assert f"cannot reach a Dask scheduler at {address} within 5 s" in done.err
