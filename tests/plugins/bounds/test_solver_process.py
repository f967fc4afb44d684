"""The solver's process: how it starts, and that it never outlives the run."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import streamcolor
from proof_support import (
    mycielski,
    prove,
    with_spokes,
)
from support import (
    COMMAND,
    reset_signals,
    signals_named,
    write_edges,
)


def test_an_interrupted_pass_ends_the_solver_and_keeps_the_bound(monkeypatch):
    started, popen = [], subprocess.Popen

    def recorded(*arguments, **settings):
        started.append(popen(*arguments, **settings))
        return started[-1]

    class Interrupts:
        @streamcolor.hookimpl
        def on_pass_start(self):
            if len(started) > 1 and started[-1].poll() is None:
                raise KeyboardInterrupt

    monkeypatch.setattr(subprocess, "Popen", recorded)
    with pytest.raises(streamcolor.Interrupted) as raised:
        prove(with_spokes(mycielski(6)), memory="2MB", observers=[Interrupts()])
    assert None not in [process.returncode for process in started]
    assert 3 <= raised.value.coloring.report["lower_bound"] < 6


def test_a_solver_that_cannot_start_leaves_the_coloring(monkeypatch, caplog, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "no-python"))
    assert prove(mycielski(4))["colors"] == 4
    assert "the solver could not be started" in caplog.text


def children_of(process):
    lists = Path(f"/proc/{process.pid}/task").glob("*/children")
    return [int(child) for path in lists for child in path.read_text().split()]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@pytest.mark.slow
@pytest.mark.skipif(not Path("/proc/thread-self/children").exists(), reason="it reads /proc")
@pytest.mark.parametrize("number", signals_named("SIGINT", "SIGTERM", "SIGKILL"))
def test_the_solver_never_outlives_the_run(number, cli, tmp_path):
    graph = write_edges(tmp_path / "g.txt", mycielski(8))
    files = ["-o", tmp_path / "colors.tsv", "--report", tmp_path / "report.json"]
    command = [
        *COMMAND,
        "color",
        graph,
        "--prove",
        *files,
        "--certificate",
        tmp_path / "bound.cert",
    ]
    with subprocess.Popen(command, preexec_fn=reset_signals, start_new_session=True) as process:
        # Each bound has a solver of its own, so a third one means that the first bound is checked.
        solvers = set()
        while len(solvers) < 3 and process.poll() is None:
            solvers.update(children_of(process))
            time.sleep(0.005)
        os.killpg(process.pid, number)
    while number == signal.SIGKILL and any(map(is_running, solvers)):
        time.sleep(0.05)
    assert not any(map(is_running, solvers))
    if number != signal.SIGKILL:
        report = json.loads(files[3].read_text())
        assert report["interrupted"]
        assert 4 <= report["lower_bound"] < report["colors"]
        assert cli("verify", graph, "--coloring", files[1], *command[-2:]).status == 0


@pytest.mark.slow
def test_a_script_needs_no_guard_and_a_check_needs_no_solver(tmp_path):
    graph, path = write_edges(tmp_path / "g.txt", mycielski(5)), tmp_path / "bound.cert"
    script = tmp_path / "script.py"
    script.write_text(
        "import sys, streamcolor\nprint('began')\n"
        f"streamcolor.color({str(graph)!r}, prove=True, certificate={str(path)!r})\n"
        "sys.modules['pysat'] = sys.modules['pysolvers'] = None\n"
        f"streamcolor.verify({str(graph)!r}, certificate={str(path)!r})\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert done.stdout == "began\n"
