"""Every `python` and `sh` block of the manual runs as typed, page by page and in order."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import click
import pytest

import streamcolor._api
from streamcolor._cli.commands import cli
from support import ROOT, make_venv

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|sh)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
INSTALLS = "# installs a package"


def python_of(page):
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    return "\n".join(code for language, code in blocks if language == "python")


def script_of(page):
    """One program, so that a page's Python blocks share their names."""
    shell = "__import__('subprocess').run(['bash', '-eo', 'pipefail', '-c', {!r}], check=True)"
    steps = [
        code if language == "python" else shell.format(code)
        for language, code in BLOCK.findall(page.read_text(encoding="utf-8"))
    ]
    return "\n".join(steps)


@pytest.mark.slow
@pytest.mark.parametrize("page", [p for p in PAGES if script_of(p)], ids=lambda page: page.name)
def test_the_examples_of_a_page_run(page, tmp_path):
    script, programs = script_of(page), Path(sys.executable).parent
    if INSTALLS in script:
        programs = make_venv(tmp_path / "venv", f"{ROOT}[check]")
    folder = tmp_path / "work"
    shutil.copytree(ROOT / "examples", folder / "examples")
    environment = {**os.environ, "PATH": f"{programs}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(
        [programs / "python", "-c", script],
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=900,
    )
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-4000:]


@pytest.mark.slow
def test_the_notebook_runs_in_a_real_kernel(tmp_path):
    import nbclient
    import nbformat

    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    notebook = nbformat.read(ROOT / "examples" / "channels.ipynb", as_version=4)
    where = {"metadata": {"path": tmp_path / "examples"}}
    nbclient.NotebookClient(notebook, timeout=600, resources=where).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output for output in outputs if output.get("name") == "stderr"] == []
    assert any("verified.</p><table>" in o.get("data", {}).get("text/html", "") for o in outputs)
    assert "masts retuned: 1\n" in [output.get("text") for output in outputs]
    assert outputs[-1]["data"]["text/plain"] == "True"


@pytest.mark.slow
@pytest.mark.parametrize("name", ["jacobian", "mesh", "timetable", "window"])
def test_a_picture_of_a_job_can_be_drawn_again(name, tmp_path):
    from matplotlib.image import imread

    script, drawn = ROOT / "docs" / "images" / f"{name}.py", tmp_path / "drawn.png"
    subprocess.run([sys.executable, script, drawn], check=True)
    assert imread(drawn).shape == imread(script.with_suffix(".png")).shape


def test_the_examples_in_docstrings_run():
    for module in (streamcolor, streamcolor._api):
        result = doctest.testmod(module)
        assert result.attempted > 0 == result.failed


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`.*?`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == ["index.md"]


def test_every_command_and_flag_is_in_the_manual():
    manual = "\n".join(page.read_text(encoding="utf-8") for page in PAGES[1:])
    context = click.Context(cli)
    commands = [cli.get_command(context, name) for name in cli.list_commands(context)]
    assert [one.name for one in commands if f"streamcolor {one.name}" not in manual] == []
    written = set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", manual))
    options = [one for command in [cli, *commands] for one in command.params]
    flags = [
        spellings
        for option in options
        if isinstance(option, click.Option) and not option.hidden
        for spellings in (option.opts, option.secondary_opts)
    ]
    assert {
        spellings[-1] for spellings in flags if spellings and written.isdisjoint(spellings)
    } == set()
