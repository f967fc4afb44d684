"""Every algorithm on one graph: its passes, stored edges and colors, each beside its bound.

The figures do not depend on the machine. `--searches` instead times the searches of
`deterministic` on the graph of 10 M edges, within 128 MB.
"""

import sys
from typing import Any

import numpy as np

import streamcolor
from graphs import uniform, uniform_file
from harness import color_command, measure, print_table

VERTICES, EDGES, MEMORY = 20_000, 2_000_000, "8MB"
RUNS: list[tuple[str, dict[str, Any]]] = [
    ("greedy", {"memory": MEMORY}),
    ("deterministic", {}),
    ("deterministic", {"search": "parity"}),
    ("list", {}),
    ("two-pass", {"memory": MEMORY, "blocks": None}),
    ("two-pass", {"blocks": 128}),
    ("partition", {"seed": 1}),
    ("palette", {"seed": 1}),
    ("robust", {"beta": 0, "seed": 1}),
    ("robust", {"beta": 0.5, "seed": 1}),
    ("robust-lowrandom", {"seed": 1}),
]
FIGURES = {"passes": "pass_bound", "stored_edges": "stored_edges_bound", "colors": "color_bound"}


def row(edges: streamcolor.Array, name: str, options: dict[str, Any]) -> list[str]:
    (found,) = streamcolor.compare([edges], [(name, options)])
    shown = {key: value for key, value in options.items() if key != "seed" and value is not None}
    flags = "".join(f" --{key} {value}" for key, value in shown.items())
    figures = (found[key] for pair in FIGURES.items() for key in pair)
    return [f"`{name}{flags}`", *("none" if one is None else f"{one:,}" for one in figures)]


def side_by_side() -> None:
    edges = uniform(VERTICES, EDGES)
    degree = np.bincount(edges.ravel()).max()
    print(f"A uniform graph: {VERTICES:,} vertices, {EDGES:,} edges, Δ = {degree}.\n")
    header = ["algorithm", "passes", "bound", "stored edges", "bound", "colors", "bound"]
    print_table(header, (row(edges, name, options) for name, options in RUNS))


def searches() -> None:
    def timed(flags: str) -> list[object]:
        arguments = ["--algorithm", "deterministic", "--memory", "128MB", *flags.split()]
        found = measure(color_command(uniform_file(), *arguments))
        figures = found.report["passes"], f"{found.seconds:.1f}", f"{found.peak_mb:.0f}"
        return [f"`{flags}`", *figures]

    flags = ["--search batched", "--search parity", "--search parity --contracts"]
    print_table(["flags", "passes", "seconds", "peak MB of the process"], map(timed, flags))


if __name__ == "__main__":
    searches() if "--searches" in sys.argv else side_by_side()
