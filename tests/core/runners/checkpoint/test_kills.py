import contextlib
import json
import os
import random
import subprocess
import time

import numpy as np
import pytest

from support import COMMAND, assert_proper, random_graph, write_edges

pytestmark = pytest.mark.slow


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "checkpoint"


@pytest.mark.parametrize("full", ["scratch", "checkpoint", "output"])
def test_a_limit_on_file_size_leaves_earlier_files_whole(tmp_path, folder, full):
    resource = pytest.importorskip("resource")
    edges = random_graph(2000, 200_000) if full != "output" else np.arange(100_000).reshape(-1, 2)
    graph, output = write_edges(tmp_path / "graph.txt", edges), tmp_path / "colors.tsv"
    flags = {"scratch": ["--memory", "1MB"], "checkpoint": ["--checkpoint", folder], "output": []}
    command = [*COMMAND, "color", graph, "-o", output, "--scratch", tmp_path, *flags[full]]
    subprocess.run(command, check=True, capture_output=True)
    before = contents(tmp_path)
    failed = subprocess.run(
        command,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000)),
        capture_output=True,
        text=True,
    )
    assert (failed.returncode, "too large" in failed.stderr) == (2, True)
    assert contents(tmp_path) == before


def test_twenty_kills_change_nothing_and_leave_nothing(tmp_path, folder):
    edges = random_graph(5000, 400_000)
    graph, output = write_edges(tmp_path / "graph.txt", edges), tmp_path / "colors.json"
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    command = [*COMMAND, "color", graph, "--algorithm", "deterministic", "--memory", "4MB"]
    command += ["--scratch", scratch, "--checkpoint", folder, "-o", output, "-q"]
    subprocess.run(command, check=True)
    expected = output.read_bytes()
    output.unlink()
    chance, kills, progress = random.Random(9), 0, set()

    def saved():
        with contextlib.suppress(FileNotFoundError):
            return set(os.listdir(folder)) - {"streamcolor-draft"}
        return set()

    while kills < 20:
        before = saved()
        with subprocess.Popen(command) as process:
            # Start-up takes most of a run, so most of the waits begin with the first new file.
            anywhere = kills % 4 == 0
            while not anywhere and process.poll() is None and not saved() - before:
                time.sleep(0.001)
            time.sleep(chance.uniform(0, 1 if anywhere else 0.02))
            process.kill()
        assert process.returncode in (0, -9)
        assert not output.exists() or output.read_bytes() == expected
        kills += process.returncode != 0
        progress.add(len(saved()))
    subprocess.run(command, check=True)
    assert len(progress) > 3
    assert output.read_bytes() == expected
    assert not folder.exists() or not os.listdir(folder)
    assert not os.listdir(scratch)
    assert_proper(edges, list(json.loads(expected).values()))
