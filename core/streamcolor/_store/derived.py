"""A graph that a plugin derives from another, whatever that one was read from.

Such a plugin is a derivation, or a format. It has `derived_by`, the option that selects it, and:
`derives(value)` says whether that value changes the graph at all, and `derive(graph, inputs)`
turns the graph that was read, as a `Source`, into the one to color. It may also have
`derived_size(num_vertices, num_edges, max_degree)`, the `SourceSize` of what it derives from
such a graph. In place of `derive` it may have `derive_from_edges(given, inputs)`, which gets
`GivenEdges` that still have their directions and repeats.
"""

from collections.abc import Collection, Iterator
from typing import Any

import attrs

from streamcolor._base.errors import UsageError
from streamcolor._base.kernel import Array
from streamcolor._base.progress import Progress
from streamcolor._base.storage.scratch import Scratch
from streamcolor._base.wording import flag
from streamcolor._input.detection import Chosen, known_formats, named_format
from streamcolor._input.given import GivenEdges
from streamcolor._input.inputs import Inputs
from streamcolor._input.reader import EdgeReader, ListBatch
from streamcolor._interface.source import Source
from streamcolor._labels.sequences import Labels
from streamcolor._store.generated import GeneratedStore
from streamcolor._store.store import EdgeStore
from streamcolor._text.context import InputOptions, ReadContext

_BATCH = 1 << 15


def find_deriver(options: InputOptions) -> tuple[Any, InputOptions]:
    """The plugin that the options select, if any, and the options with which to read the input.

    Those may select a further one, from whose graph the first then derives its own.
    """
    if not options.own:
        return None, options
    formats, derivations = known_formats(), known_formats("derivations")
    named = [
        one for one in formats + derivations if getattr(one.plugin, "derived_by", "") in options.own
    ]
    # One that changes what the vertices are comes last, and so is applied first.
    for chosen in sorted(named, key=lambda one: takes_given_edges(one.plugin)):
        name = chosen.plugin.derived_by
        if name in options.own and chosen.takes_value(options.own[name]):
            deriver = chosen.anew().plugin
            is_needed = deriver.derives(options.own[name])
            its_own = [name, *(chosen.declared("options") if chosen in derivations else ())]
            options = _without(options, its_own)
            if is_needed:
                return deriver, options
    return None, _without_strays(options, formats, derivations)


def takes_given_edges(deriver: Any) -> bool:
    return hasattr(deriver, "derive_from_edges")


def _without(options: InputOptions, names: Collection[str]) -> InputOptions:
    taken = {name: value for name, value in options.own.items() if name in names}
    rest = {name: value for name, value in options.own.items() if name not in names}
    return attrs.evolve(options, own=rest, for_derivation=options.for_derivation | taken)


def _without_strays(
    options: InputOptions, formats: list[Chosen], derivations: list[Chosen]
) -> InputOptions:
    """Refuse an option of a derivation that was not selected, unless a format has it too."""
    for chosen in derivations:
        selector = chosen.plugin.derived_by
        for name in set(chosen.declared("options")) & set(options.own) - {selector}:
            named = [] if options.format is None else [named_format(options.format)]
            if any(name in one.declared("options") for one in formats + named):
                continue
            if options.own[name] is not False:
                value = next(iter(chosen.declared("selected_values")), None)
                raise UsageError(f"{flag(name)} goes with {flag(selector, value)}.")
            options = _without(options, [name])
    return options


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


class _GeneratedEdges(EdgeReader):
    """A source's edges, for what takes those of a reader."""

    def __init__(self, store: EdgeStore) -> None:
        self._store, self._graph = store, _StoredGraph(store)
        self.name, self.format = store.facts.name, self._graph.format

    def read(self) -> Iterator[Array]:
        return self._graph.edges(0)

    def finish(self) -> Labels:
        return self._store.facts.labels


def derive_from_edges(
    deriver: Any, opened: EdgeReader | EdgeStore, inputs: Inputs, scratch: Scratch
) -> EdgeStore:
    given = GivenEdges(_GeneratedEdges(opened) if isinstance(opened, EdgeStore) else opened, inputs)
    derived = GeneratedStore(deriver.derive_from_edges(given, inputs), inputs._context, scratch)
    derived.facts.report.update(self_loops=given.loops, repeated_edges=given.repeats)
    return derived
