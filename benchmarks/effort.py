"""Colors on the corpus's graphs with a best known count, and on a graph beyond memory.

`effort.py [SECONDS]` takes up to that long for each graph (10 by default), so a few minutes in
all. `effort.py --beyond-memory` joins email-Enron to 30 M random edges, and gives it 40 seconds.
"""

import csv
import logging
import statistics
import sys
from collections.abc import Iterator
from typing import IO

import numpy as np

import graphs
import streamcolor
from harness import CORPUS, color_command, measure, print_table

HARD = {"DSJC500.5": 47, "le450_15c": 15, "le450_25c": 25, "r250.5": 65, "wap06a": 40}
SOCIAL = ["snap/email-Enron.txt.gz", "snap/facebook_combined.txt"]


def best_known() -> dict[str, int]:
    with (CORPUS / "expected.tsv").open(newline="", encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["kind"] == "dimacs"]
    known = {row["file"]: int(row["best_known"]) for row in rows if row["best_known"]}
    return known | {f"hard/{name}.col": count for name, count in HARD.items()}


def corpus_rows(seconds: float) -> Iterator[list[object]]:
    known, ratios = best_known(), []
    streamcolor.color(graphs.uniform(100, 2500), effort=5)
    for name in [*known, *SOCIAL]:
        path = CORPUS / name
        plain, some, timed = (
            streamcolor.color(path, **options).report
            for options in ({}, {"effort": 100}, {"time_limit": seconds})
        )
        counts = [report["colors"] for report in (plain, some, timed)]
        if name in known:
            ratios.append([count / known[name] for count in counts])
        times = [f"{report['seconds']:.1f}" for report in (some, timed)]
        yield [path.name, *counts, known.get(name, ""), len(timed["clique"]), *times]
    for title, summary in (("mean", statistics.mean), ("worst", max)):
        figures = [f"{summary(column):.3f}" for column in zip(*ratios, strict=True)]
        yield [f"{title} ratio to the best known", *figures, "", "", "", ""]


def write_joined(file: IO[bytes]) -> None:
    enron = np.loadtxt(CORPUS / SOCIAL[0], np.uint32)
    first, count = int(enron.max()) + 1, 3_000_000
    others = graphs.uniform(count, 30_000_000) + np.uint32(first)
    random = np.random.default_rng(1)
    joins = random.integers([0, first], [first, first + count], (first, 2), np.uint32)
    np.save(file, np.concatenate([enron, others, joins]))


def beyond_memory_rows() -> Iterator[list[object]]:
    path = graphs.cached("enron-joined.npy", write_joined)
    for flags in ([], ["--time-limit", "40"]):
        run = measure(color_command(path, *flags))
        figures = [run.report[key] for key in ("colors", "effort", "passes")]
        yield [" ".join(flags) or "default", *figures, f"{run.seconds:.1f}", f"{run.peak_mb:.0f}"]


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    if sys.argv[1:] == ["--beyond-memory"]:
        header = ["flags", "colors", "effort", "passes", "seconds", "peak MB"]
        print_table(header, beyond_memory_rows())
    else:
        limit = float(sys.argv[1]) if len(sys.argv) > 1 else 10
        columns = ["default", "`--effort 100`", f"`--time-limit {limit:g}`"]
        times = [f"seconds for {column}" for column in columns[1:]]
        print_table(["graph", *columns, "best known", "clique found", *times], corpus_rows(limit))
