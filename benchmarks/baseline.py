"""Whole processes, from a text file to written colors, beside tuned C++."""

import argparse
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

from graphs import DATA, GRAPHS, cached
from harness import HERE, color_command, compare, print_table


def compiled() -> Path | None:
    """The baseline's program, or None where there is no compiler."""
    if (compiler := shutil.which("c++")) is None:
        return None
    DATA.mkdir(exist_ok=True)
    flags = ["-O3", "-march=native", "-std=c++17", "-pthread"]
    subprocess.run([compiler, *flags, HERE / "baseline.cpp", "-o", DATA / "baseline"], check=True)
    return DATA / "baseline"


def rows(program: Path, name: str, repeats: int) -> Iterator[list[object]]:
    title, make = GRAPHS[name]
    path, tiny = make(), cached("tiny.txt", lambda file: file.write(b"0 1\n1 2\n"))
    commands = {"C++": [program, path, DATA / "peer.tsv"], "streamcolor": color_command(path)}
    if name == "large":
        commands["streamcolor `--memory 4GB`"] = color_command(path, "--memory", "4GB")
    commands["tiny"] = color_command(tiny)
    # Compiles the kernels, and brings the file into the page cache.
    compare(commands)
    found = compare(commands, repeats)
    start_up, base = found.pop("tiny").seconds, found["C++"]
    for label, run in found.items():
        yield [
            title * (run is base),
            label,
            f"{run.seconds:.2f} s",
            f"{run.seconds / base.seconds:.2f}",
            "" if run is base else f"{(run.seconds - start_up) / base.seconds:.2f}",
            f"{run.peak_mb:,.0f} MB",
            f"{run.peak_mb / base.peak_mb:.2f}",
            run.report["colors"],
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", nargs="*", default=list(GRAPHS), help=", ".join(GRAPHS))
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    if (program := compiled()) is None:
        print("There is no C++ compiler here, so the baseline is skipped.\n")
        return
    header = ["graph", "", "time", "ratio", "less start-up", "peak memory", "ratio", "colors"]
    found = (row for name in arguments.graphs for row in rows(program, name, arguments.repeats))
    print_table(header, found)


if __name__ == "__main__":
    main()
