"""The main paths as they ship: without bounds checks, compiled in advance, and on old libraries."""

import os
import re
import subprocess
import sys
import tomllib

import pytest

from support import COMMAND, ROOT, make_venv

pytestmark = pytest.mark.slow

SCRIPT = ROOT / "tests" / "main_paths.py"
KERNEL = re.compile(r"^@(?:kernel|lean|step)\ndef (\w+)", re.MULTILINE)


def run(command, cache, folder=None):
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(cache)}
    del environment["NUMBA_BOUNDSCHECK"]
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, timeout=1800
    )


def saved_in(cache):
    return {path.name for path in cache.rglob("*.nbc")}


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    cache = tmp_path_factory.mktemp("kernels")
    done = run([*COMMAND, "compile"], cache)
    assert done.returncode == 0, done.stderr
    assert "notice" not in done.stderr
    return cache


def test_compile_reaches_every_kernel(compiled):
    kernels = {
        f"{path.stem}.{name}"
        for package in ("core", "plugins", "contracts")
        for path in (ROOT / package).rglob("*.py")
        for name in KERNEL.findall(path.read_text(encoding="utf-8"))
    }
    assert "splitting.split_rows" in kernels
    assert kernels - {name.rpartition("-")[0] for name in saved_in(compiled)} == set()


def test_the_main_paths_need_no_bounds_checks_and_compile_nothing_more(compiled, tmp_path):
    before = saved_in(compiled)
    done = run([sys.executable, SCRIPT], compiled, tmp_path)
    assert done.returncode == 0, done.stderr
    assert saved_in(compiled) - before == set()


def test_compile_fails_where_it_cannot_save(tmp_path):
    (tmp_path / "file").touch()
    done = run([*COMMAND, "compile"], tmp_path / "file" / "kernels")
    assert done.returncode == 2
    assert "Set NUMBA_CACHE_DIR" in done.stderr


def test_the_main_paths_work_on_the_lowest_versions_that_are_allowed(tmp_path):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    needed = [project["dependencies"], *project["optional-dependencies"].values()]
    lowest = [one.replace(">=", "==") for some in needed for one in some if ">=" in one]
    inputs = ["networkx", "openpyxl", "polars", "scipy"]
    programs = make_venv(tmp_path / "venv", ROOT, *lowest, *inputs)
    done = run([programs / "python", SCRIPT], tmp_path / "kernels", tmp_path)
    assert done.returncode == 0, done.stderr
    assert "cannot be saved" not in done.stderr
