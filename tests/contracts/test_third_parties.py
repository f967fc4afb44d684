"""Plugins from other packages: found by entry point, given options, and harmless when broken."""

import json
import os
import shutil
import subprocess
import tomllib

import pytest

from streamcolor._plugins import registry
from support import ROOT, clique, make_venv, run_process, write_edges

EXAMPLE = ROOT / "examples" / "plugin_package"
ENTRY_POINTS = tomllib.loads((EXAMPLE / "pyproject.toml").read_text())["project"]["entry-points"]


def describe_package(folder, name, entry_points):
    """What installing a package leaves for `importlib.metadata` to find."""
    (info := folder / f"{name}-1.0.dist-info").mkdir()
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n")
    lines = []
    for group, entries in entry_points.items():
        lines += [f"[{group}]", *(f"{key} = {target}" for key, target in entries.items())]
    (info / "entry_points.txt").write_text("\n".join(lines))


@pytest.fixture
def site(tmp_path, monkeypatch):
    """A folder on the path, with the example package in it."""
    (folder := tmp_path / "site").mkdir()
    describe_package(folder, "example", ENTRY_POINTS)
    monkeypatch.syspath_prepend(folder)
    monkeypatch.syspath_prepend(EXAMPLE / "src")
    registry._all_entry_points.cache_clear()
    yield folder
    registry._all_entry_points.cache_clear()


@pytest.fixture
def graph(tmp_path):
    return write_edges(tmp_path / "graph.txt", clique(20))


@pytest.fixture
def troubled(site):
    (site / "raising_plugin.py").write_text("raise RuntimeError('no licence')")
    (site / "exiting_plugin.py").write_text("raise SystemExit(3)")
    kinds = ["algorithms", "hashes", "offline", "formats", "contracts", "adversaries"]
    broken = {"raising": "raising_plugin:Plugin", "exiting": "exiting_plugin:Plugin"}
    describe_package(site, "broken", {f"streamcolor.{kind}": broken for kind in kinds})
    rival = {"buckets": "streamcolor_plugins.algorithms.greedy:Greedy"}
    describe_package(site, "rival", {"streamcolor.algorithms": rival})


def report_of(cli, graph, *flags):
    result = cli("color", graph, "-o", graph.with_name("colors.tsv"), "--report", "-", *flags)
    assert result.status == 0, result.err
    return json.loads(result.out)


def words(text):
    return " ".join(text.split())


def test_installed_plugins_are_listed_with_their_package(site, cli):
    listing = words(cli("plugins").out)
    for row in [
        "algorithm buckets",
        "hash tabulation",
        "colorer breadth-first",
        "contract buckets",
    ]:
        assert f"{row} example" in listing


def test_a_third_partys_contract_runs_with_the_built_in_ones(site, cli, graph):
    report = report_of(cli, graph, "--algorithm", "buckets", "--contracts")
    assert {"inner-edges-stored", "declared-colors", "proper-answer"} <= set(report["contracts"])


def test_an_option_reaches_the_plugin_as_a_number_or_as_text(site, cli, graph):
    flags = ["--algorithm", "buckets", "--option"]
    assert report_of(cli, graph, *flags, "buckets=1")["stored_edges"] == 190
    assert report_of(cli, graph, *flags, "buckets=10")["stored_edges"] < 60
    result = cli("color", graph, *flags, "buckets=many")
    assert (result.status, "not 'many'" in result.err) == (2, True)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--option", "bukets=2"], "Did you mean 'buckets'?"),
        (["--option", "buckets"], "takes NAME=VALUE"),
        (["--option", "seed=1", "--seed", "2"], "given twice"),
    ],
)
def test_a_bad_option_is_a_usage_error(site, cli, graph, flags, message):
    result = cli("color", graph, "--algorithm", "buckets", *flags)
    assert result.status == 2
    assert message in words(result.err)


def test_broken_and_duplicate_plugins_are_reported(troubled, cli):
    result = cli("plugins")
    listing = words(result.out)
    assert result.status == 0
    assert listing.count("raising broken BROKEN") == listing.count("exiting broken BROKEN") == 6
    assert "no licence" in listing
    assert "buckets example DUPLICATE" in listing
    assert "buckets rival DUPLICATE" in listing


def test_they_stop_nobody_who_does_not_select_them(troubled, cli, graph):
    assert report_of(cli, graph)["colors"] == 20
    result = cli("color", graph, "--contracts", "--algorithm", "deterministic", "--hash", "aes")
    assert result.status == 0
    assert "the contract 'raising' was left out: RuntimeError: no licence" in words(result.err)
    assert "proper-answer" in result.err


@pytest.mark.parametrize(
    ("name", "message"),
    [("raising", "no licence"), ("exiting", "SystemExit"), ("buckets", "is taken by both")],
)
def test_selecting_one_says_what_is_wrong(troubled, cli, graph, name, message):
    result = cli("color", graph, "--algorithm", name)
    assert (result.status, result.out) == (2, "")
    assert message in words(result.err)


def test_one_of_two_namesakes_can_be_selected_by_its_module(troubled, cli, graph):
    selected = ENTRY_POINTS["streamcolor.algorithms"]["buckets"]
    assert report_of(cli, graph, "--algorithm", selected)["algorithm"] == "buckets"


@pytest.mark.slow
def test_a_plugin_that_is_not_selected_is_not_imported(site, graph):
    (site / "noisy_plugin.py").write_text("print('imported')")
    kinds = ["algorithms", "hashes", "offline", "contracts", "adversaries"]
    entries = {f"streamcolor.{kind}": {"noisy": "noisy_plugin:Plugin"} for kind in kinds}
    describe_package(site, "noisy", entries)
    environment = {**os.environ, "PYTHONPATH": str(site)}
    assert "imported" in run_process("plugins", env=environment).stdout
    done = run_process("color", graph, env=environment)
    assert done.returncode == 0
    assert "imported" not in done.stdout


@pytest.mark.slow
def test_the_example_package_installs_into_a_clean_environment_and_runs_by_name(tmp_path, graph):
    package = shutil.copytree(EXAMPLE, tmp_path / "package")
    scripts = make_venv(tmp_path / "venv", ROOT, package)
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}

    def run(program, *arguments):
        command = [scripts / program, *map(str, arguments)]
        done = subprocess.run(
            command, capture_output=True, text=True, cwd=tmp_path, env=environment
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def report(*flags):
        flags += ("--contracts", "-o", "colors.tsv", "--report", "-")
        return json.loads(run("streamcolor", "color", graph, *flags))

    assert words(run("streamcolor", "plugins")).count("streamcolor-example") == 5
    own = report("--algorithm", "buckets", "--option", "buckets=1")
    assert own["contracts"]["inner-edges-stored"]["value"] == 190
    assert "proper-answer" in own["contracts"]
    backends = report(
        "--algorithm", "buckets", "--hash", "tabulation", "--offline", "breadth-first"
    )
    assert backends["stored_edges"] < 190
    built_in = report("--algorithm", "robust", "--offline", "breadth-first")
    assert built_in["offline"] == "breadth-first"
    assert report("--algorithm", "deterministic", "--hash", "tabulation")["epochs"] > 0

    run("python", "-m", "pip", "install", "--no-compile", "crosshair-tool", "hypothesis", "pytest")
    assert "8 passed" in run("python", "-m", "pytest", "-q", package)


def test_a_plugin_keeps_a_name_that_a_built_in_took_later(site, cli, graph):
    target = ENTRY_POINTS["streamcolor.algorithms"]["buckets"]
    describe_package(site, "older", {"streamcolor.algorithms": {"linear": target}})
    assert report_of(cli, graph, "--algorithm", "linear")["algorithm"] == "buckets"
