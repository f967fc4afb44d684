"""Workers of a real cluster are killed in mid-run, on loopback."""

import collections
import gzip
import os
import signal

import pytest

import streamcolor
from dask_support import EDGES, cut, small_pieces
from streamcolor import Fold, InputError, hookimpl
from streamcolor._runners.dask import shuffling
from support import random_graph, write_edges

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.slow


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


@pytest.mark.parametrize("most_portions", [2048, 0], ids=["tasks", "peer-to-peer"])
def test_a_lost_worker_costs_only_its_own_shards(client, tmp_path, monkeypatch, most_portions):
    monkeypatch.setattr(shuffling, "_MOST_PORTIONS", most_portions)
    scheduler, parsed, held = client.cluster.scheduler, collections.Counter(), {}

    class Count(distributed.SchedulerPlugin):
        def transition(self, key, start, finish, *_, **__):
            parsed[key] += (start, finish) == ("processing", "memory") and "_parse-" in key

    def look():
        for worker, keys in client.has_what().items():
            held[worker] = {key for key in keys if "_split_shard-" in key}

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
