"""Fresh processes, stopped by signals at any moment."""

import contextlib
import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from streamcolor._plugins import registry
from support import (
    COMMAND,
    assert_proper,
    needs_linux,
    random_graph,
    reset_signals,
    signals_named,
    write_edges,
)

pytestmark = [pytest.mark.slow, needs_linux]

VERTICES = 5000
ENDLESS = ["--effort", "100000000"]
# It leaves a mark once the algorithm has a coloring to keep.
MARKING = """
import pathlib, sys, threading, time
from streamcolor import declared
from streamcolor._cli import main
from streamcolor_plugins.algorithms.greedy import Greedy

class Marked(Greedy):
    def __setattr__(self, name, value):
        super().__setattr__(name, value)
        if name == "best_so_far" and value is not None:
            pathlib.Path("mark").touch()

sys.argv += ["--algorithm", "__main__:Marked"]
main()
"""


@pytest.fixture(scope="module")
def graph(tmp_path_factory):
    edges = random_graph(VERTICES, 100_000)
    return edges, write_edges(tmp_path_factory.mktemp("graph") / "graph.txt", edges)


@contextlib.contextmanager
def running(command, folder, ignored=(), **settings):
    command = [*command, "-o", "colors.tsv", "--report", "report.json"]
    settings.setdefault("stderr", subprocess.PIPE)
    settings["preexec_fn"] = lambda: reset_signals(ignored)
    with subprocess.Popen(command, cwd=folder, **settings) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition, process):
    deadline = time.monotonic() + 300
    while not condition():
        assert process.poll() is None
        assert time.monotonic() < deadline
        time.sleep(0.001)


def has_reached_main(process):
    """Before that, it is Python's own start-up that a signal interrupts."""
    caught = re.search(r"SigCgt:\s*(\w+)", Path(f"/proc/{process.pid}/status").read_text())[1]
    return int(caught, 16) >> (signal.SIGTERM - 1) & 1


def check_outputs(folder, edges):
    """The report, if there is one. The folder must hold a whole, proper result or nothing."""
    names = set(os.listdir(folder)) - {"mark"}
    if not names:
        return None
    assert names == {"colors.tsv", "report.json"}
    labels, colors = np.loadtxt(folder / "colors.tsv", np.int64, skiprows=1).T
    assert labels.tolist() == list(range(VERTICES))
    assert_proper(edges, colors)
    return json.loads((folder / "report.json").read_text())


def improving(graph, folder, **settings):
    return running([sys.executable, "-c", MARKING, "color", graph[1], *ENDLESS], folder, **settings)


@pytest.mark.parametrize("number", signals_named("SIGINT", "SIGTERM", "SIGHUP"))
def test_a_signal_sent_twice_as_by_timeout_keeps_the_best_coloring(number, graph, tmp_path):
    with improving(graph, tmp_path) as process:
        wait_until((tmp_path / "mark").exists, process)
        for _ in range(2):
            process.send_signal(number)
            time.sleep(0.002)
        assert b"best coloring so far was written" in process.communicate(timeout=120)[1]
    # An echo that comes as Python shuts down ends it by the signal, which a shell reports alike.
    assert process.returncode in (128 + number, -number)
    assert check_outputs(tmp_path, graph[0])["interrupted"]


def test_a_terminal_that_is_gone_does_not_keep_the_coloring_from_its_file(graph, tmp_path):
    window, terminal = os.openpty()
    os.set_blocking(window, False)

    def marked():
        with contextlib.suppress(BlockingIOError):
            os.read(window, 1 << 16)
        return (tmp_path / "mark").exists()

    with improving(graph, tmp_path, stderr=terminal) as process:
        wait_until(marked, process)
        os.close(terminal)
        os.close(window)
        process.send_signal(signal.SIGHUP)
        assert process.wait(120) == 129
    assert check_outputs(tmp_path, graph[0])["interrupted"]


def test_under_nohup_a_hangup_is_ignored(graph, tmp_path):
    with running([*COMMAND, "color", graph[1]], tmp_path, [signal.SIGHUP]) as process:
        wait_until(lambda: has_reached_main(process), process)
        process.send_signal(signal.SIGHUP)
        assert process.wait(120) == 0


def processor_seconds(process):
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def has_ended(process):
    """Unlike `poll`, this leaves the process's figures in /proc."""
    return os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT) is not None


def run_for(process, seconds):
    """Wait until the process has ended, or has worked so long. Gives the time that it has worked.

    Processor time stands in for the clock, so that a busy machine changes nothing.
    """
    deadline = time.monotonic() + 120
    while not has_ended(process) and processor_seconds(process) < seconds:
        assert time.monotonic() < deadline, "it hangs"
        time.sleep(0.003)
    return processor_seconds(process)


def test_no_moment_is_a_bad_one_for_a_signal(graph, tmp_path):
    """100 seeded moments, over every installed algorithm. A fifth have an empty cache."""
    jobs = [["--algorithm", name] for name in registry.names("algorithms") if name != "auto"]
    jobs += [["--effort", "5"], ["--memory", "2MB"], ENDLESS]
    random, lengths, outcomes, slowest = np.random.default_rng(15), {}, [], 0
    for index, flags in enumerate(jobs[:-1]):
        for _ in range(2):  # The first run fills the cache.
            with running([*COMMAND, "color", graph[1], *flags], tmp_path) as process:
                lengths[index] = run_for(process, np.inf)
                assert process.wait() == 0, process.stderr.read()
    for moment in range(100):
        index, number = moment % len(jobs), random.choice([signal.SIGINT, signal.SIGTERM])
        folder, environment = tmp_path / f"run-{moment}", dict(os.environ)
        folder.mkdir()
        length = lengths.get(index, 2 * lengths[0])
        if moment // len(jobs) % 5 == 0:
            environment["NUMBA_CACHE_DIR"], length = str(tmp_path / f"cache-{moment}"), 7
        command = [*COMMAND, "color", graph[1], *jobs[index]]
        with running(command, folder, env=environment) as process:
            wait_until(lambda: has_reached_main(process), process)
            sent_at = run_for(process, random.uniform(0, length))
            os.kill(process.pid, number)
            taken = run_for(process, sent_at + 30) - sent_at
            errors = process.communicate(timeout=1)[1].decode()
        case = f"{jobs[index]}, signal {number} after {sent_at} s: {errors}"
        report = check_outputs(folder, graph[0])
        assert not re.search("Traceback|Exception|error", errors), case
        assert process.returncode == 128 + number or report, case
        assert process.returncode in (0, 128 + number, -number), case
        assert taken < 2 + (report["timings"]["verifying"] if report else 0), case
        outcomes.append("nothing" if not report else "kept" if "interrupted" in report else "done")
        slowest = max(slowest, taken)
    print({kind: outcomes.count(kind) for kind in set(outcomes)}, f"slowest: {slowest:.2f} s")
    assert outcomes.count("nothing") >= 50
    assert "kept" in outcomes
