"""What `live --state` adds to a query: the median time from sending ten edges to the answer."""

import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from harness import HERE, STREAMCOLOR, print_table

QUERIES = 200


def query_milliseconds(vertices: int, state: Path) -> list[float]:
    """Without a state file, with one, and the difference. Two sessions take turns."""
    command = [*STREAMCOLOR, "live", "-q", "--vertices", str(vertices), "--max-degree", "64"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    times: list[list[float]] = [[], []]
    with (
        subprocess.Popen(command, **pipes) as plain,
        subprocess.Popen([*command, "--state", state], **pipes) as kept,
    ):
        for edges in np.random.default_rng(0).integers(vertices, size=(QUERIES, 10, 2)).tolist():
            text = "".join(f"{u} {v}\n" for u, v in edges) + "?\n"
            for process, taken in zip((plain, kept), times, strict=True):
                started = time.perf_counter()
                process.stdin.write(text.encode())
                process.stdin.flush()
                process.stdout.readline()
                taken.append(time.perf_counter() - started)
    return [1000 * statistics.median(taken) for taken in (*times, np.subtract(*times[::-1]))]


def main() -> None:
    rows = []
    # The system's temporary folder may be in memory, where syncing is free.
    with tempfile.TemporaryDirectory(dir=HERE) as folder:
        for vertices in (1000, 100_000):
            figures = query_milliseconds(vertices, Path(folder, f"{vertices}.session"))
            rows.append([f"{vertices:,}", *(f"{ms:.2f}" for ms in figures)])
    print_table(["vertices", "ms a query", "with --state", "added"], rows)


if __name__ == "__main__":
    main()
