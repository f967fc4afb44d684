"""Limits on the memory of a process, and of its container."""

import json
import subprocess
import sys
import tracemalloc

import pytest

import streamcolor
from streamcolor import UsageError
from streamcolor._base import limits
from streamcolor._base.budget import MB, Budget
from streamcolor._cli.options import report_writer
from support import needs_linux

GROUPS = {
    "a group above": ("0::/a/b", "/", "cgroup2 none rw", "a/memory.max"),
    "its own namespace": ("0::/", "/", "cgroup2 none rw", "memory.max"),
    "version 1": ("4:memory:/a/b", "/", "cgroup none rw,memory", "a/b/memory.limit_in_bytes"),
    "docker": ("4:memory:/id", "/id", "cgroup none rw,memory", "memory.limit_in_bytes"),
}


@pytest.fixture(params=GROUPS)
def container(request, tmp_path, monkeypatch):
    """One of 200 MB, in which the process holds 50 MB."""
    group, root, kind, file = GROUPS[request.param]
    (tmp_path / "groups/a/b").mkdir(parents=True)
    (tmp_path / "groups/a/b/memory.max").write_text("max\n")
    (tmp_path / "groups/memory.limit_in_bytes").write_text("9223372036854771712\n")
    (tmp_path / "groups" / file).write_text(f"{200 * MB}\n")
    (tmp_path / "cgroup").write_text(f"3:cpu:/other\n{group}\n")
    (tmp_path / "mountinfo").write_text(f"40 36 0:36 {root} {tmp_path}/groups rw - {kind}\n")
    (tmp_path / "status").write_text("RssAnon:\t   51200 kB\n")
    monkeypatch.setattr(limits, "_PROCESS", tmp_path)


@needs_linux
@pytest.mark.parametrize("memory", [None, "16MB", "8GB"])
def test_a_containers_limit_bounds_the_budget_and_is_named(container, tmp_path, memory):
    assert streamcolor.color([(1, 2)], memory=memory).num_colors == 2
    assert Budget.of(memory).total == (16 if memory == "16MB" else 96) * MB
    assert Budget.of("8GB").share(100 * MB, 20 * MB, "a need that just fits") >= 20 * MB
    (file := tmp_path / "g.col").write_text("p edge 20000000 1\ne 1 2\n")
    with pytest.raises(UsageError, match="this container is limited to 200MB, which leaves 134MB"):
        streamcolor.color(file, memory=memory)


@needs_linux
@pytest.mark.slow
@pytest.mark.parametrize(
    ("limit", "vertices", "expected"),
    [
        ("-v 900000", 3, "2 colors"),
        ("-v 900000", 90_000_000, "the address space (ulimit -v) is limited to 878MB"),
        ("-d 900000", 90_000_000, "the data segment (ulimit -d) is limited to 878MB"),
        ("-v 200000", 3, "the memory ran out, since the address space"),
    ],
)
def test_a_limit_on_the_process_brings_a_refusal(limit, vertices, expected):
    done = subprocess.run(
        ["sh", "-c", f'ulimit {limit}; exec "$0" -m streamcolor color -', sys.executable],
        input=f"p edge {vertices} 1\ne 1 2\n",
        capture_output=True,
        text=True,
    )
    assert expected in done.stderr
    assert done.returncode == (0 if expected == "2 colors" else 2)


def test_an_allocation_that_fails_is_a_refusal(cli, monkeypatch):
    monkeypatch.setattr("streamcolor._cli.results.write", lambda *_, **__: bytearray(1 << 60))
    done = cli("color", "-", stdin="1 2\n")
    assert (done.status, "error: the memory ran out" in done.err) == (2, True)


def test_a_report_is_not_held_whole(tmp_path):
    report = {"clique": [f"item {at}" for at in range(50_000)]}
    with open(tmp_path / "report.json", "wb") as stream:
        tracemalloc.start()
        report_writer(report)(stream)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert peak < 200_000
    assert json.loads((tmp_path / "report.json").read_text()) == report
