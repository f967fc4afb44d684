"""What `mypy --strict` says of users' programs, against the installed wheel."""

import re
import subprocess
import sys

import pytest

from support import ROOT, make_venv

pytestmark = pytest.mark.slow
PYTHON_BLOCK = re.compile(r"^```python\n(.*?)^```$", re.MULTILINE | re.DOTALL)
WRONG = [
    'streamcolor.colour("graph.txt")',
    "streamcolor.color(3.5)",
    "streamcolor.color(None)",
    'streamcolor.color("graph.txt", effort="much")',
    'streamcolor.color("graph.txt").num_colours',
    'streamcolor.verify("graph.txt", 3)',
    'streamcolor.Session(10, 3, beta="half")',
]


@pytest.fixture(scope="module")
def complaints(tmp_path_factory):
    """Check some files, where only the wheel and what it requires are installed."""
    python = make_venv(tmp_path_factory.mktemp("typing") / "venv", f"{ROOT}[check]") / "python"

    def check(folder, *files):
        flags = ["--strict", "--python-executable", python, "--cache-dir", python.parent / "cache"]
        # Other libraries that a page uses are not installed, and streamcolor must never be missing.
        (folder / "mypy.ini").write_text(
            "[mypy]\nignore_missing_imports = True\n"
            "[mypy-streamcolor.*,streamcolor_plugins.*,streamcolor_contracts.*]\n"
            "ignore_missing_imports = False\n"
        )
        command = [sys.executable, "-m", "mypy", *flags, *files]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        assert done.returncode in (0, 1), done.stdout + done.stderr
        return [line for line in done.stdout.splitlines() if ": error:" in line]

    return check


def test_each_mistake_is_caught(complaints, tmp_path):
    (tmp_path / "wrong.py").write_text("\n".join(["import streamcolor", *WRONG]))
    lines = {int(line.split(":")[1]) for line in complaints(tmp_path, "wrong.py")}
    assert lines == set(range(2, len(WRONG) + 2))


def test_the_examples_of_the_manual_pass(complaints, tmp_path):
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        code = "\n".join(PYTHON_BLOCK.findall(page.read_text(encoding="utf-8")))
        (tmp_path / f"page_{page.stem.replace('-', '_')}.py").write_text(code, encoding="utf-8")
    assert (
        complaints(tmp_path, *tmp_path.glob("page_*.py"), *(ROOT / "examples").glob("*.py")) == []
    )
