"""The jobs that `streamcolor compile` runs, which between them reach every built-in kernel.

A new kernel, or a new type of argument, needs a job here unless one already reaches it.
`tests/test_main_paths.py` names any that are missed.
"""

import contextlib
import itertools
from pathlib import Path
from typing import Any

import numpy as np

import streamcolor
from streamcolor import Array

_VERTICES = 120
_SKETCHING = ("robust", "robust-lowrandom", "robust-cubic", "sketch-switching", "partition")
_RELATIONS = ("qubitwise", "commuting", "anticommuting")


def _edges(vertices: int = _VERTICES, count: int = 1500) -> Array:
    return np.random.default_rng(0).integers(0, vertices, (count, 2))


def _lists() -> dict[int, list[int]]:
    """Lists that are long enough for any algorithm, in no order and with repeats."""
    colors = np.random.default_rng(0).integers(0, 1000, (_VERTICES, _VERTICES))
    return dict(enumerate(colors.tolist()))


def _color(source: Any, **options: Any) -> None:
    """Contracts change how an algorithm runs, so each job runs with and without them."""
    for contracts in (False, True):
        with contextlib.suppress(streamcolor.AlgorithmError):
            streamcolor.color(source, contracts=contracts, **options)


def _color_tightly(source: Any, **options: Any) -> None:
    """Color within about the least budget that is accepted, so that the graph is not held."""
    for megabytes in (1, 2, 4, 8):
        with contextlib.suppress(streamcolor.UsageError):
            streamcolor.color(source, memory=megabytes << 20, **options)
            return
    streamcolor.color(source, memory=16 << 20, **options)


def _verify(source: Any, **options: Any) -> None:
    """A proper coloring, and then an improper one, since naming its fault takes kernels too."""
    colors = streamcolor.color(source, **options).to_dict()
    streamcolor.verify(source, colors, **options)
    with contextlib.suppress(streamcolor.ImproperColoringError):
        streamcolor.verify(source, dict.fromkeys(colors, 0), **options)


def reading(folder: Path) -> None:
    """Reading and verifying graphs."""
    # Long files, and many labels, have kernels of their own.
    edges = _edges(3000, 40_000).tolist()
    for name, row in {
        "numbers.txt": "{} {}\n",
        "more.txt": "{} {} 1\n",
        "names.csv": "a{},{}\n",
    }.items():
        (path := folder / name).write_text("".join(itertools.starmap(row.format, edges)))
        coloring = streamcolor.color(path, header=False, checkpoint=folder / "saved")
        streamcolor.verify(path, coloring.to_dict(), header=False, spool=False)
    streamcolor.color((_edges() * 10**12).tolist())
    streamcolor.color(_edges(), checkpoint=folder / "saved")


def greedy(_folder: Path) -> None:
    """The default algorithm, and the search for fewer colors."""
    for order in ("largest-first", "smallest-last", "dsatur", "random"):
        _color(_edges(), order=order)
    _color(_edges(), effort=100, seed=0)
    # The search peels off the sparse fringe of a graph that does not fit, and holds its core.
    fringe = np.concatenate([_edges(count=5000), _edges(20_000, 150_000)])
    _color_tightly(fringe, effort=40, seed=0)
    _color_tightly(_edges(3000, 600_000), greedy_passes=1)


def constraints(_folder: Path) -> None:
    """Constraints, balancing and repairs."""
    start = dict.fromkeys(range(_VERTICES), 0)
    short = {vertex: colors[:40] for vertex, colors in _lists().items()}
    weights = {vertex: vertex % 5 for vertex in range(_VERTICES)}
    kept: list[dict[str, Any]] = [
        {"precolored": {0: 3}},
        {"colors": range(1, 10)},
        {"colors": range(1, 30), "barred": {0: [1, 2]}, "balance": True},
        {"lists": short, "max_class_size": 4, "start": start},
        {"lists": {vertex: [color % 12 for color in short[vertex][:7]] for vertex in short}},
        {"weights": weights, "max_class_size": dict.fromkeys(range(12), 22), "balance": True},
        {"balance": True},
        {"max_class_size": 5},
        {"start": start},
        {"start": start, "max_colors": 9},
    ]
    for options in kept:
        _color(_edges(), effort=30, seed=0, **options)
    _verify(_edges(), lists=short, barred={0: [1]}, weights=weights, max_class_size=20)
    _color_tightly(_edges(3000, 200_000), barred={0: [0]}, max_class_size=60, effort=10)


def proofs(folder: Path) -> None:
    """Lower bounds and their certificates."""
    certificate = folder / "certificate"
    limited: dict[str, Any] = {"colors": range(9), "barred": {0: [0]}, "max_class_size": 12}
    for options in ({}, limited):
        for edges in (_edges(40, 300), _edges(2000, 5000)):
            with contextlib.suppress(streamcolor.AlgorithmError):
                streamcolor.color(edges, prove=True, effort=30, certificate=certificate, **options)
                streamcolor.verify(edges, certificate=certificate, **options)


def multi_pass(_folder: Path) -> None:
    """The deterministic algorithms."""
    for search in ("batched", "exhaustive", "parity"):
        _color(_edges(), algorithm="deterministic", search=search)
        _color(_edges(), algorithm="list", search=search, lists=_lists())
        _color(_edges(), algorithm="linear", search=search)
    _color(_edges(), algorithm="two-pass")
    # First-fit takes one color too many for a crown whose sides alternate.
    for size in (3, 5):
        crown = [(2 * u, 2 * v + 1) for u, v in itertools.permutations(range(size), 2)]
        _color(crown, algorithm="brooks")


def one_pass(_folder: Path) -> None:
    """The algorithms that take one pass, with their hashes and offline colorers."""
    edges = _edges(2000, 30_000)
    for algorithm in _SKETCHING:
        _color(edges, algorithm=algorithm, seed=0)
    _color(edges, algorithm="partition", hash="polynomial", seed=0)
    for offline in ("dsatur", "first-fit", "largest-first", "smallest-last"):
        _color(edges, algorithm="robust", offline=offline, beta=0, seed=0)
        _color(_edges(), algorithm="list", offline=offline, lists=_lists())
    _color(edges, algorithm="palette", seed=0)
    _color(_edges(), algorithm="palette", lists=_lists(), seed=0)


def sessions(folder: Path) -> None:
    """Sessions and duels."""
    for algorithm in (*_SKETCHING, "palette"):
        session = streamcolor.Session(2000, 100, algorithm=algorithm, contracts=True, seed=0)
        session.add_edges(_edges(2000, 30_000))
        session.query()
        session.save(path := folder / algorithm)
        streamcolor.Session.load(path).query()
    for adversary in ("hub", "like-colored", "random"):
        streamcolor.duel("robust", adversary, 500, 16, beta=0, contracts=True, seed=0)


def changing(folder: Path) -> None:
    """Sessions whose graphs grow and shrink."""
    for edges, memory in ((_edges(), None), (_edges(2000, 200_000), "2MB")):
        session = streamcolor.Session(memory=memory, contracts=memory is None, start={0: 1})
        session.add_edge("one", "other")
        session.add_edges(edges)
        session.remove_edges(edges[::2])
        for label in ("one", 1):
            session.remove_vertex(label)
        session.add_vertex(1)
        session.color_of(1)
        session.changes()
        session.save(path := folder / f"{len(edges)}.session")
        streamcolor.Session.load(path).query()


def paulis(_folder: Path) -> None:
    """Grouping Pauli strings."""
    letters = np.random.default_rng(0).choice(list("IXYZ"), (300, 8))
    terms = {"".join(row): 1 / number for number, row in enumerate(letters, 1)}
    for relation in _RELATIONS:
        _verify(terms, pauli=relation)
        for options in ({"effort": 10}, {"minimize": "shots"}, {"algorithm": "deterministic"}):
            _color(terms, pauli=relation, **options)


def implied(_folder: Path) -> None:
    """Matrices, sets and other implied graphs."""
    matrix = np.random.default_rng(0).random((300, 300)) < 0.02
    for options in ({"effort": 10}, {"algorithm": "deterministic"}):
        _color(matrix, conflicts="columns", **options)
        _color(_edges(count=300), distance=2, **options)
    for conflicts in ("columns", "rows", "hessian"):
        _verify(matrix, conflicts=conflicts)
    matrix[0] = True
    _color(matrix, conflicts="columns", start=dict.fromkeys(range(300), 0))
    wide = np.eye(2, 20_000, 19_000, dtype=bool) | (np.arange(20_000) < 15_000)
    _color_tightly(wide, conflicts="columns", balance=True, start=dict.fromkeys(range(20_000), 0))
    _color(matrix, conflicts="hessian", effort=10)
    # A clique that is no one set, and a Hessian with too many colors for bitsets.
    _color([(0, 1), (1, 2), (0, 2)], format="sets")
    block = np.zeros((5000, 5000), np.bool_)
    block[:130, :130] = block[0] = True
    _color(block, conflicts="hessian")


def edges_and_cells(_folder: Path) -> None:
    """Coloring edges, and the cells of meshes."""
    complete = list(itertools.combinations(range(9), 2))
    for options in ({}, {"balance": True}, {"bipartite": True}, {"keep_repeats": True}):
        for edges in (complete, _edges()):
            _color(edges, conflicts="edges", **options)
    _verify(complete, conflicts="edges")
    # In a large regular graph, the paths along which colors are exchanged grow long.
    tours = [np.random.default_rng(seed).permutation(100_000) for seed in range(2)]
    regular = np.concatenate([np.column_stack([tour, np.roll(tour, 1)]) for tour in tours])
    streamcolor.color(regular, conflicts="edges")
    corners = np.arange(400).reshape(20, 20)[:-1, :-1].reshape(-1, 1)
    squares = np.random.default_rng(0).permutation(corners + np.array([0, 1, 21, 20]))
    for conflicts in ("cells", "nodes"):
        _color(squares, conflicts=conflicts, effort=10)
        _color(squares[:, :3], conflicts=conflicts)


REHEARSALS = [
    reading,
    greedy,
    constraints,
    proofs,
    multi_pass,
    one_pass,
    sessions,
    changing,
    paulis,
    implied,
    edges_and_cells,
]
