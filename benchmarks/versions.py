"""This checkout beside another installed version, on inputs of every shape.

Give the other version's program: `versions.py ../older/.venv/bin/streamcolor [CASE...]`.
"""

import gzip
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from graphs import cached, uniform, uniform_file, write_edges
from harness import STREAMCOLOR, color_command, compare, print_table

LINES = 10**7


def shaped(name: str, make: Callable[[], np.ndarray]) -> Callable[[], Path]:
    return lambda: cached(f"{name}.txt", lambda file: write_edges(file, make()))


def rising() -> np.ndarray:
    newest = np.arange(LINES) // 10 + 1
    return np.column_stack([newest, np.random.default_rng(1).integers(newest)])


def in_order() -> np.ndarray:
    edges = uniform(10**5, LINES)
    return edges[np.lexsort(edges.T[::-1])]


def text_labels() -> Path:
    def write(file):
        with uniform_file().open("rb") as numbers:
            while lines := numbers.readlines(1 << 24):
                file.write(b"".join(b"user_" + line.replace(b" ", b" user_") for line in lines))

    return cached("user-labels.txt", write)


def packed() -> Path:
    def write(file):
        with uniform_file().open("rb") as text, gzip.GzipFile(None, "wb", 1, file) as packing:
            shutil.copyfileobj(text, packing)

    return cached("uniform-fast.txt.gz", write)


def tiny() -> Path:
    return cached("tiny.txt", lambda file: file.write(b"0 1\n1 2\n"))


CASES: dict[str, tuple[Callable[[], Path], list[str]]] = {
    "text labels": (text_labels, []),
    "gzip": (packed, []),
    "star": (
        shaped("star", lambda: np.column_stack([np.zeros(LINES, int), np.arange(LINES) + 1])),
        [],
    ),
    "clique": (shaped("clique", lambda: np.column_stack(np.triu_indices(4473, 1))), []),
    "sorted": (shaped("sorted", in_order), []),
    "rising ids": (shaped("rising", rising), []),
    "each edge 50 times": (
        shaped("repeats", lambda: np.tile(uniform(10**5, LINES // 50), (50, 1))),
        [],
    ),
    "three vertices": (tiny, []),
    "three vertices, empty cache": (tiny, []),
    "deterministic, 100 M edges": (
        lambda: uniform_file(10**6, 10**8),
        ["--algorithm", "deterministic"],
    ),
}


def rows(other: str, names: list[str]) -> Iterator[list[object]]:
    for name in names:
        make, flags = CASES[name]
        ours = color_command(make(), *flags)
        commands = {"ours": ours, "other": [other, *ours[len(STREAMCOLOR) :]]}
        with tempfile.TemporaryDirectory() as folder:
            if "empty cache" in name:
                afresh = [
                    "sh",
                    "-c",
                    f'NUMBA_CACHE_DIR=$(mktemp -d "{folder}/XXXX") exec "$@"',
                    "-",
                ]
                commands = {key: [*afresh, *command] for key, command in commands.items()}
            else:
                compare(commands)
            new, old = compare(commands, repeats=3).values()
        assert all(new.report.get(key) == old.report.get(key) for key in ("colors", "class_sizes"))
        times = [f"{new.seconds:.2f} s", f"{old.seconds:.2f} s", f"{new.seconds / old.seconds:.2f}"]
        yield [name, *times, f"{new.peak_mb:.0f} MB", f"{old.peak_mb:.0f} MB"]


if __name__ == "__main__":
    header = ["", "time", "the other's", "ratio", "peak memory", "the other's"]
    print_table(header, rows(sys.argv[1], sys.argv[2:] or list(CASES)))
