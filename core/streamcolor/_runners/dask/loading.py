"""From shards to a graph on the cluster: parse, unite the labels, shuffle, merge repeats."""

import contextlib
import os
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

from streamcolor._base.errors import InputError
from streamcolor._base.storage.scratch import Scratch
from streamcolor._engine.settings import Settings
from streamcolor._input.record_reader import RecordReader
from streamcolor._labels.codes import encode_labels
from streamcolor._labels.records import Lists, Record
from streamcolor._labels.sequences import Labels, SpelledLabels, TextLabels, quote
from streamcolor._labels.union import as_records
from streamcolor._runners.dask import parsing
from streamcolor._runners.dask.cluster import Cluster
from streamcolor._runners.dask.parcels import Parcel
from streamcolor._runners.dask.parsing import Summary
from streamcolor._runners.dask.reading import read
from streamcolor._runners.dask.shuffling import Shuffled, shuffle
from streamcolor._runners.dask.sources import Given
from streamcolor._store.spooled import SpooledStore, spool
from streamcolor._text.context import ReadContext

_MOST_NOTICES = 20


class Loaded(NamedTuple):
    here: SpooledStore
    """The outline and the lists. It has no edges."""
    edges: Shuffled
    shards: int


def load(
    cluster: Cluster, given: Given, settings: Settings, embedded_lists: bool, scratch: Scratch
) -> Loaded:
    with cluster.reporting():
        name, parsed, summaries, notices = read(cluster, given, settings, embedded_lists)
        _pass_on_notices(notices, settings)
        each = [cluster.submit(parsing.labels_of, [shard]) for shard in parsed]
        budget = cluster.share(Parcel(settings.budget))
        (united,) = cluster.reduce(parsing.unite_labels, each, budget)
        del each
        lists = _embedded_lists(cluster, parsed, summaries)
        context = _for_lists(settings.context(embedded_lists), given)
        here = _settle_vertices(
            name, summaries, cluster.gather(united), lists, context, settings, scratch
        )
        del united, lists
        edges = shuffle(cluster, parsed, summaries, here.facts.labels, settings.progress)
    _describe(here, summaries, sum(edges.sizes))
    return Loaded(here, edges, len(summaries))


def _pass_on_notices(notices: list[str], settings: Settings) -> None:
    notices = list(dict.fromkeys(notices))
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
            for owners, offsets, colors in cluster.gather(
                cluster.submit(parsing.lists_of, [shard])
            ):
                if again := next((one for one in map(str, owners) if one in seen), None):
                    raise InputError(
                        f"{summary.name}: vertex {quote(again)} has a second list. "
                        "Give all its colors in one."
                    )
                seen.update(map(str, owners))
                codes, text = encode_labels(owners)
                yield Lists(codes, offsets, colors, np.zeros(len(owners), np.int64), text)


def _for_lists(context: ReadContext, given: Given) -> ReadContext:
    """`--lists` may name one of the graph's files, whose lists come with it."""
    lists = context.options.lists
    if context.embedded_lists and given.are_files and isinstance(lists, str | os.PathLike):
        with contextlib.suppress(ValueError):
            if os.path.realpath(lists) in map(os.path.realpath, given.items):
                return attrs.evolve(context, options=attrs.evolve(context.options, lists=None))
    return context


def _settle_vertices(
    name: str,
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

    reader = RecordReader(records, context, name=name)
    reader.declares_order = all(summary.declares_order for summary in summaries)
    settings.progress.start("Uniting the vertices", None, "bytes")
    return spool(reader, context, scratch, settings.progress)


def _describe(here: SpooledStore, summaries: list[Summary], edges: int) -> None:
    facts = here.facts
    loops = sum(summary.loops for summary in summaries)
    facts.num_edges = edges
    facts.report |= {
        "format": ", ".join(dict.fromkeys(summary.format for summary in summaries)),
        "self_loops": loops,
        "repeated_edges": sum(summary.edges for summary in summaries) - loops - edges,
        "edge_store": "cluster",
    }
    is_text = isinstance(facts.labels, TextLabels) and not facts.labels.numeric
    if not is_text and any(summary.has_strings for summary in summaries):
        facts.labels = SpelledLabels(facts.labels)
