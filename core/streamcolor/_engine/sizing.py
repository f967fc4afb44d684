"""Finding the budget that would do, for a graph that the given budget cannot even survey.

A user who follows the advice should not be refused again. So the whole input is measured, in
little memory, and every later need is added up: labels, degrees, lists, the algorithm, contracts.
"""

from typing import Any

import attrs
import numpy as np

from streamcolor._base.budget import Budget, with_buffers
from streamcolor._base.errors import StreamColorError
from streamcolor._base.kernel import Array
from streamcolor._engine.ledger import estimate
from streamcolor._engine.runner import Runner
from streamcolor._engine.settings import Settings
from streamcolor._input.opening import open_input
from streamcolor._input.reader import EdgeReader
from streamcolor._interface.folds import Fold, State
from streamcolor._interface.source import SourceSize
from streamcolor._labels.census import Census, Counted
from streamcolor._labels.table import direct_limit
from streamcolor._store.derived import find_deriver

_COUNTER_BITS = 14


class _SketchDegrees(Fold):
    """Degrees in a fixed number of counters, which vertices share by a hash."""

    digest_key = "_SketchDegrees"
    title = "Sizing the graph"

    def empty(self) -> State:
        return {"counters": np.zeros(1 << _COUNTER_BITS, np.int64)}

    def add_edges(self, state: State, edges: Array) -> None:
        slots = edges.reshape(-1) * np.uint32(0x9E3779B1) >> np.uint32(32 - _COUNTER_BITS)
        state["counters"] += np.bincount(slots, minlength=1 << _COUNTER_BITS)

    def finish(self, state: State) -> tuple[int, int]:
        """The number of edges, and by how much the highest degree may stand out."""
        counters = state["counters"]
        return int(counters.sum()) // 2, int(counters.max() - np.median(counters))


def beside_source(settings: Settings, size: SourceSize) -> int:
    """What a run needs beside a generated source and its labels."""
    return estimate(settings, size, 0, settings.options.lists is not None, stores_lists=True)


def require_for_vertices(runner: Runner, settings: Settings, sketch: bool) -> None:
    """Refuse, or grow, a budget that has no room for the degrees. `sketch` allows a pass."""
    facts, budget = runner.facts, settings.budget
    count, edges, excess = len(facts.labels), facts.num_edges or 0, 0
    if sketch and facts.degrees is None:
        fold = _SketchDegrees()
        settings.progress.start(fold.title, facts.num_edges, "edges")
        edges, excess = fold.finish(runner.run_pass([fold], 0, None)[0])
    elif facts.degrees is not None:
        excess = int(facts.degrees.max(initial=0))
    clique = 0 if facts.clique is None else len(facts.clique)
    size = SourceSize(count, 0, 0, edges, facts.orders, clique)
    needed = estimate(settings, size, excess, facts.has_lists, stores_lists=False)
    budget.share(runner.nbytes, needed, f"{count:,} vertices")


def require_for_input(source: Any, settings: Settings, embedded_lists: bool) -> None:
    """Read again an input whose labels outgrew the budget, and refuse it with a size that will do.

    Returns if the input cannot be read again, or to its end.
    """
    census, sketch = Census(), _SketchDegrees()
    state, is_whole = sketch.empty(), False
    deriver, options = find_deriver(settings.options)
    context = attrs.evolve(
        settings.context(),
        options=attrs.evolve(options, lists=None),
        budget=Budget(settings.budget.total, given=True, census=census),
        notice=lambda _message: None,
    )
    settings.progress.start(sketch.title, None, "bytes")
    try:
        reader = open_input(source, context)
        if isinstance(reader, EdgeReader) and reader.rereadable:
            for edges in reader.read():
                assert isinstance(edges, np.ndarray)
                sketch.add_edges(state, edges)
            is_whole = True
    except Counted:
        is_whole = census.source_size is not None
    except StreamColorError:
        return
    if not is_whole or not census.count:
        return
    count, lists = census.count, embedded_lists or settings.options.lists is not None
    num_edges, excess = sketch.finish(state)
    generated = None if census.source_size is None else census.source_size(count)
    if hasattr(deriver, "derived_size"):
        num_edges = num_edges if generated is None else generated.num_edges
        vertices = count * (1 + bool(options.for_derivation.get("bipartite")))
        generated = deriver.derived_size(vertices, num_edges, 4 * num_edges // count + excess)
    if generated is None:
        plain = SourceSize(count, 0, 0, num_edges)
        building, later = 0, estimate(settings, plain, excess, lists, stores_lists=True)
    else:
        building, later = generated.building, generated.kept + beside_source(settings, generated)
    # A larger budget numbers more integers directly, so the need depends on the budget itself.
    size = settings.budget.total + 1
    while True:
        reading, kept = census.table_bytes(direct_limit(size))
        if not settings.spool:
            kept += reading
        elif callable(source):
            # Its table stays for the last call, without the half that was room to grow.
            kept += reading // 2
        if size >= max(reading, kept + building, with_buffers(kept + later)):
            break
        size += size // 32 + 1
    settings.budget.require(size, f"about {count:,} vertices and their labels")
