"""One large file on a local Dask cluster against threads, and the bytes that passes move.

`cluster.py PYTHON` also times the streamcolor of that interpreter, such as an earlier release.
"""

import collections
import hashlib
import sys

import graphs
from harness import HERE, color_command, measure, print_table

ON_THREADS = ["--workers", 2]
ON_DASK = [*ON_THREADS, "--scheduler", "local"]


def times(others: list[str]) -> None:
    path = graphs.uniform_file(10**6, 10**8)
    on_dask = color_command(path, *ON_DASK)
    commands = {"threads": color_command(path, *ON_THREADS), "Dask": on_dask}
    commands |= {f"Dask, by {python}": [python, *on_dask[1:]] for python in others}
    runs, colorings = {}, set()
    for name, command in commands.items():
        runs[name] = measure(command)
        colorings.add(hashlib.sha256((HERE / "data" / "colors.tsv").read_bytes()).digest())
    if len(colorings) > 1:
        raise SystemExit("the colorings differ")
    rows = [
        [
            name,
            f"{run.seconds:.1f}",
            f"{run.seconds / runs['Dask'].seconds:.2f}",
            f"{run.report['timings']['reading']:.1f}",
            f"{run.report['timings']['verifying']:.2f}",
            f"{run.peak_mb:,.0f}",
        ]
        for name, run in runs.items()
    ]
    header = ["100 M edges", "seconds", "/ Dask", "start and reading", "verifying"]
    print_table([*header, "MB in the largest process"], rows)


def traffic() -> None:
    rows = []
    for algorithm, memory in ("deterministic", "64MB"), ("greedy", "32MB"):
        flags = ["--algorithm", algorithm, "--memory", memory, *ON_DASK]
        report = measure(color_command(graphs.uniform_file(), *flags)).report
        kinds = collections.defaultdict(list)
        for one in report["cluster"]["passes"]:
            kinds[one["title"].lower()].append(one)
        for title, passes in kinds.items():
            most = max(passes, key=lambda one: one["bytes_moved"])
            figures = [f"{most[name]:,}" for name in ("bytes_out", "bytes_back")]
            rows.append([algorithm, title, len(passes), *figures])
    print_table(["10 M edges", "pass", "passes", "bytes out", "bytes back"], rows)


if __name__ == "__main__":
    # First, so that the timed runs find their kernels compiled.
    traffic()
    times(sys.argv[1:])
