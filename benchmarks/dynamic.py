"""Sessions of `dynamic`: colors, changes and speed on sliding windows, and under a tight budget.

python benchmarks/dynamic.py [--small]
"""

import statistics
import sys
import time
import tracemalloc
from collections.abc import Iterator

import networkx
import numpy as np

import graphs
import streamcolor
from harness import CORPUS, print_table
from streamcolor import Array, Session

SHRINK = 20 if "--small" in sys.argv else 1
CHECKPOINTS = 10


def streams() -> Iterator[tuple[str, Array]]:
    """Edges in random order. A window holds half of them."""
    for name in ("email-Enron.txt.gz", "facebook_combined.txt"):
        if (path := CORPUS / "snap" / name).exists():
            edges = streamcolor.distinct_edges(np.loadtxt(path, np.uint32))
            yield name.partition(".")[0], np.random.default_rng(1).permutation(edges)
    yield "R-MAT", graphs.rmat(18, 4_400_000 // SHRINK)[: 4_000_000 // SHRINK]
    yield "uniform", graphs.uniform(100_000 // SHRINK, 4_000_000 // SHRINK)


def against_largest_first(session: Session, edges: Array) -> tuple[int, int]:
    coloring = session.query()
    ends = coloring.colors[coloring.labels.find(edges.reshape(-1).astype(np.int64))]
    if (ends[::2] == ends[1::2]).any():
        sys.exit("an answer is not proper")
    return coloring.num_colors, streamcolor.color(edges, order="largest-first").num_colors


def worst(pairs: list[tuple[int, int]]) -> str:
    ours, fresh = max(pairs, key=lambda pair: pair[0] - max(1.1 * pair[1], pair[1] + 1))
    return f"{ours} for {fresh}"


def networkx_rate(edges: Array) -> float:
    pairs, graph = edges.tolist(), networkx.Graph()
    started = time.process_time()
    graph.add_edges_from(pairs)
    return len(edges) / (time.process_time() - started)


def slide(name: str, edges: Array) -> list[object]:
    step = len(edges) // 2 // CHECKPOINTS
    width, session = step * CHECKPOINTS, Session()
    session.add_edges(edges[:width])
    before, seconds, sliding, shrinking = session.report["recolored"], 0.0, [], []
    for first in range(0, width, step):
        started = time.process_time()
        for rows in np.array_split(np.arange(first, first + step), 20):
            session.add_edges(edges[width + rows[0] : width + rows[-1] + 1])
            session.remove_edges(edges[rows[0] : rows[-1] + 1])
        seconds += time.process_time() - started
        sliding.append(against_largest_first(session, edges[first + step : first + step + width]))
    recolored = (session.report["recolored"] - before) / (2 * width)
    for first in range(width, 2 * width - step, step):
        session.remove_edges(edges[first : first + step])
        shrinking.append(against_largest_first(session, edges[first + step : 2 * width]))
    rate = 2 * width / seconds
    return [
        name,
        f"{width:,}",
        f"{statistics.mean(ours / fresh for ours, fresh in sliding):.2f}",
        worst(sliding),
        worst(shrinking),
        f"{recolored:.3f}",
        f"{rate / 1e6:.2f}",
        f"{rate / networkx_rate(edges[:width]):.1f}",
    ]


def single_updates(count: int) -> list[object]:
    """The median of one update with text labels and the `changes` after it."""
    edges = graphs.uniform(count, 3 * count + 10_000).tolist()
    pairs = [(f"v{u}", f"v{v}") for u, v in edges]
    session = Session()
    session.add_edges(pairs[10_000:])
    session.changes()
    work = [
        (session.add_edge, pairs[:10_000]),
        (session.remove_edge, pairs[:10_000]),
        (session.add_edge, [(u, f"new{index}") for index, (u, _) in enumerate(pairs[:10_000])]),
    ]
    medians = []
    for update, some in work:
        times = []
        for u, v in some:
            started = time.perf_counter()
            update(u, v)
            session.changes()
            times.append(time.perf_counter() - started)
        medians.append(f"{1e6 * statistics.median(times):.1f}")
    return [f"{count:,}", *medians]


def removal_at_a_hub() -> list[object]:
    count = 1_000_000 // SHRINK
    leaves = np.random.default_rng(1).permutation(count) + count
    seconds = []
    for others in (np.zeros(count, np.int64), np.arange(count)):
        session, edges = Session(), np.column_stack([others, leaves])
        session.add_edges(edges)
        started = time.process_time()
        session.remove_edges(edges[: count // 2])
        seconds.append(time.process_time() - started)
    return [f"{count:,}", f"{seconds[0] / seconds[1]:.2f}"]


def under_a_budget() -> list[object]:
    edges, memory = graphs.uniform(40_000 // SHRINK, 4_000_000 // SHRINK), 16 if SHRINK == 1 else 2
    tracemalloc.start()
    session = Session(memory=f"{memory}MB")
    session.add_edges(edges)
    report = session.query().report
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    kept = f"{report['stored_edges'] / len(edges):.0%}"
    ours, fresh = against_largest_first(session, edges)
    return [f"{memory}MB", f"{peak / 2**20:.1f}", kept, report["blocks"], ours, fresh]


if __name__ == "__main__":
    # A small run of everything loads the kernels, which no figure should include.
    warm = Session(memory="2MB")
    warm.add_edges(graphs.uniform(1000, 150_000))
    warm.remove_vertex(0)
    header = ["graph", "window", "colors over largest-first", "worst checkpoint"]
    header += ["worst while 90% go", "recolored an update", "M updates a second", "over NetworkX"]
    print_table(header, (slide(name, edges) for name, edges in streams()))
    print_table(
        ["vertices", "µs to add an edge", "to remove one", "to add one with a new end"],
        map(single_updates, (1000, 30_000 // SHRINK, 500_000 // SHRINK)),
    )
    print_table(["degree of the hub", "time to remove, over a matching's"], [removal_at_a_hub()])
    print_table(
        ["budget", "peak MB", "edges stored", "blocks", "colors", "largest-first"],
        [under_a_budget()],
    )
