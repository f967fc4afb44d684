"""The robust algorithms against in-memory libraries, at n = 100,000 and Δ = 64, with 3 M edges.

Times are CPU seconds of this process, with kernels already compiled. Short steps are
repeated, and the best time counts.
"""

import gc
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from harness import print_table
from streamcolor import Array, Session, distinct_edges

VERTICES, MAX_DEGREE, ROUNDS = 100_000, 64, 60
OPTIONS: dict[str, dict[str, Any]] = {"robust": {"beta": 0}, "robust-lowrandom": {}}


def bounded_graph(num_vertices: int, rounds: int) -> Array:
    """The distinct edges of that many random perfect matchings, in random order."""
    random = np.random.default_rng(1)
    ends = np.concatenate([random.permutation(num_vertices) for _ in range(rounds)])
    return random.permutation(distinct_edges(ends.astype(np.uint32).reshape(-1, 2)))


def best(make: Callable[[], Any], work: Callable[[Any], object], repeats: int) -> tuple[float, Any]:
    """The least time that `work` takes on a fresh object, and the last such object."""
    times = []
    for _ in range(repeats):
        subject = None
        gc.collect()
        subject = make()
        start = time.process_time()
        work(subject)
        times.append(time.process_time() - start)
    return min(times), subject


def speed() -> None:
    import networkx
    import rustworkx

    edges = bounded_graph(VERTICES, ROUNDS)
    pairs = list(map(tuple, edges.tolist()))
    # The collector would slow NetworkX, which makes millions of dicts, and not us.
    gc.disable()

    def one_by_one(graph: Any) -> None:
        add_edge = graph.add_edge
        for u, v in pairs:
            add_edge(u, v)

    def empty() -> Any:
        return networkx.empty_graph(VERTICES)

    peer_batch = best(empty, lambda graph: graph.add_edges_from(pairs), 1)[0]
    peer_single = best(empty, one_by_one, 1)[0]
    whole = rustworkx.PyGraph()
    whole.extend_from_edge_list(pairs)
    peer_query = best(lambda: whole, rustworkx.graph_greedy_color, 2)[0]

    def row(name: str) -> list[object]:
        def make(count: int = VERTICES) -> Session:
            return Session(count, MAX_DEGREE, name, seed=1, **OPTIONS[name])

        warm = make(200)
        warm.add_edges(bounded_graph(200, ROUNDS))
        warm.query()
        repeats = 3 if name == "robust" else 1
        batch, session = best(make, lambda session: session.add_edges(edges), repeats)
        # Reading the report passes on the last single edges, which belongs to their cost.
        single = best(make, lambda session: (one_by_one(session), session.report), repeats)[0]
        query = best(lambda: session, Session.query, 5)[0]
        colors = session.query().colors
        if (colors[edges[:, 0]] == colors[edges[:, 1]]).any():
            sys.exit(f"{name} gave an improper coloring.")
        return [
            f"`{name}`",
            f"{session.report['stored_edges'] / VERTICES:.2f} n",
            f"{len(edges) / batch:,.0f}",
            f"{peer_batch / batch:.2f}× ({batch:.2f} s against {peer_batch:.2f} s)",
            f"{peer_query / query:.0f}× ({query * 1000:.1f} ms against {peer_query * 1000:.0f} ms)",
            f"{single / peer_single:.2f}× ({single:.2f} s against {peer_single:.2f} s)",
        ]

    print(f"n = {VERTICES:,}, Δ = {MAX_DEGREE}, β = 0, {len(edges):,} edges\n")
    header = ["algorithm", "peak stored edges", "edges a second"]
    header += ["`add_edges`: speed against NetworkX", "query: speed against rustworkx"]
    print_table([*header, "`add_edge`: time against NetworkX"], map(row, OPTIONS))


if __name__ == "__main__":
    speed()
