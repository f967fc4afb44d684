"""The report of a run."""

import copy
import time
from typing import Any

from streamcolor._base.kernel import Array
from streamcolor._certificates.certificate import Certificate
from streamcolor._engine.settings import Settings
from streamcolor._interface.algorithm import declared
from streamcolor._interface.coloring import REPORT_VERSION
from streamcolor._interface.graph import Graph
from streamcolor._plugins.manager import Plugins
from streamcolor._store.store import GraphFacts


def make_report(
    graph: Graph,
    facts: GraphFacts,
    plugins: Plugins,
    settings: Settings,
    *,
    num_colors: int,
    clique: Array | None,
    bound: Certificate,
    verified: bool,
    passes: int,
    timings: dict[str, float],
) -> dict[str, Any]:
    contracts = plugins.contracts_report()
    if plugins.checking and not contracts:
        settings.notice(f"no contract applied to {plugins.name}, so none was checked.")
    stored = declared(plugins.algorithm, "stored_edges")
    holds_all = None if stored is None else bool(stored >= (graph.num_edges or 1))
    named = None if clique is None else graph.labels.take(clique)
    # A clique may be most of the graph, so its labels are made once.
    is_clique = named is not None and bound.witness is clique
    ours = {
        "format_version": REPORT_VERSION,
        "algorithm": plugins.name,
        "vertices": graph.num_vertices,
        "edges": graph.num_edges,
        "max_degree": graph.max_degree,
        "colors": num_colors,
        "lower_bound": bound.lower_bound,
        "optimal": bound.lower_bound == num_colors,
        "witness": copy.copy(named) if is_clique else bound.labels_of_witness(graph.labels),
        "clique": named,
        "passes": passes,
        "resumed_passes": 0,
        "scratch_bytes": 0,
        **facts.report,
        "stored_edges": None if stored is None else int(stored),
        # Only the algorithm knows whether what it stores are copies of the same few edges.
        "holds_all_edges": plugins.run.report.get("holds_all_edges", holds_all),
        "memory": settings.budget.total,
        "workers": settings.workers,
        "verified": verified,
        "seconds": round(time.perf_counter() - settings.started, 4),
        "timings": timings,
    }
    last = {"contracts": contracts, "trace": plugins.trace}
    return ours | {k: v for k, v in plugins.run.report.items() if k not in ours} | last
