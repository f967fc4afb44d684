"""Outputs that are not plain new files, and systems that are not Linux."""

import os
import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement

from streamcolor._base.storage.files import write_whole
from streamcolor._cli import options
from streamcolor._cli.commands import cli as commands
from support import COMMAND, ROOT, needs_linux, needs_posix, write_edges

COLORS = "vertex\tcolor\n1\t0\n2\t1\n"


@pytest.fixture
def graph(tmp_path):
    return write_edges(tmp_path / "graph.txt", [(1, 2)])


@pytest.fixture
def log(tmp_path):
    path = tmp_path / "log"
    path.write_text("earlier\n")
    return path


@needs_linux
def test_standard_streams_by_name_add_to_a_log(graph, log):
    command = [*COMMAND, "color", graph, "-q", "-o", "/dev/stdout", "--report", "/dev/stderr"]
    with log.open("a") as stream:
        subprocess.run(command, stdout=stream, stderr=stream, check=True)
        stream.write("later\n")
    text = log.read_text()
    assert text.startswith(f"earlier\n{COLORS}{{")
    assert text.endswith("}\nlater\n")


@needs_linux
@pytest.mark.parametrize("folder", ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd", "link"])
def test_a_descriptor_goes_on_from_where_it_stands(folder, cli, graph, log, tmp_path):
    with log.open("r+b", buffering=0) as stream:
        stream.seek(0, os.SEEK_END)
        name = f"{folder}/{stream.fileno()}"
        if folder == "link":
            (name := tmp_path / "link").symlink_to(f"/dev/fd/{stream.fileno()}")
        assert cli("color", graph, "-o", name).status == 0
        stream.write(b"later\n")
    assert log.read_text() == f"earlier\n{COLORS}later\n"


@needs_linux
def test_a_descriptor_of_another_process_is_added_to(cli, graph, log):
    with log.open("a") as out, subprocess.Popen("cat", stdin=subprocess.PIPE, stdout=out) as other:
        assert cli("color", graph, "-o", f"/proc/{other.pid}/fd/1").status == 0
    assert log.read_text() == f"earlier\n{COLORS}"


@needs_linux
def test_a_descriptor_that_cannot_serve_is_refused_before_any_work(cli, log):
    with log.open() as reading, log.open("a") as adding:
        for descriptor in (reading.fileno(), 987):
            done = cli("color", "no such graph", "-o", f"/dev/fd/{descriptor}")
            assert (done.status, "cannot write it" in done.err) == (2, True)
        name = f"/dev/fd/{adding.fileno()}"
        assert "also an input" in cli("color", log, "-o", name).err
        assert "another output" in cli("color", "graph", "-o", name, "--report", log).err
        assert "regular file" in cli("live", "--state", name, stdin="").err
    assert log.read_text() == "earlier\n"


def test_a_report_may_not_replace_the_file_that_takes_standard_output(cli, graph, log, monkeypatch):
    with log.open("a") as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", stream)
        done = cli("color", graph, "--report", log)
    assert (done.status, log.read_text()) == (2, "earlier\n")


@pytest.mark.skipif(os.name != "posix" or os.geteuid(), reason="only root gives files away")
@pytest.mark.parametrize(("private", "mode"), [(False, 0o640), (True, 0o600)])
def test_a_replaced_file_keeps_its_owner(private, mode, log):
    os.chown(log, 1234, 5678)
    log.chmod(0o640)
    write_whole({log: lambda stream: stream.write(b"new")}, private)
    status = log.stat()
    assert (status.st_uid, status.st_gid, status.st_mode & 0o777) == (1234, 5678, mode)
    assert log.read_text() == "new"


@needs_posix
def test_where_the_owner_cannot_be_kept_the_group_is_tried_and_the_file_written(log, monkeypatch):
    tried = []

    def refuse(_descriptor, *owners):
        tried.append(owners)
        raise PermissionError

    monkeypatch.setattr(os, "fchown", refuse)
    write_whole({log: lambda stream: stream.write(b"new")})
    assert (tried[-1], log.read_text()) == ((-1, log.stat().st_gid), "new")


@pytest.mark.skipif(os.name != "nt", reason="only Windows refuses to replace an open file")
def test_a_file_that_is_open_elsewhere_is_refused_before_any_work(cli, log):
    with log.open():
        done = cli("color", "no such graph", "-o", log)
    assert (done.status, "has it open" in done.err, log.read_text()) == (2, True, "earlier\n")


def test_a_name_that_the_system_refuses_leaves_no_draft(cli, graph, tmp_path):
    done = cli("color", graph, "-o", tmp_path / ("a?b.csv" if os.name == "nt" else "a" * 300))
    assert (done.status, "cannot write it" in done.err) == (2, True)
    assert os.listdir(tmp_path) == [graph.name]


@pytest.mark.parametrize(
    ("name", "misleads"), [("c.csv.gz", True), ("c.ZST", True), ("c.xlsx", True), ("c.txt", False)]
)
def test_a_name_that_promises_another_format_gets_a_notice(name, misleads, cli, graph, tmp_path):
    done = cli("color", graph, "-o", tmp_path / name)
    assert (tmp_path / name).read_text() == COLORS
    assert ("plain tab-separated text" in done.err) == misleads


@pytest.mark.parametrize("flag", ["-o", "--report", "--checkpoint"])
def test_a_url_is_refused_as_an_output_and_not_repeated(flag, cli, graph):
    done = cli("color", graph, flag, "store://ada:secret@bucket/colors")
    assert (done.status, "not a URL" in done.err, "secret" in done.err) == (2, True, False)


def test_writing_parquet_does_not_import_pandas(tmp_path):
    pytest.importorskip("pyarrow")
    script = """
import sys, streamcolor
from streamcolor._cli import run
for graph in sys.argv[1:]:
    assert run(["color", graph, "-o", graph + ".parquet"]) == 0
sys.exit("pandas" in sys.modules)
"""
    (tmp_path / "text").write_text("x1 é2\n")
    (tmp_path / "numbers").write_text("1 2\n")
    subprocess.run([sys.executable, "-c", script, "text", "numbers"], cwd=tmp_path, check=True)


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_symbols_are_spelled_out_where_the_output_lacks_them(encoding, cli, log, monkeypatch):
    with log.open("w", encoding=encoding) as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", stream)
        assert cli("plugins").status == 0
        assert {cli(name, "--help").status for name in commands.list_commands(None)} == {0}
    assert "Δ" in cli("plugins").out
    assert "Delta" in log.read_text(encoding, "replace")


def test_patterns_are_expanded_where_the_shell_does_not(cli, tmp_path, monkeypatch):
    for name, edge in [("part-1.txt", (1, 2)), ("part-2.txt", (2, 3)), ("part-[1].csv", (7, 8))]:
        write_edges(tmp_path / name, [edge])
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(options, "_SHELL_EXPANDS", False)
    assert "3 vertices, 2 edges" in cli("color", "part-?.txt", "--comment", "*").err
    assert "7\t" in cli("color", "part-[1].csv").out
    assert "none-*.txt" in cli("color", "none-*.txt").err


def test_the_click_that_inverts_flags_is_excluded_and_the_installed_one_does_not():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    (click,) = [r for r in map(Requirement, project["dependencies"]) if r.name == "click"]
    assert list(click.specifier.filter(["8.2.1", "8.2.2", "8.3.0"])) == ["8.2.1", "8.3.0"]

    def given(*flags):
        parsed = commands.get_command(None, "color").make_context("color", ["graph", *flags])
        return {
            key: value for key, value in options.given(parsed.params).items() if key != "inputs"
        }

    unset = {"quiet": False, "raw_labels": False}
    assert given() == unset
    changed = {"quiet": True, "spool": False, "header": False, "contracts": True}
    assert given("-q", "--no-spool", "--no-header", "--contracts") == unset | changed
