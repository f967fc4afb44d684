"""From shards to a graph on the cluster: parse, unite the labels, shuffle, merge repeats."""

import contextlib
import os
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

from streamcolor._base.errors import InputError
from streamcolor._base.scratch import Scratch
from streamcolor._engine.settings import Settings
from streamcolor._input.record_reader import RecordReader
from streamcolor._labels.codes import encode_labels
from streamcolor._labels.records import Lists, Record
from streamcolor._labels.sequences import Labels, SpelledLabels, TextLabels, quote
from streamcolor._labels.union import as_records
from streamcolor._runners.dask import parsing
from streamcolor._runners.dask.connection import Cluster
from streamcolor._runners.dask.parcels import Parcel
from streamcolor._runners.dask.parsing import Summary
from streamcolor._runners.dask.sources import Shards
from streamcolor._store.spooled import SpooledStore, spool
from streamcolor._text.context import ReadContext

_EDGES_IN_A_PARTITION = 1 << 22
_MOST_NOTICES = 20


class Loaded(NamedTuple):
    here: SpooledStore
    """The outline and the lists. It has no edges."""
    partitions: list[Any]
    """Futures of arrays of keys."""
    sizes: list[int]


def load(
    cluster: Cluster, shards: Shards, settings: Settings, embedded_lists: bool, scratch: Scratch
) -> Loaded:
    with cluster.reporting():
        parsed = _parse(cluster, shards, settings, embedded_lists)
        summaries = [cluster.submit(parsing.summarize, shard) for shard in parsed]
        each = [cluster.submit(parsing.labels_of, shard) for shard in parsed]
        united = cluster.reduce(parsing.unite_labels, settings.budget, each)
        del each
        summaries = _gather(cluster, summaries, settings, "Reading on Dask")
        _pass_on_notices(summaries, settings)
        lists = _embedded_lists(cluster, parsed, summaries)
        context = _for_lists(settings.context(embedded_lists), shards)
        here = _settle_vertices(
            shards, summaries, united.result(), lists, context, settings, scratch
        )
        partitions = _shuffle(cluster, parsed, summaries, here.facts.labels)
        # Dask drops the shards once they are shuffled, and parses them again only after a loss.
        del parsed, united, lists
        sizes = [cluster.submit(len, partition) for partition in partitions]
        sizes = _gather(cluster, sizes, settings, "Merging repeats on Dask")
    _describe(here, summaries, sum(sizes))
    return Loaded(here, partitions, sizes)


def _parse(cluster: Cluster, shards: Shards, settings: Settings, embedded_lists: bool) -> list[Any]:
    # An array checks its own rows against num_vertices, and can then name a bad one.
    count = settings.options.num_vertices if shards.name == "the array" else None
    options = attrs.evolve(settings.options, lists=None, num_vertices=count)
    how = parsing.Parsing(options, settings.budget, embedded_lists)
    if shards.are_files:
        return [cluster.submit(parsing.parse, path, None, how) for path in shards.items]
    from dask import delayed

    parse, opaque = delayed(parsing.parse), delayed(how, traverse=False)
    tasks = [parse(item, f"partition {at}", opaque) for at, item in enumerate(shards.items)]
    return cluster.compute(tasks)


def _gather(cluster: Cluster, futures: list[Any], settings: Settings, title: str) -> list[Any]:
    settings.progress.start(title, len(futures), "shards")
    for done, future in enumerate(cluster.finished(futures), 1):
        if future.status != "finished":
            future.result()
        settings.progress.update(done)
    return list(cluster.client.gather(futures))


def _pass_on_notices(summaries: list[Summary], settings: Settings) -> None:
    notices = list(dict.fromkeys(notice for one in summaries for notice in one.notices))
    for notice in notices[:_MOST_NOTICES]:
        settings.notice(notice)
    if len(notices) > _MOST_NOTICES:
        settings.notice(f"{len(notices) - _MOST_NOTICES:,} more notices of shards are not shown.")


def _embedded_lists(
    cluster: Cluster, parsed: Sequence[Any], summaries: list[Summary]
) -> Iterator[Lists]:
    """The lists inside graph files, fetched a shard at a time."""
    seen: set[str] = set()
    for shard, summary in zip(parsed, summaries, strict=True):
        if summary.has_lists:
            for owners, offsets, colors in cluster.submit(parsing.lists_of, shard).result():
                if again := next((one for one in map(str, owners) if one in seen), None):
                    raise InputError(
                        f"{summary.name}: vertex {quote(again)} has a second list. Keep only one."
                    )
                seen.update(map(str, owners))
                codes, text = encode_labels(owners)
                yield Lists(codes, offsets, colors, np.zeros(len(owners), np.int64), text)


def _for_lists(context: ReadContext, shards: Shards) -> ReadContext:
    """`--lists` may name one of the graph's files, whose lists come with it."""
    lists = context.options.lists
    if context.embedded_lists and shards.are_files and isinstance(lists, str | os.PathLike):
        with contextlib.suppress(ValueError):
            if os.path.realpath(lists) in shards.items:
                return attrs.evolve(context, options=attrs.evolve(context.options, lists=None))
    return context


def _settle_vertices(
    shards: Shards,
    summaries: list[Summary],
    labels: Labels,
    lists: Iterator[Lists],
    context: ReadContext,
    settings: Settings,
    scratch: Scratch,
) -> SpooledStore:
    """Read the lists, which may name further vertices, just as a run on one machine does."""

    def records() -> Iterator[Record]:
        yield from as_records(labels)
        yield from lists

    reader = RecordReader(records, context, name=shards.name)
    reader.declares_order = all(summary.declares_order for summary in summaries)
    settings.progress.start("Uniting the vertices", None, "bytes")
    return spool(reader, context, scratch, settings.progress)


def _shuffle(
    cluster: Cluster, parsed: Sequence[Any], summaries: list[Summary], labels: Labels
) -> list[Any]:
    from dask import dataframe, delayed

    if not (edges := sum(summary.edges for summary in summaries)):
        return []
    whole, renumber = cluster.share(Parcel(labels)), delayed(parsing.renumber)
    tables = [
        renumber(shard, whole, delayed(summary, traverse=False))
        for shard, summary in zip(parsed, summaries, strict=True)
        if summary.edges
    ]
    threads = sum(worker["nthreads"] for worker in cluster.workers().values())
    count = max(threads, 2, -(-edges // _EDGES_IN_A_PARTITION))
    table = dataframe.from_delayed(tables, meta={"key": "uint64"}, verify_meta=False)
    shuffled = table.shuffle("key", npartitions=count, shuffle_method="p2p", ignore_index=True)
    merge = delayed(parsing.merge_repeats)
    return cluster.compute([merge(part) for part in shuffled.to_delayed()])


def _describe(here: SpooledStore, summaries: list[Summary], edges: int) -> None:
    facts = here.facts
    loops, repeats = (
        sum(summary.report[name] for summary in summaries)
        for name in ("self_loops", "repeated_edges")
    )
    facts.num_edges = edges
    facts.report |= {
        "format": ", ".join(dict.fromkeys(str(summary.report["format"]) for summary in summaries)),
        "self_loops": loops,
        "repeated_edges": repeats + sum(summary.edges for summary in summaries) - edges,
        "edge_store": "cluster",
    }
    is_text = isinstance(facts.labels, TextLabels) and not facts.labels.numeric
    if not is_text and any(summary.has_strings for summary in summaries):
        facts.labels = SpelledLabels(facts.labels)
