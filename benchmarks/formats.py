"""One graph of 10 M edges, saved in several ways, from file to written colors.

The peer is the plain edge list with small integer ids. `formats.py 1000000` takes fewer edges.
"""

import functools
import gzip
import shutil
import sys
from collections.abc import Callable
from pathlib import Path
from typing import IO

import numpy as np

import graphs
import harness
from streamcolor import Array

NUM_VERTICES = 100_000
_BATCH = 1 << 18


def _write_rows(file: IO[bytes], edges: Array, firsts: list[str], seconds: list[str]) -> None:
    """A row for each edge: its first end's entry in `firsts`, then its second's in `seconds`."""
    cells = [np.array([cell.encode() for cell in column]) for column in (firsts, seconds)]
    for start in range(0, len(edges), _BATCH):
        ends = edges[start : start + _BATCH]
        rows = [cells[side][ends[:, side]].view(np.uint8).reshape(len(ends), -1) for side in (0, 1)]
        text = np.hstack(rows).reshape(-1)
        file.write(text[text != 0].data)


def _files(num_edges: int) -> dict[str, tuple[Path, float | None]]:
    """Each way of saving the graph, and the ratio that it should stay within."""
    plain = graphs.uniform_file(NUM_VERTICES, num_edges)
    edges = functools.cache(lambda: graphs.uniform(NUM_VERTICES, num_edges))
    random = np.random.default_rng(2)
    numbers = range(1, NUM_VERTICES + 1)
    letters = random.integers(ord("a"), ord("z") + 1, (NUM_VERTICES, 12), np.uint8)
    names = [f"{row[: 3 + v % 10].tobytes().decode()}_{v}" for v, row in enumerate(letters)]
    sparse = random.integers(0, 2**63, NUM_VERTICES).tolist()
    unsigned = random.integers(0, 2**64, NUM_VERTICES, np.uint64).tolist()

    def saved(suffix: str, write: Callable[[IO[bytes]], object]) -> Path:
        return graphs.cached(f"formats-{num_edges}-{suffix}", write)

    def table(suffix: str, labels: object, first: str, second: str, header: str = "") -> Path:
        def write(file: IO[bytes]) -> None:
            file.write(header.encode())
            columns = ([form.format(label) for label in labels] for form in (first, second))
            _write_rows(file, edges(), *columns)

        return saved(suffix, write)

    def compress(file: IO[bytes]) -> None:
        with plain.open("rb") as text, gzip.GzipFile(None, "wb", 1, file) as packed:
            shutil.copyfileobj(text, packed)

    sizes = f"{NUM_VERTICES} {NUM_VERTICES} {num_edges}\n"
    banner = f"%%MatrixMarket matrix coordinate real general\n{sizes}"
    problem = f"p edge {NUM_VERTICES} {num_edges}\n"
    header = "Source,Target,Weight\n"
    return {
        "edge list, small integers": (plain, None),
        "edge list, text labels": (table("text.txt", names, "{} ", "{}\n"), 2.5),
        "edge list, sparse ids below 2^63": (table("sparse.txt", sparse, "{} ", "{}\n"), 2),
        "edge list, sparse ids below 2^64": (table("unsigned.txt", unsigned, "{} ", "{}\n"), 2),
        "Matrix Market, with values": (
            table("real.mtx", numbers, "{} ", "{} -0.75\n", banner),
            1.3,
        ),
        "CSV, with weights": (table("weights.csv", numbers, "{},", "{},2.5\r\n", header), 1.3),
        "CSV, quoted text": (table("quoted.csv", names, '"{}",', '"{}",2.5\r\n', header), None),
        "DIMACS": (table("graph.col", numbers, "e {} ", "{}\n", problem), None),
        "edge list, gzip": (saved("plain.txt.gz", compress), None),
    }


def main(num_edges: int = 10_000_000) -> None:
    files = _files(num_edges)
    commands = {name: harness.color_command(path) for name, (path, _) in files.items()}
    # The median leaves out a first run that compiles.
    results = harness.compare(commands, repeats=3)
    peer = next(iter(results.values()))
    rows = []
    for name, result in results.items():
        path, target = files[name]
        if any(result.report[key] != peer.report[key] for key in ("vertices", "edges")):
            sys.exit(f"{path} gave another graph.")
        ratios = result.seconds / peer.seconds, result.cpu_seconds / peer.cpu_seconds
        times = (f"{figure:.2f}" for figure in (result.seconds, *ratios))
        size = f"{path.stat().st_size / 2**20:.0f}"
        rows.append((name, size, *times, target or "", f"{result.peak_mb:.0f}"))
    harness.print_table(
        ("input", "file MB", "seconds", "ratio", "CPU ratio", "target", "peak MB"), rows
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
