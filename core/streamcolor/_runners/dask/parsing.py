"""The tasks that turn shards into partitions. They run on workers, and may run again."""

import contextlib
from typing import Any

import attrs
import numpy as np

from streamcolor._base.budget import Budget
from streamcolor._base.edges import as_edges, distinct_edges
from streamcolor._base.errors import InputError
from streamcolor._base.kernel import Array
from streamcolor._base.progress import Progress
from streamcolor._base.scratch import Scratch
from streamcolor._input.reader import EdgeReader, ListBatch
from streamcolor._interface.source import Source
from streamcolor._labels.codes import encode_labels
from streamcolor._labels.sequences import IntegerLabels, Labels, RangeLabels, TextLabels, quote
from streamcolor._labels.table import LabelTable
from streamcolor._labels.union import places_in, unite
from streamcolor._runners.dask.parcels import Parcel
from streamcolor._runners.dask.sources import refuse_generated
from streamcolor._store.keys import fingerprint
from streamcolor._store.opening import open_store
from streamcolor._text.context import InputOptions, ReadContext


@attrs.frozen
class Summary:
    """What the client needs to know of a shard."""

    name: str
    report: dict[str, Any]
    edges: int
    checksum: int
    declares_order: bool
    has_lists: bool
    has_strings: bool
    """Whether its labels are Python strings, which stay so even if they spell integers."""
    notices: list[str]


@attrs.frozen(eq=False)
class Shard:
    """A parsed shard, whose edges and lists number the vertices by its own labels."""

    summary: Summary
    labels: Labels
    keys: Array
    lists: list[ListBatch]

    def __sizeof__(self) -> int:
        lists = sum(array.nbytes for batch in self.lists for array in batch)
        return self.keys.nbytes + self.labels.nbytes + lists


@attrs.frozen
class Parsing:
    options: InputOptions
    budget: Budget
    embedded_lists: bool


def parse(item: Any, place: str | None, how: Parsing) -> Shard:
    """`place` names a collection's partition. A file names itself."""
    try:
        return _parse(item, how)
    except InputError as error:
        if place is None:
            raise
        raise InputError(f"{place}: {error}") from error


def _parse(item: Any, how: Parsing) -> Shard:
    from distributed import get_worker

    notices: list[str] = []
    budget = attrs.evolve(how.budget)
    context = ReadContext(
        options=how.options, budget=budget, embedded_lists=how.embedded_lists, notice=notices.append
    )
    readers: list[EdgeReader] = []

    def only_edges(opened: EdgeReader | Source) -> EdgeReader:
        if isinstance(opened, Source):
            raise refuse_generated(f"the format {opened.format}")
        readers.append(opened)
        return opened

    with contextlib.closing(Scratch(get_worker().local_directory)) as scratch:
        store = open_store(item, context, scratch, Progress(), adapt=only_edges)
        batches = [
            np.array(batch) for part in store.parts(True, False, 1 << 17) for batch in part()
        ]
        keys = np.concatenate([np.empty((0, 2), np.uint32), *batches]).reshape(-1).view(np.uint64)
        lists: list[Any] = [batch for part in store.parts(False, True, 1) for batch in part()]
    labels, has_strings = store.facts.labels, False
    if not isinstance(item, str) and len(labels):
        has_strings = isinstance(labels[0], str)
    if not isinstance(labels, RangeLabels | IntegerLabels | TextLabels):
        labels, order = _as_text(labels, budget)
        keys = order[keys.view(np.uint32)].view(np.uint64)
    checksum = fingerprint(as_edges(keys))[0]
    report = {k: store.facts.report[k] for k in ("format", "self_loops", "repeated_edges")}
    summary = Summary(
        store.facts.name,
        report,
        len(keys),
        checksum,
        readers[0].declares_order,
        bool(lists),
        has_strings,
        notices,
    )
    return Shard(summary, labels, keys, lists)


def _as_text(objects: Labels, budget: Budget) -> tuple[Labels, Array]:
    """A table's Python objects as labels that can be united, and the vertex of each."""
    listed = objects.tolist()
    kind = str if listed and isinstance(listed[0], str) else int | np.integer
    for label in listed:
        if not isinstance(label, kind) or isinstance(label, bool):
            raise InputError(
                f"on Dask, labels are all integers or all text, and {quote(label)} does not fit. "
                "Convert the columns with astype(str)."
            )
    table = LabelTable(budget)
    vertices = table.ids(*encode_labels(listed))
    labels = table.finish()
    table.renumber(vertices)
    return labels, vertices


def summarize(shard: Shard) -> Summary:
    return shard.summary


def labels_of(shard: Shard) -> Labels:
    return shard.labels


def lists_of(shard: Shard) -> list[tuple[list[Any], Array, Array]]:
    return [(shard.labels.take(owners), *rest) for owners, *rest in shard.lists]  # type: ignore[misc]


def unite_labels(budget: Budget, shards: list[Labels]) -> Labels:
    return unite(shards, attrs.evolve(budget))


def renumber(shard: Shard, whole: Parcel, first: Summary) -> Any:
    """A shard's edges as a table of keys that are the same in every shard."""
    import pandas

    changed = InputError(f"{first.name} changed during the run, so its edges cannot be restored.")
    if (shard.summary.edges, shard.summary.checksum) != (first.edges, first.checksum):
        raise changed
    try:
        edges = places_in(whole.open(), shard.labels)[as_edges(shard.keys)]
    except LookupError:
        raise changed from None
    keys = distinct_edges(edges).reshape(-1).view(np.uint64)
    return pandas.DataFrame({"key": keys}, copy=False)


def merge_repeats(table: Any) -> Array:
    """One of the shuffle's outputs, with each edge once."""
    edges = as_edges(table["key"].to_numpy(np.uint64, copy=True))
    return distinct_edges(edges).reshape(-1).view(np.uint64)
