"""Small jobs: warm calls beside their peers, and a first run beside an earlier release's.

    python benchmarks/small.py [RELEASE]

RELEASE is the Python of an environment that has the earlier release. Without it, the rows that
compare with the release are left out. Each ratio is of our time to the peer's, in the same run.
"""

import json
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from typing import Any

from conflicts import patterns
from graphs import uniform_file
from harness import HERE, PYTHON, color_command, compare, measure, print_table

Row = list[object]
MASTS = HERE.parent / "examples" / "radio_masts.csv"


def in_turns(*calls: Callable[[], object], seconds: float = 1.0) -> list[float]:
    """The median time of each call, once it is warm."""
    for call in calls:
        call()
    times: list[list[float]] = [[] for _ in calls]
    while len(times[0]) < 3 or sum(map(sum, times)) < seconds:
        for call, taken in zip(calls, times, strict=True):
            started = time.perf_counter()
            call()
            taken.append(time.perf_counter() - started)
    return list(map(statistics.median, times))


def row(name: str, peer: str, ours: float, theirs: float, target: float, note: str = "") -> Row:
    times = (f"{one * 1e3:.3g} ms" if one < 1 else f"{one:.2f} s" for one in (ours, theirs))
    return [name, peer, *times, f"{ours / theirs:.2f}", target, note]


def beside_networkx() -> Iterator[Row]:
    import networkx

    for edges, target in ((500, 5), (5000, 1)):
        graph = networkx.gnm_random_graph(edges // 5, edges, seed=0)
        ours, theirs = in_turns(
            lambda graph=graph: networkx.greedy_color(graph, backend="streamcolor"),
            lambda graph=graph: networkx.greedy_color(graph),
        )
        yield row(f"{edges // 5:,} vertices, {edges:,} edges", "NetworkX", ours, theirs, target)


def beside_scipy() -> Iterator[Row]:
    from scipy.optimize._numdiff import group_columns

    import streamcolor

    name, matrix = next(patterns("bcsstk13"))
    ours, theirs = in_turns(
        lambda: streamcolor.color(matrix, conflicts="columns"), lambda: group_columns(matrix)
    )
    yield row(f"columns of {name}", "SciPy", ours, theirs, 2)


def hessians() -> Iterator[tuple[str, Any]]:
    from scipy import sparse

    for name, matrix in patterns("bcsstk13", "zenios"):
        yield name, (matrix + sparse.eye_array(matrix.shape[0])).tocsc().sorted_indices()


def hessian_colors() -> dict[str, int]:
    import streamcolor

    return {
        name: streamcolor.color(one, conflicts="hessian").num_colors for name, one in hessians()
    }


def beside_casadi(release: str | None) -> Iterator[Row]:
    import casadi

    import streamcolor

    before = measure([release, __file__, "--hessian-colors"]).report if release else {}
    for name, matrix in hessians():
        pattern = casadi.Sparsity(*matrix.shape, matrix.indptr.tolist(), matrix.indices.tolist())
        found, stars = [], []
        for star in (pattern.star_coloring, pattern.star_coloring2):
            for order in (0, 1):
                started = time.perf_counter()
                star(order)
                stars.append((time.perf_counter() - started, star, order))
        _, fastest, order = min(stars, key=lambda timed: timed[0])
        ours, theirs = in_turns(
            lambda m=matrix, into=found: into.append(streamcolor.color(m, conflicts="hessian")),
            lambda star=fastest, order=order: star(order),
        )
        note = f"{found[-1].num_colors} colors" + (f", released {before[name]}" if before else "")
        yield row(f"Hessian of {name}", "CasADi's fastest", ours, theirs, 2, note)


def beside_release(release: str) -> Iterator[Row]:
    def commands(path: object) -> dict[str, list[object]]:
        return {python: [python, *color_command(path)[1:]] for python in (PYTHON, release)}

    # `env` gives each process an empty cache of its own.
    firsts: dict[str, list[float]] = {PYTHON: [], release: []}
    for python, command in [*commands(MASTS).items()] * 3:
        with tempfile.TemporaryDirectory() as cache:
            firsts[python].append(measure(["env", f"NUMBA_CACHE_DIR={cache}", *command]).seconds)
    yield row("the tutorial, empty cache", "release", *map(statistics.median, firsts.values()), 0.6)
    large = uniform_file(10**6, 10**8)
    for name, path, repeats in (("the tutorial", MASTS, 11), ("100 M edges", large, 3)):
        compare(commands(path))
        warm = compare(commands(path), repeats)
        yield row(f"{name}, warm process", "release", warm[PYTHON][0], warm[release][0], 1)


def rows(release: str | None) -> Iterator[Row]:
    yield from beside_networkx()
    yield from beside_scipy()
    yield from beside_casadi(release)
    if release:
        yield from beside_release(release)


if __name__ == "__main__":
    if sys.argv[1:] == ["--hessian-colors"]:
        print(json.dumps(hessian_colors()))
    else:
        header = ["job", "peer", "ours", "theirs", "ratio", "target", "note"]
        print_table(header, rows(sys.argv[1] if sys.argv[1:] else None))
