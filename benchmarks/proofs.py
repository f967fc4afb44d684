"""Closing the gap between the colors and the lower bound, and checking the certificate.

`proofs.py [NAME...]` runs the corpus's graphs whose names contain a NAME, or all of them. Seconds
are those of whole processes. The peer is the same solver on the whole graph. It is handed the
optimum and a largest clique with its colors fixed, and has only to refute one color fewer.
"""

import json
import subprocess
import sys
import time
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path

from harness import CORPUS, HERE, PYTHON, STREAMCOLOR, color_command, measure, print_table

OTHERS = ["dimacs/myciel5.col", "snap/facebook_combined.txt", "carter/ear-f-83.stu"]
SECONDS, HARD_SECONDS, PEERS_SECONDS = 10, 60, 5
CERTIFICATE = HERE / "data" / "bound.cert"


def edges_of(path: Path) -> set[tuple[int, ...]]:
    rows = [line.split() for line in path.read_text().splitlines()]
    if path.suffix == ".col":
        rows = [row[1:] for row in rows if row[:1] == ["e"]]
    return {pair for row in rows for pair in combinations(sorted(set(map(int, row))), 2)}


def refute_whole_graph(path: Path, colors: int, clique: list[int]) -> None:
    from pysat.solvers import Cadical195

    solver, edges = Cadical195(), edges_of(path)
    for color, vertex in enumerate(clique):
        solver.add_clause([vertex * colors + color + 1] if color < colors else [])
    for vertex in {end for edge in edges for end in edge}:
        solver.add_clause([vertex * colors + color + 1 for color in range(colors)])
    for one, other in edges:
        for color in range(1, colors + 1):
            solver.add_clause([-one * colors - color, -other * colors - color])
    assert not solver.solve()


def peers_seconds(path: Path, report: dict) -> float | None:
    task = json.dumps([str(path), report["colors"] - 1, list(map(int, report["clique"]))])
    started = time.perf_counter()
    try:
        subprocess.run([PYTHON, __file__, "--peer", task], timeout=PEERS_SECONDS, check=True)
    except subprocess.TimeoutExpired:
        return None
    return time.perf_counter() - started


def rows(names: list[str]) -> Iterator[list[object]]:
    limits = dict.fromkeys(
        [*sorted(CORPUS.glob("proofs/*")), *map(CORPUS.joinpath, OTHERS)], SECONDS
    )
    limits[CORPUS / "carter/car-f-92.stu"] = HARD_SECONDS
    measure(color_command(CORPUS / OTHERS[0], "--prove"))
    for path, limit in limits.items():
        if names and not any(name in path.name for name in names):
            continue
        graph = [path, *["--format", "sets"] * (path.suffix == ".stu")]
        flags = ["--prove", "--time-limit", limit, "--certificate", CERTIFICATE]
        run = measure(color_command(*graph, *flags))
        check = measure([*STREAMCOLOR, "verify", *graph, "--certificate", CERTIFICATE])
        report, peer = run.report, peers_seconds(path, run.report)
        ratio = f"{'over ' * (peer is None)}{(peer or PEERS_SECONDS) / run.seconds:.1f}"
        counts = [len(report["clique"]), report["lower_bound"], report["colors"]]
        sizes = [len(report["witness"]), f"{CERTIFICATE.stat().st_size / 1024:,.0f}"]
        yield [path.stem, *counts, *sizes, f"{run.seconds:.1f}", f"{check.seconds:.1f}", ratio]


if __name__ == "__main__":
    if sys.argv[1:2] == ["--peer"]:
        name, *task = json.loads(sys.argv[2])
        refute_whole_graph(Path(name), *task)
    else:
        header = ["graph", "clique", "lower bound", "colors", "witness", "certificate KB"]
        header += ["seconds", "seconds to check", "the peer's time over ours"]
        print_table(header, rows(sys.argv[1:]))
