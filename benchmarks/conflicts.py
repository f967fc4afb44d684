"""Conflict graphs, beside Qiskit, Picasso's published figures, SciPy and CasADi.

    python benchmarks/conflicts.py [TABLE...]

The tables are qiskit, picasso, effort, shots, scipy, casadi and random. Each takes up to about a
minute. Files of the corpus that are absent are left out.
"""

import json
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from harness import CORPUS, PYTHON, color_command, measure, print_table

PAULI = CORPUS / "pauli"
PICASSO = {"H6_3D_sto3g.json": 881, "H4_1D_631g.json": 3213}
Table = Iterator[list[object]]


def timed(call: Callable[[], int], repeats: int = 1) -> tuple[int, float]:
    """A call's result, and the least time that it took."""
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = call()
        seconds.append(time.perf_counter() - started)
    return int(result), min(seconds)


def group(who: str, relation: str, path: str) -> None:
    """In a process of its own, so that its peak memory is its own."""
    strings = list(json.loads(Path(path).read_text()))
    if who == "qiskit":
        from qiskit.quantum_info import PauliList

        paulis, qubit_wise = PauliList(strings), relation == "qubitwise"
        paulis[:500].group_commuting(qubit_wise)
        groups, seconds = timed(lambda: len(paulis.group_commuting(qubit_wise)))
    else:
        import streamcolor

        groups, seconds = timed(
            lambda: len(streamcolor.color(strings, pauli=relation).classes()), 4
        )
    print(json.dumps({"groups": groups, "seconds": seconds}))


def beside_qiskit() -> Table:
    yield ["H6_3D_sto3g", "groups, ours / Qiskit", "warm seconds", "speed-up", "peak MB"]
    path = PAULI / "H6_3D_sto3g.json"
    for relation in ("qubitwise", "commuting") if path.exists() else ():
        ours, theirs = (
            measure([PYTHON, __file__, "--group", who, relation, path])
            for who in ("streamcolor", "qiskit")
        )
        seconds = [run.report["seconds"] for run in (ours, theirs)]
        yield [
            relation,
            f"{ours.report['groups']:,} / {theirs.report['groups']:,}",
            f"{seconds[0]:.3f} / {seconds[1]:.1f}",
            f"{seconds[1] / seconds[0]:.0f}×",
            f"{ours.peak_mb:,.0f} / {theirs.peak_mb:,.0f}",
        ]


def beside_picasso() -> Table:
    yield ["anticommuting", "edges", "colors, ours / Picasso", "ratio", "seconds", "peak MB"]
    for name, theirs in PICASSO.items():
        if (PAULI / name).exists():
            run = measure(color_command(PAULI / name, "--pauli", "anticommuting"), repeats=3)
            yield [
                name,
                f"{run.report['edges']:,}",
                f"{run.report['colors']:,} / {theirs:,}",
                f"{run.report['colors'] / theirs:.2f}",
                f"{run.seconds:.1f}",
                f"{run.peak_mb:.0f}",
            ]


def with_effort() -> Table:
    import streamcolor

    yield ["commuting", "groups by default", "with --time-limit 10", "rounds"]
    for path in filter(Path.exists, [PAULI / "Ham1_H2O.json", PAULI / "H6_3D_sto3g.json"]):
        streamcolor.color(path, pauli="commuting", effort=4)
        first = streamcolor.color(path, pauli="commuting").report
        best = streamcolor.color(path, pauli="commuting", time_limit=10).report
        yield [path.name, first["colors"], best["colors"], best["rounds"]]


def shots() -> Table:
    import streamcolor

    yield ["R, commuting", "fewest groups", "sorted insertion", "--minimize shots", "and 5 s"]
    for path in sorted(PAULI.glob("*.json")):
        terms = json.loads(path.read_text())
        by_size = sorted(terms, key=lambda string: -abs(complex(terms[string])))
        ways = [{}, {"order": by_size}, {"minimize": "shots"}]
        ways.append({"minimize": "shots", "time_limit": 5})
        reports = (streamcolor.color(terms, pauli="commuting", **way).report for way in ways)
        yield [path.name, *(f"{report['shot_reduction']:.2f}" for report in reports)]


def random_strings() -> Table:
    from graphs import cached

    def write(file: Any) -> None:
        letters = np.random.default_rng(0).choice(np.frombuffer(b"IXYZ", np.uint8), (200_000, 61))
        letters[:, -1] = ord("\n")
        file.write(letters.tobytes())

    yield ["200,000 random strings, 60 qubits", "edges", "groups", "seconds", "peak MB"]
    for relation in ("qubitwise", "commuting", "anticommuting"):
        run = measure(color_command(cached("paulis.txt", write), "--pauli", relation))
        figures = (f"{run.report[key]:,}" for key in ("edges", "colors"))
        yield [relation, *figures, f"{run.seconds:.1f}", f"{run.peak_mb:.0f}"]


def patterns(*names: str) -> Iterator[tuple[str, Any]]:
    """Matrices of the corpus, a 27-point stencil on 60³ points, and an arrow of 20,000 rows."""
    import scipy.io
    from scipy import sparse

    for path in filter(Path.exists, (CORPUS / "mtx" / f"{name}.mtx" for name in names)):
        entries = scipy.io.mmread(path, spmatrix=False)
        entries.data = np.ones(entries.nnz)
        yield path.name, entries.tocsr()
    line = sparse.diags_array([1.0] * 3, offsets=[-1, 0, 1], shape=(60, 60))
    yield "stencil", sparse.kron(sparse.kron(line, line, "csr"), line, "csr")
    band = sparse.diags_array([1.0] * 11, offsets=range(-5, 6), shape=(20_000, 20_000))
    dense = sparse.csr_array(np.ones((5, 20_000)))
    dense.resize(band.shape)
    yield "arrow", (band + dense + dense.T).tocsr()


def beside_scipy() -> Table:
    from scipy.optimize._numdiff import group_columns

    import streamcolor

    yield ["columns of", "colors, ours / SciPy", "warm seconds", "speed-up"]
    for name, matrix in patterns("lp_e226", "bcsstk13"):
        ours = timed(lambda m=matrix: streamcolor.color(m, conflicts="columns").num_colors, 8)
        theirs = timed(lambda m=matrix: group_columns(m).max() + 1, 8)
        yield [name, *_side_by_side(ours, theirs)]


def beside_casadi() -> Table:
    import casadi
    from scipy import sparse

    import streamcolor

    yield ["Hessian", "colors, ours / CasADi's best", "seconds / its fastest star", "speed-up"]
    for name, matrix in patterns("bcsstk13", "zenios"):
        whole = (matrix + sparse.eye_array(matrix.shape[0])).tocsc().sorted_indices()
        pattern = casadi.Sparsity(*whole.shape, whole.indptr.tolist(), whole.indices.tolist())
        # A single run of a few milliseconds is mostly noise.
        repeats = 8 if whole.nnz < 100_000 else 1
        stars = [
            timed(lambda star=star, order=order: star(order).size2(), repeats)
            for star in (pattern.star_coloring, pattern.star_coloring2)
            for order in (0, 1)
        ]
        best = min(pattern.uni_coloring().size2(), *(colors for colors, _ in stars))
        ours = timed(
            lambda m=whole: streamcolor.color(m, conflicts="hessian").num_colors, repeats + 1
        )
        yield [name, *_side_by_side(ours, (best, min(seconds for _, seconds in stars)))]


def _side_by_side(ours: tuple[int, float], theirs: tuple[int, float]) -> list[str]:
    return [
        f"{ours[0]:,} / {theirs[0]:,}",
        f"{ours[1]:.4f} / {theirs[1]:.4f}",
        f"{theirs[1] / ours[1]:.2f}×",
    ]


TABLES = {
    "qiskit": beside_qiskit,
    "picasso": beside_picasso,
    "effort": with_effort,
    "shots": shots,
    "scipy": beside_scipy,
    "casadi": beside_casadi,
    "random": random_strings,
}

if __name__ == "__main__":
    if sys.argv[1:2] == ["--group"]:
        group(*sys.argv[2:])
    else:
        for chosen in sys.argv[1:] or TABLES:
            rows = TABLES[chosen]()
            print_table(list(map(str, next(rows))), rows)
