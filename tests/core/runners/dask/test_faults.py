"""A cluster that cannot do the work ends the run with the reason. All of it is on loopback."""

import contextlib
import os
import signal
import subprocess
import sys

import numpy as np
import pytest

import streamcolor
from streamcolor import FoldAlgorithm, StreamColorError, UsageError
from streamcolor._runners.dask import cluster
from streamcolor._runners.dask.connection import start_local_cluster
from support import random_graph, write_edges

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.slow

LACKS_IT = "sys.modules['streamcolor'] = None"
IS_OLDER = """
from importlib import metadata
version = metadata.version
metadata.version = lambda name: '0.0.1' if name == 'streamcolor' else version(name)
"""
NODE = """
import asyncio, sys
{prelude}
import distributed
async def main():
    async with distributed.{node}host='127.0.0.1', dashboard_address='127.0.0.1:0') as node:
        print(node.address, flush=True)
        await node.finished()
asyncio.run(main())
"""


@contextlib.contextmanager
def machine(scheduler=None, prelude=""):
    """A process with a worker of that scheduler, or else a scheduler. It has an `address`."""
    node = f"Worker({scheduler!r}, nthreads=1, " if scheduler else "Scheduler(port=0, "
    command = [sys.executable, "-c", NODE.format(prelude=prelude, node=node)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        try:
            process.address = process.stdout.readline().decode().strip()
            yield process
        finally:
            process.kill()


@pytest.fixture
def graph(tmp_path):
    return write_edges(tmp_path / "g.txt", random_graph(50, 300))


@pytest.fixture
def empty():
    with start_local_cluster(0) as local:
        yield local.scheduler_address


@pytest.fixture(autouse=True)
def deadline():
    """A run that hangs fails its test."""

    def fail(*_):
        pytest.fail("it hangs")

    before = signal.signal(signal.SIGALRM, fail)
    signal.alarm(120)
    yield
    signal.alarm(0)
    signal.signal(signal.SIGALRM, before)


def waiting(time):
    return dask.config.set({"streamcolor.wait": time})


def doing(action):
    """An algorithm that does this between the degrees and the verifying pass."""

    class Acting(FoldAlgorithm):
        def passes(self, graph, run):
            action()
            yield from ()
            return np.arange(graph.num_vertices)

    return Acting


@pytest.mark.parametrize(
    ("prelude", "expected"),
    [(LACKS_IT, "cannot load streamcolor"), (IS_OLDER, "has streamcolor 0.0.1, and this machine")],
    ids=["lacks it", "is older"],
)
def test_a_worker_that_differs_is_named_and_gets_no_task(graph, empty, prelude, expected):
    with machine(empty, prelude) as worker, distributed.Client(empty, set_as_default=False) as own:
        with pytest.raises(UsageError, match=f"worker {worker.address} {expected}"):
            streamcolor.color(graph, scheduler=empty)
        assert own.run(lambda dask_worker: dask_worker.state.executed_count) == {worker.address: 0}


def test_a_worker_that_joins_without_streamcolor_is_named_and_lives_on(graph, empty, monkeypatch):
    # The client does not look again by itself, so the worker gets a task first.
    monkeypatch.setattr(cluster, "_SECONDS_BETWEEN_LOOKS", 1000)
    with contextlib.ExitStack() as stack:
        joined = []
        gather = cluster.Cluster.gather

        def join_first(*arguments):
            joined.append(stack.enter_context(machine(empty, LACKS_IT)))
            return gather(*arguments)

        monkeypatch.setattr(cluster.Cluster, "gather", join_first)
        with pytest.raises(UsageError, match="cannot load streamcolor") as caught:
            streamcolor.color(graph, scheduler=empty)
        assert joined[0].address in str(caught.value)
        assert joined[0].poll() is None


def test_a_scheduler_without_streamcolor_is_named(graph):
    with machine(prelude=LACKS_IT) as scheduler:
        expected = f"scheduler {scheduler.address} cannot load streamcolor"
        with pytest.raises(UsageError, match=expected):
            streamcolor.color(graph, scheduler=scheduler.address)


def test_a_cluster_with_no_workers_is_given_up_after_the_stated_wait(graph, empty, caplog):
    expected = "no workers yet, and the run has waited for 1 s"
    with (
        waiting("1s"),
        pytest.raises(StreamColorError, match=expected),
    ):
        streamcolor.color(graph, scheduler=empty)
    assert "The run waits for up to 1 s" in caplog.text


def test_losing_the_last_worker_ends_the_run(graph, empty, caplog):
    expected = "no workers left, and the run has waited"
    with machine(empty) as worker, waiting("1s"), pytest.raises(StreamColorError, match=expected):
        streamcolor.color(graph, doing(worker.kill), scheduler=empty)
    assert "no workers left. The run waits" in caplog.text


def test_an_adaptive_cluster_starts_from_no_workers(graph):
    with start_local_cluster(0) as local:
        local.adapt(minimum=0, maximum=1, interval="100ms", wait_count=1000)
        found = streamcolor.color(graph, scheduler=local.scheduler_address)
    assert found.to_dict() == streamcolor.color(graph).to_dict()


def test_a_scheduler_that_stops_answering_ends_the_run(graph, monkeypatch):
    monkeypatch.setattr(cluster, "_LEAST_SECONDS_FOR_THE_SCHEDULER", 5)
    with machine() as scheduler, machine(scheduler.address):
        freezing = doing(lambda: os.kill(scheduler.pid, signal.SIGSTOP))
        with waiting("1s"), pytest.raises(StreamColorError, match="has not answered for 5 s"):
            streamcolor.color(graph, freezing, scheduler=scheduler.address)


def test_a_setting_that_makes_no_sense_is_refused(graph, empty):
    expected = r"streamcolor\.wait is like '5 minutes', not 'soon'"
    with waiting("soon"), pytest.raises(UsageError, match=expected):
        streamcolor.color(graph, scheduler=empty)
