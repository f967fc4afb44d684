"""Installing as users do, and running far from the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from support import CORPUS, ROOT, make_venv

pytestmark = pytest.mark.slow

ENRON = CORPUS / "snap" / "email-Enron.txt.gz"
GRAPH = ENRON if ENRON.exists() else ROOT / "examples" / "radio_masts.csv"
# Root may write anywhere, so it first gives up that right.
WITHOUT_PRIVILEGES = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """The files of this tree that git does not ignore, as a repository of their own."""
    folder = tmp_path_factory.mktemp("checkout") / "streamcolor"
    ignored = [
        line.rstrip("/").split("/")[-1] for line in (ROOT / ".gitignore").read_text().split()
    ]
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(".git", *ignored))
    author = ["-c", "user.name=test", "-c", "user.email=test@example.com"]
    for command in (["init", "-q"], ["add", "."], [*author, "commit", "-qm", "All"]):
        subprocess.run(["git", *command], cwd=folder, check=True)
    return folder


@pytest.fixture(scope="module")
def built(checkout, tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    build = [sys.executable, "-m", "build", "--outdir", folder, checkout]
    subprocess.run(build, check=True, capture_output=True)
    return {"wheel": next(folder.glob("*.whl")), "sdist": next(folder.glob("*.tar.gz"))}


def run(command, folder, **variables):
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("NUMBA", "XDG"))}
    settings = {"cwd": folder, "env": environment | variables, "timeout": 900}
    return subprocess.run(command, capture_output=True, text=True, **settings)


def test_all_three_packages_ship_their_types(built):
    names = zipfile.ZipFile(built["wheel"]).namelist()
    for package in ("streamcolor", "streamcolor_plugins", "streamcolor_contracts"):
        assert f"{package}/py.typed" in names


def test_a_wheel_colors_with_contracts_and_names_the_extras_that_it_lacks(built, tmp_path):
    program = make_venv(tmp_path / "venv", built["wheel"]) / "streamcolor"
    flags = ["--algorithm", "deterministic", "--contracts", "-o", "out.tsv", "--report", "r.json"]
    done = run([program, "color", GRAPH, *flags], tmp_path)
    assert done.returncode == 0, done.stderr
    assert "Compiling" in done.stderr
    assert "left out" not in done.stderr
    assert run([program, "verify", GRAPH, "--coloring", "out.tsv"], tmp_path).returncode == 0
    (tmp_path / "graph.zst").write_bytes(b"\x28\xb5\x2f\xfd" + bytes(20))
    for extra, arguments in {
        "parquet": ["color", GRAPH, "-o", "out.parquet"],
        "dask": ["color", GRAPH, "--scheduler", "local"],
        "plot": ["plot", "r.json", "-o", "run.png"],
        "zstd": ["color", "graph.zst"],
    }.items():
        done = run([program, *arguments], tmp_path)
        assert (done.returncode, f"streamcolor[{extra}]" in done.stderr) == (2, True), done.stderr
    check = "import streamcolor_contracts as c; c.check_algorithm('greedy')"
    assert "streamcolor[check]" in run([program.with_name("python"), "-c", check], tmp_path).stderr


@pytest.mark.parametrize("kind", ["sdist", "git"])
def test_an_install_works_where_it_and_the_home_folder_are_read_only(
    kind, built, checkout, tmp_path
):
    prefix = WITHOUT_PRIVILEGES if os.geteuid() == 0 else []
    if prefix and not (
        shutil.which(prefix[0]) and run([*prefix, "true"], tmp_path).returncode == 0
    ):
        pytest.skip("root cannot give up its right to write here")
    sealed, home = tmp_path / "sealed", tmp_path / "sealed" / "home"
    programs = make_venv(sealed / "venv", built.get(kind, f"git+{checkout.as_uri()}"))
    home.mkdir()
    subprocess.run(["chmod", "-R", "a-w", sealed], check=True)
    try:
        command = [*prefix, programs / "streamcolor", "color", GRAPH, "-o", "out.tsv"]
        done = run(command, tmp_path, HOME=str(home))
    finally:
        subprocess.run(["chmod", "-R", "u+w", sealed], check=True)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "out.tsv").read_text().startswith("vertex\tcolor\n")
    assert not list(sealed.rglob("*.nbc"))


def test_make_demo_works_in_a_fresh_clone(checkout, tmp_path):
    subprocess.run(["git", "clone", "-q", checkout, tmp_path / "clone"], check=True)
    done = run(["make", "demo", f"PYTHON={sys.executable}"], tmp_path / "clone")
    assert done.returncode == 0, done.stderr
    assert "The coloring is proper" in done.stderr
