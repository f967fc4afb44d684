"""`color`, `verify` and the command line as a whole."""

import errno
import json
import os
import signal
import subprocess
import sys

import pytest

from streamcolor._cli.commands import _COMMANDS
from support import (
    COMMAND,
    CORPUS,
    needs_corpus,
    needs_posix,
    random_graph,
    reset_signals,
    run_process,
    signals_named,
    write_edges,
)

REPORT_KEYS = """format_version algorithm vertices edges max_degree colors passes self_loops
    repeated_edges verified seconds trace contracts"""


@pytest.fixture
def graph(tmp_path):
    return write_edges(tmp_path / "graph.txt", [(10, 2), (2, 7), (7, 2), (9, 9)])


def test_results_go_to_standard_output_and_the_rest_to_standard_error(cli, graph):
    result = cli("color", graph)
    assert (result.status, result.out) == (0, "vertex\tcolor\n2\t0\n7\t1\n9\t0\n10\t1\n")
    assert "dropped 1 self-loop and merged 1 repeated edge." in result.err
    assert "4 vertices, 2 edges (edgelist)" in result.err
    assert "2 colors (optimal), by greedy in 1 pass." in result.err
    assert cli("color", graph, "--quiet").err == ""


def test_shards_and_standard_input_are_one_graph(cli, graph):
    assert cli("color", graph, "-", stdin="7 10\n").out.endswith("7\t1\n9\t0\n10\t2\n")
    assert cli("color", "-", "--lists", "-", stdin="").status == 2


def test_the_report_has_the_promised_keys(cli, graph, tmp_path):
    assert cli("color", graph, "--contracts", "--report", tmp_path / "r.json").status == 0
    report = json.loads((tmp_path / "r.json").read_text())
    assert set(REPORT_KEYS.split()) <= set(report)
    assert (report["self_loops"], report["repeated_edges"], report["verified"]) == (1, 1, True)
    assert {"checks", "closest"} <= set(report["contracts"]["first-fit"])


def test_no_spool_is_honored_for_files_and_refused_for_pipes(cli, graph, tmp_path):
    result = cli("color", graph, "--no-spool", "-o", tmp_path / "out.tsv", "--report", "-")
    assert json.loads(result.out)["edge_store"] == "reread"
    refused = cli("color", "-", "--no-spool", stdin="1 2\n")
    assert (refused.status, refused.out) == (2, "")
    assert "only once" in refused.err


@needs_corpus
def test_verify_accepts_a_result_and_rejects_it_once_changed(cli, tmp_path):
    enron, out = CORPUS / "snap/email-Enron.txt.gz", tmp_path / "out.tsv"
    result = cli("color", enron, "--algorithm", "deterministic", "--contracts", "-o", out)
    assert result.status == 0
    assert "invariant" in result.err
    assert cli("verify", enron, "--coloring", out).status == 0
    header, _, second, *rest = out.read_text().splitlines()
    out.write_text("\n".join([header, f"0\t{second.split()[1]}", second, *rest]))
    rejected = cli("verify", enron, "--coloring", out)
    assert rejected.status == 1
    assert "the edge 0 - 1" in rejected.err


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["colour"], "Did you mean 'color'"),
        (["color", "missing.txt"], "missing.txt"),
        (["color", "graph.txt", "--algoritm", "x"], "--algorithm"),
        (["color", "graph.txt", "--algorithm", "determinstic"], "Did you mean 'deterministic'"),
        (["color", "graph.txt", "--beta", "1/2"], "does not take the option --beta"),
        (["color", "graph.txt", "--option", "effort"], "NAME=VALUE"),
        (["color", "graph.txt", "-o", "graph.txt"], "also an input"),
        (["color", "graph.txt", "-o", "a.tsv", "--report", "a.tsv"], "also another output"),
        (["color", "graph.txt", "--report", "-"], "both go to standard output"),
        (["color", "graph.txt", "-o", "nowhere/a.tsv"], "cannot write"),
        (["color", "graph.txt", "-o", "."], "folder"),
        (["verify", "graph.txt"], "--coloring"),
        (["verify", "graph.txt", "--coloring", "missing.tsv"], "missing.tsv"),
    ],
)
def test_bad_usage_exits_with_2_and_writes_nothing(cli, graph, monkeypatch, arguments, complaint):
    monkeypatch.chdir(graph.parent)
    before = graph.read_bytes()
    result = cli(*arguments)
    assert (result.status, result.out) == (2, "")
    assert complaint in result.err
    assert "Traceback" not in result.err
    assert (os.listdir(), graph.read_bytes()) == (["graph.txt"], before)


def test_debug_shows_the_traceback(cli):
    assert "Traceback" in cli("color", "missing.txt", "--debug").err


@pytest.mark.parametrize("failing_file", [1, 2])
def test_a_full_disk_leaves_earlier_files_whole(cli, graph, monkeypatch, failing_file):
    monkeypatch.chdir(graph.parent)
    for name in ("out.tsv", "r.json"):
        (graph.parent / name).write_text("earlier")
    calls = iter(range(1, 9))

    def sync(_):
        if next(calls) == failing_file:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", sync)
    result = cli("color", graph, "-o", "out.tsv", "--report", "r.json")
    assert result.status == 2
    assert "No space left" in result.err
    assert {p.name for p in graph.parent.iterdir() if p.read_text() == "earlier"} == {
        "out.tsv",
        "r.json",
    }
    assert len(os.listdir()) == 3


def test_help_and_import_do_not_load_numba():
    script = f"""
import sys
from streamcolor._cli import run
assert [run([*name, "--help"]) for name in [[], *([c] for c in {_COMMANDS})]].count(0) > 5
assert run(["--version"]) == 0
sys.exit("numba" in sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert "Resources:" in done.stdout
    assert "streamcolor 0." in done.stdout


def test_the_shell_completes_commands_flags_and_plugin_names(cli, monkeypatch):
    monkeypatch.setenv("_STREAMCOLOR_COMPLETE", "bash_complete")
    for words, expected in [
        ("streamcolor ver", "verify"),
        ("streamcolor color --memo", "--memory"),
        ("streamcolor color --algorithm det", "deterministic"),
    ]:
        monkeypatch.setenv("COMP_WORDS", words)
        monkeypatch.setenv("COMP_CWORD", str(words.count(" ")))
        assert cli().out == f"plain,{expected}\n"


@needs_posix
def test_a_terminal_gets_progress_and_no_color_is_honored(graph):
    def on_a_terminal(**variables):
        ours, theirs = os.openpty()
        environment = {**os.environ, "TERM": "xterm-256color", "NO_COLOR": "", **variables}
        command = [*COMMAND, "color", graph]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=theirs, env=environment):
            os.close(theirs)
            shown = b""
            try:
                while more := os.read(ours, 4096):
                    shown += more
            except OSError:
                os.close(ours)
        return shown

    plain = on_a_terminal(NO_COLOR="1")
    assert b"Verifying" in plain
    assert b"\x1b[38;" not in plain
    assert b"\x1b[38;" in on_a_terminal()


def test_a_closed_pipe_ends_the_run_quietly(tmp_path):
    path = write_edges(tmp_path / "graph.txt", random_graph(90_000, 90_000))
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, "color", path, "-q"], **pipes) as process:
        assert process.stdout.readline() == b"vertex\tcolor\n"
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 141


@pytest.mark.slow
@pytest.mark.parametrize("sent", signals_named("SIGINT", "SIGTERM", "SIGKILL"))
@needs_posix
def test_a_signal_leaves_no_scratch_file_and_no_output(tmp_path, sent):
    text = write_edges(tmp_path / "graph.txt", random_graph(5000, 1_000_000)).read_bytes()
    folder = tmp_path / "scratch"
    folder.mkdir()
    flags = ["--memory", "4MB", "--scratch", folder, "-o", folder / "out.tsv", "-q"]
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE}
    command = [*COMMAND, "color", "-", *flags]
    with subprocess.Popen(command, preexec_fn=reset_signals, **pipes) as process:
        process.stdin.write(text)
        process.stdin.flush()
        process.send_signal(sent)
        assert process.wait(60) in (128 + sent, -signal.SIGKILL)
        assert process.stderr.read() == b""
    assert not list(folder.iterdir())


@pytest.mark.slow
def test_only_the_first_run_says_that_it_is_compiling(graph, tmp_path):
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    first, second = (run_process("color", graph, env=environment) for _ in range(2))
    assert first.stderr.count("Compiling") == 1
    assert "Compiling" not in second.stderr
    assert first.stdout == second.stdout != ""
