"""Conflict graphs, beside Qiskit, Picasso's published figures and SciPy.

    python benchmarks/conflicts.py [CORPUS]

The tables that need the corpus leave out the files that are absent.
"""

import json
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from harness import CORPUS, PYTHON, color_command, measure, print_table

PICASSO = {"H6_3D_sto3g.json": 881, "H4_1D_631g.json": 3213}


def warm_call(call: Callable[[], int], warm_up: Callable[[], object]) -> None:
    warm_up()
    started = time.perf_counter()
    groups = call()
    print(json.dumps({"groups": groups, "seconds": time.perf_counter() - started}))


def group(who: str, relation: str, path: str) -> None:
    """In a process of its own, so that its peak memory is its own."""
    strings = list(json.loads(Path(path).read_text()))
    if who == "qiskit":
        from qiskit.quantum_info import PauliList

        paulis, qubit_wise = PauliList(strings), relation == "qubitwise"
        warm_call(
            lambda: len(paulis.group_commuting(qubit_wise)),
            lambda: paulis[:500].group_commuting(qubit_wise),
        )
    else:
        import streamcolor

        def call() -> int:
            return len(streamcolor.color(strings, pauli=relation, memory="128MB").classes())

        warm_call(call, call)


def beside_qiskit(path: Path) -> Iterator[list[object]]:
    for relation in ("qubitwise", "commuting") if path.exists() else ():
        ours, theirs = (
            measure([PYTHON, __file__, "--group", who, relation, path])
            for who in ("streamcolor", "qiskit")
        )
        seconds = [run.report["seconds"] for run in (ours, theirs)]
        yield [
            relation,
            f"{ours.report['groups']:,} / {theirs.report['groups']:,}",
            f"{seconds[0]:.2f} / {seconds[1]:.1f}",
            f"{seconds[1] / seconds[0]:.0f}×",
            f"{ours.peak_mb:,.0f} / {theirs.peak_mb:,.0f}",
            f"{ours.peak_mb / theirs.peak_mb:.3f}",
        ]


def beside_picasso(folder: Path) -> Iterator[list[object]]:
    for name, theirs in PICASSO.items():
        if (folder / name).exists():
            run = measure(color_command(folder / name, "--pauli", "anticommuting"))
            report = run.report
            yield [
                name,
                f"{report['edges']:,}",
                f"{report['colors']:,} / {theirs:,}",
                f"{report['colors'] / theirs:.2f}",
                report["passes"],
                f"{run.seconds:.1f}",
                f"{run.peak_mb:.0f}",
            ]


def banded_file() -> Path:
    """100,000 columns in a band of five, and one more row with 20,000 entries."""
    import numpy as np
    import scipy.io
    import scipy.sparse

    from graphs import cached

    def write(file: Any) -> None:
        band = scipy.sparse.diags_array([1.0] * 5, offsets=range(-2, 3), shape=(100_000,) * 2)
        dense = np.arange(100_000)[None] % 5 == 0
        scipy.io.mmwrite(file, scipy.sparse.vstack([band, dense]), field="pattern")

    return cached("banded.mtx", write)


def beside_scipy(folder: Path) -> Iterator[list[object]]:
    import scipy.io
    from scipy.optimize._numdiff import group_columns

    corpus = [folder / f"{name}.mtx" for name in ("lp_e226", "west0067", "bcsstk13")]
    for path in filter(Path.exists, [*corpus, banded_file()]):
        run = measure(color_command(path, "--conflicts", "columns"))
        report, matrix = run.report, scipy.io.mmread(path)
        started = time.perf_counter()
        theirs = group_columns(matrix).max() + 1
        yield [
            path.name,
            f"{report['edges']:,}",
            f"{report['colors']:,} / {theirs:,}",
            f"{len(report['clique']):,}",
            f"{run.seconds:.1f}",
            f"{time.perf_counter() - started:.3f}",
            f"{run.peak_mb:.0f}",
        ]


def main(corpus: Path) -> None:
    print_table(
        ["H6_3D_sto3g", "groups, ours / Qiskit", "warm seconds", "speed-up", "peak MB", "ratio"],
        beside_qiskit(corpus / "pauli" / "H6_3D_sto3g.json"),
    )
    print_table(
        [
            "anticommuting",
            "edges",
            "colors, ours / Picasso",
            "ratio",
            "passes",
            "seconds",
            "peak MB",
        ],
        beside_picasso(corpus / "pauli"),
    )
    print_table(
        [
            *("columns of", "edges", "colors, ours / SciPy", "lower bound"),
            *("seconds, our process", "seconds, SciPy's call", "peak MB"),
        ],
        beside_scipy(corpus / "mtx"),
    )


if __name__ == "__main__":
    if sys.argv[1:2] == ["--group"]:
        group(*sys.argv[2:])
    else:
        main(Path(sys.argv[1]) if sys.argv[1:] else CORPUS)
