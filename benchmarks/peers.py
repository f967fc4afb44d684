"""Whole processes, from a text file to written colors, beside the in-memory libraries."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from graphs import DATA, GRAPHS, uniform_file
from harness import HERE, PYTHON, color_command, compare, measure, print_table

OURS = {
    "streamcolor": [],
    "streamcolor `--memory 64MB`": ["--memory", "64MB"],
    "streamcolor `--algorithm deterministic`": ["--algorithm", "deterministic"],
}


def rows(path: Path, peers: list[str], repeats: int) -> Iterator[list[object]]:
    ours = {name: color_command(path, *flags) for name, flags in OURS.items()}
    if path.stat().st_size > 2**30:
        del ours["streamcolor `--memory 64MB`"]
    theirs = {name: [PYTHON, HERE / "peer.py", name, path, DATA / "peer.tsv"] for name in peers}
    # Compiles the kernels. The last run brings the file into the page cache for all.
    compare({name: color_command(uniform_file(), *flags) for name, flags in OURS.items()})
    measure(ours["streamcolor"])
    slowest = {name: theirs.pop(name) for name in ["networkx"] if name in theirs}
    found = compare(ours | theirs, repeats) | compare(slowest)
    fastest = min(found[name].seconds for name in peers)
    smallest = min(found[name].peak_mb for name in peers)
    for name, run in found.items():
        yield [
            name,
            f"{run.seconds:.2f} s",
            f"{run.seconds / fastest:.3f}",
            f"{run.peak_mb:,.0f} MB",
            f"{run.peak_mb / smallest:.2f}",
            f"{run.report['colors']:,}",
            run.report.get("passes", ""),
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", nargs="*", default=list(GRAPHS), help=", ".join(GRAPHS))
    parser.add_argument("--repeats", type=int, help="default: 3; 1 for NetworkX, and on large")
    arguments = parser.parse_args()
    for name in arguments.graphs:
        title, make = GRAPHS[name]
        peers = ["rustworkx"] + ["igraph", "networkx"] * (name == "uniform")
        repeats = arguments.repeats or (1 if name == "large" else 3)
        print(f"{title}\n")
        header = ["", "time", "of the fastest library", "peak memory", "of the smallest library"]
        print_table([*header, "colors", "passes"], rows(make(), peers, repeats))


if __name__ == "__main__":
    main()
