"""Whole runs, with the second party in a process of its own."""

import json
import os
import shlex
import subprocess
import sys

import pytest

import streamcolor
from support import COMMAND, assert_proper, needs_posix, random_graph, write_edges

EDGES = random_graph(200, 3000)

# Like ssh, it joins its arguments and hands them to a shell. It also keeps what crosses.
REMOTE = """#!/bin/sh
shift
cd "$(dirname "$0")/there" || exit 255
echo "$@" > ../command
tee ../to-bob | sh -c "$*" | tee ../to-alice
"""


@pytest.fixture
def halves(tmp_path):
    return write_edges(tmp_path / "a.txt", EDGES[::2]), write_edges(tmp_path / "b.txt", EDGES[1::2])


def python(code):
    """A `--remote` that runs this code in place of the second party."""
    return shlex.join([sys.executable, "-c", code])


def test_two_processes_give_the_deterministic_coloring(halves, tmp_path, cli):
    output = tmp_path / "colors.tsv"
    alice = halves[0].read_text() + "7 7\n"
    halves[1].write_text(halves[1].read_text() + "8 8\n9 9\n")
    done = cli("two-party", "-", halves[1], "-o", output, "--report", "-", stdin=alice)
    assert done.status == 0
    assert output.read_text() == cli("color", *halves, "--algorithm", "deterministic").out
    report = json.loads(done.out)
    assert report["epochs"] > 1
    assert (report["rounds"], report["self_loops"]) == (report["passes"] + 5, 3)
    assert f"the second party: {halves[1]}: dropped 2 self-loops" in done.err


@needs_posix
def test_a_remote_party_gets_its_file_name_as_text(halves, tmp_path, cli):
    script, there = tmp_path / "not ssh", tmp_path / "there"
    script.write_text(REMOTE)
    script.chmod(0o755)
    there.mkdir()
    name = "-it's $(touch oops); *.txt"
    write_edges(there / name, EDGES)
    output = tmp_path / "colors.json"
    flags = ["--remote", f"'{script}' host", "--remote-program", shlex.join(COMMAND)]
    done = cli("two-party", *flags, "-o", output, "--report", "-", "--", halves[0], name)
    assert done.status == 0
    assert os.listdir(there) == [name]
    assert (tmp_path / "command").read_text().split() == [*COMMAND, "two-party", "--second-party"]
    report = json.loads(done.out)
    crossed = sum((tmp_path / name).stat().st_size for name in ("to-bob", "to-alice"))
    assert report["bytes_sent"] == crossed
    # Alice's edges are Bob's too, and count twice.
    assert report["edges"] == len(EDGES) + len(EDGES[::2])
    assert_proper(EDGES, list(json.loads(output.read_text()).values()))
    streamcolor.verify(EDGES, output)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("bad.txt", "the second party: bad.txt, line 3"),
        ("missing.txt", "the second party: missing.txt: there is no such file"),
        pytest.param("/dev/stdin", "carries the protocol", marks=needs_posix),
        ("-", "carries the protocol"),
    ],
)
def test_the_second_partys_bad_input_is_reported(halves, cli, monkeypatch, name, expected):
    monkeypatch.chdir(halves[0].parent)
    halves[0].with_name("bad.txt").write_text("1 2\n2 3\n4\n")
    done = cli("two-party", halves[0], name, "-o", "colors.tsv")
    assert (done.status, done.err.count("error:")) == (2, 1)
    assert expected in done.err
    assert not os.path.exists("colors.tsv")


@pytest.mark.parametrize(
    ("remote", "expected"),
    [
        (python("raise SystemExit(3)"), "ended before the protocol did. Its exit status: 3"),
        (python("raise SystemExit(127)"), "--remote-program"),
        (python("import time; time.sleep(600)"), "no sign of life for 2 s"),
        (python("print('Welcome to this machine!')"), "must print nothing"),
        ("/no/such/program", "cannot start the second party"),
        ("'", "is not a command"),
        (" ", "is empty"),
    ],
)
def test_a_party_that_does_not_start_gets_a_clear_error(halves, cli, remote, expected):
    done = cli(
        "two-party", *halves, "--remote", remote, "--timeout", 2 if "sleep" in remote else 30
    )
    assert (done.status, done.out) == (2, "")
    assert expected in done.err


def test_options_are_refused_before_anything_is_read(halves, cli):
    for flags, expected in [
        (["--format", "os:getcwd"], "only the name of an installed format"),
        (["--remote-program", "x"], "needs --remote"),
        (["--timeout", "nan"], "seconds"),
        (["-o", halves[1]], "also an input"),
    ]:
        done = cli("two-party", *halves, *flags)
        assert (done.status, expected in done.err) == (2, True)


DIES_IN_PASS_THREE = """
import os, signal, sys
from streamcolor._cli import main
from streamcolor._runners.two_party.channel import Channel

def send(self, *arguments, send=Channel.send):
    if self.rounds == 6:
        os.kill(os.getpid(), signal.{})
    send(self, *arguments)

Channel.send = send
del sys.argv[1]
main()
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("signal", "expected"), [("SIGKILL", "killed by signal 9"), ("SIGSTOP", "no sign of life")]
)
@needs_posix
def test_a_party_that_dies_or_stalls_midway_ends_the_run(halves, cli, signal, expected):
    remote = python(DIES_IN_PASS_THREE.format(signal))
    done = cli("two-party", *halves, "--remote", remote, "--timeout", 8)
    assert (done.status, done.out) == (2, "")
    assert expected in done.err


def test_the_second_party_ends_when_the_first_is_gone():
    done = subprocess.run([*COMMAND, "two-party", "--second-party"], input=b"", capture_output=True)
    assert (done.returncode, done.stderr) == (2, b"")
    assert b"the first party ended" in done.stdout
