"""List coloring beside `deterministic`, both at `--memory 64MB`.

The graph is uniform, with 100,000 vertices and 10 M edges. Each vertex has a list of deg + 1
colors, 20.1 M in all, drawn from up to n².
"""

import argparse
import sys
from pathlib import Path
from typing import IO

import numpy as np

import graphs
from harness import color_command, compare, measure, print_table


def lists_file(num_vertices: int, num_edges: int) -> Path:
    def write(file: IO[bytes]) -> None:
        degrees = np.bincount(graphs.uniform(num_vertices, num_edges).ravel())
        random = np.random.default_rng(1)
        for vertex in np.flatnonzero(degrees).tolist():
            colors = random.choice(num_vertices**2, degrees[vertex] + 1, replace=False)
            file.write(f"{vertex} {' '.join(map(str, colors.tolist()))}\n".encode())

    return graphs.cached(f"lists-{num_vertices}-{num_edges}.txt", write)


def commands(num_vertices: int, num_edges: int) -> dict[str, list[object]]:
    graph = [graphs.uniform_file(num_vertices, num_edges), "--memory", "64MB"]
    deterministic = [*graph, "--algorithm", "deterministic"]
    lists = [*graph, "--lists", lists_file(num_vertices, num_edges)]
    return {
        "`deterministic`": color_command(*deterministic),
        "`list`": color_command(*lists),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    repeats = parser.parse_args().repeats
    print("Compiling, and measuring the fixed cost of each process.", file=sys.stderr)
    compare(commands(1000, 20_000))
    fixed = {name: measure(command).peak_mb for name, command in commands(1000, 20_000).items()}
    runs = compare(commands(100_000, 10_000_000), repeats)
    header = ["run", "passes", "seconds", "× `deterministic`", "CPU seconds"]
    print_table(
        [*header, "peak MB", "above a tiny graph's"],
        (
            [
                name,
                run.report["passes"],
                f"{run.seconds:.1f}",
                f"{run.seconds / runs['`deterministic`'].seconds:.2f}",
                f"{run.cpu_seconds:.1f}",
                f"{run.peak_mb:.0f}",
                f"{run.peak_mb - fixed[name]:.0f}",
            ]
            for name, run in runs.items()
        ),
    )


if __name__ == "__main__":
    main()
