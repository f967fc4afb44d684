"""Colors on the DIMACS graphs of the corpus, beside DSATUR and the best known."""

import csv
import statistics
import sys
from pathlib import Path

import streamcolor
from harness import CORPUS, print_table

if __name__ == "__main__":
    corpus = Path(sys.argv[1]) if len(sys.argv) > 1 else CORPUS
    with (corpus / "expected.tsv").open(newline="", encoding="utf-8") as file:
        graphs = [row for row in csv.DictReader(file, delimiter="\t") if row["kind"] == "dimacs"]
    rows = []
    for graph in graphs:
        path = corpus / graph["file"]
        plain, best = streamcolor.color(path), streamcolor.color(path, effort=100)
        counts = [plain.num_colors, best.num_colors, int(graph["dsatur"])]
        rows.append([path.stem, *counts, graph["best_known"], len(best.report["clique"])])
    means = [
        f"{statistics.mean(row[column] / int(row[4]) for row in rows if row[4]):.3f}"
        for column in (1, 2, 3)
    ]
    print_table(
        ["graph", "default", "`--effort 100`", "DSATUR", "best known", "clique found"],
        [*rows, ["mean ratio to the best known", *means, "", ""]],
    )
