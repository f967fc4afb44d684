"""A graph that a plugin derives from another, whatever that one was read from.

Such a plugin is a derivation, or a format. It has `derived_by`, the option that selects it, and:
`derives(value)` says whether that value changes the graph at all, and `derive(graph, inputs)`
turns the graph that was read, as a `Source`, into the one to color. It may also have
`derived_size(num_vertices, num_edges, max_degree)`, the `SourceSize` of what it derives from
such a graph.
"""

from collections.abc import Iterator
from typing import Any

import attrs

from streamcolor._base.kernel import Array
from streamcolor._base.progress import Progress
from streamcolor._base.storage.scratch import Scratch
from streamcolor._input.detection import installed_formats
from streamcolor._input.inputs import Inputs
from streamcolor._input.reader import ListBatch
from streamcolor._interface.source import Source
from streamcolor._store.generated import GeneratedStore
from streamcolor._store.store import EdgeStore
from streamcolor._text.context import InputOptions, ReadContext

_BATCH = 1 << 15


def find_deriver(options: InputOptions) -> tuple[Any, InputOptions]:
    """The plugin that the options select, if any, and the options with which to read the input."""
    if not options.own:
        return None, options
    for chosen in installed_formats() + installed_formats(kind="derivations"):
        if (flag := getattr(chosen.plugin, "derived_by", None)) in options.own:
            rest = {name: value for name, value in options.own.items() if name != flag}
            is_needed = chosen.plugin.derives(options.own[flag])
            return chosen.plugin if is_needed else None, attrs.evolve(options, own=rest)
    return None, options


class _StoredGraph(Source):
    """A store's edges in one part. They repeat only under `--no-spool`."""

    def __init__(self, store: EdgeStore) -> None:
        self._store, facts = store, store.facts
        self.num_vertices, self.labels = len(facts.labels), facts.labels
        self.name, self.format, self.nbytes = facts.name, facts.report["format"], store.nbytes

    def edges(self, part: int) -> Iterator[Array]:
        for piece in self._store.parts(True, False, _BATCH):
            yield from (b for b in piece() if not isinstance(b, ListBatch) and len(b))
        self._store.end_pass()

    def degrees(self) -> Array | None:
        return self._store.facts.degrees


def derive(
    deriver: Any, store: EdgeStore, context: ReadContext, scratch: Scratch, progress: Progress
) -> EdgeStore:
    progress.start("Deriving the graph", None, "edges")
    if hasattr(deriver, "derived_size"):
        facts = store.facts
        max_degree = 0 if facts.degrees is None else int(facts.degrees.max(initial=0))
        size = deriver.derived_size(len(facts.labels), facts.num_edges or 0, max_degree)
        if store.nbytes + size.building > context.budget.total:
            store.release()
    graph = _StoredGraph(store)
    source = deriver.derive(graph, Inputs(graph, context))
    store.confirm()
    derived = GeneratedStore(source, context, scratch)
    for name in ("self_loops", "repeated_edges"):
        derived.facts.report[name] = store.facts.report[name]
    return derived
