"""Starting a cluster, reaching one, and leaving it. All of it is on loopback."""

import asyncio
import json
import os
import signal
import socket
import threading

import numpy as np
import pytest

import streamcolor
from dask_support import cut
from streamcolor import FoldAlgorithm, StreamColorError
from streamcolor._runners.dask.cluster import Cluster
from streamcolor._runners.dask.connection import start_local_cluster
from support import run_process

pytest.importorskip("distributed")
pytestmark = pytest.mark.slow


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
