"""A small graph, beside a process that only imports Numba and calls one cached kernel."""

import sys
from pathlib import Path

from graphs import cached
from harness import CORPUS, PYTHON, color_command, compare, print_table

BARE = b"""
import numba, numpy

@numba.njit(cache=True)
def first(values):
    return values[0]

first(numpy.zeros(1))
"""

if __name__ == "__main__":
    corpus = Path(sys.argv[1]) if len(sys.argv) > 1 else CORPUS
    commands = {"bare Numba": [PYTHON, cached("bare.py", lambda file: file.write(BARE))]}
    for name in ("snap/facebook_combined.txt", "dimacs/DSJC500.9.col"):
        commands[f"`{Path(name).name}`"] = color_command(corpus / name)
    compare(commands)
    found = compare(commands, repeats=11)
    bare = found["bare Numba"].seconds
    print_table(
        ["", "time", "ratio", "peak memory"],
        (
            [name, f"{run.seconds:.2f} s", f"{run.seconds / bare:.2f}", f"{run.peak_mb:.0f} MB"]
            for name, run in found.items()
        ),
    )
