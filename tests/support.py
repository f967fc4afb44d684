"""Helpers that tests share: plain graphs, plain checks, the corpus and the command line."""

import csv
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

ROOT = Path(__file__).parent.parent
CORPUS = ROOT.parent / "shared" / "corpus"
needs_corpus = pytest.mark.skipif(not CORPUS.is_dir(), reason="the public corpus is not here")
needs_posix = pytest.mark.skipif(
    os.name != "posix", reason="needs POSIX: its signals, terminals, shell or rules for files"
)
needs_linux = pytest.mark.skipif(
    sys.platform != "linux", reason="needs Linux: its /proc, its devices or its limits on memory"
)


def corpus_rows(*kinds):
    """The rows of the corpus's expected.tsv that have figures, as pytest parameters."""
    if not CORPUS.is_dir():
        return [pytest.param(None, marks=needs_corpus)]
    with (CORPUS / "expected.tsv").open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    chosen = [row for row in rows if row["vertices"] and (not kinds or row["kind"] in kinds)]
    return [pytest.param(row, id=row["file"]) for row in chosen]


def as_edges(pairs):
    return np.array(list(pairs), np.int64).reshape(-1, 2)


def simple_edges(edges):
    """The sorted distinct edges, without loops."""
    return sorted({(min(u, v), max(u, v)) for u, v in np.asarray(edges).tolist() if u != v})


def random_graph(num_vertices, draws, seed=0):
    """A simple graph, as an array, from that many random pairs."""
    pairs = np.random.default_rng(seed).integers(0, num_vertices, (draws, 2))
    pairs = np.sort(pairs[pairs[:, 0] != pairs[:, 1]])
    return np.column_stack(np.divmod(np.unique(pairs @ [num_vertices, 1]), num_vertices))


def clique(size):
    return as_edges((u, v) for v in range(size) for u in range(v))


def degrees_of(num_vertices, edges):
    return np.bincount(as_edges(simple_edges(edges)).ravel(), minlength=num_vertices)


def assert_proper(edges, colors):
    edges, colors = as_edges(edges), np.asarray(colors)
    clashes = (colors[edges[:, 0]] == colors[edges[:, 1]]) & (edges[:, 0] != edges[:, 1])
    assert not clashes.any(), f"edge {edges[clashes][0]} is monochromatic"
    assert (colors >= 0).all()


@st.composite
def graphs(draw, max_vertices=24):
    """(n, edges): random graphs, cliques, stars and paths, with isolated vertices after them."""
    size = draw(st.integers(0, max_vertices))
    shape = draw(st.sampled_from(["random", "random", "clique", "star", "path"]))
    if shape == "random" and size:
        vertex = st.integers(0, size - 1)
        edges = simple_edges(draw(st.lists(st.tuples(vertex, vertex), max_size=6 * size)))
    elif shape == "star":
        edges = [(0, leaf) for leaf in range(1, size)]
    elif shape == "path":
        edges = [(v - 1, v) for v in range(1, size)]
    else:
        edges = clique(size)
    return size + draw(st.integers(0, 3)), as_edges(edges)


def write_edges(path, edges):
    path.write_text("".join(f"{u} {v}\n" for u, v in np.asarray(edges).tolist()))
    return path


def events(report, name):
    return [entry for entry in report["trace"] if entry["event"] == name]


COMMAND = [sys.executable, "-m", "streamcolor"]


def signals_named(*names):
    """Those of these signals that the system has, as pytest parameters."""
    return [pytest.param(getattr(signal, name), id=name) for name in names if hasattr(signal, name)]


def reset_signals(ignored=()):
    """A `preexec_fn`. A child would inherit what the suite ignores, under nohup or `&`."""
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN if number in ignored else signal.SIG_DFL)


def run_process(*arguments, **settings):
    """Run the command line in a process of its own. Most tests use the `cli` fixture."""
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, **settings)


def make_venv(folder, *requirements):
    """A clean environment with these installed. Returns the folder of its programs."""
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    install = [folder / "bin" / "pip", "install", "--quiet", "--no-compile", *requirements]
    done = subprocess.run(install, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return folder / "bin"
