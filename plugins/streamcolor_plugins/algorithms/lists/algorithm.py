"""The stages of list coloring: hashed splits of the colors, then one of single colors."""

import numpy as np

from streamcolor import Array, Graph, Passes, Rows, frozen
from streamcolor_plugins.algorithms._published import published
from streamcolor_plugins.algorithms.deterministic import arithmetic
from streamcolor_plugins.algorithms.deterministic.algorithm import (
    EpochAlgorithm,
    degrees_of,
    unfinished_edges,
)
from streamcolor_plugins.algorithms.deterministic.choices import Choices
from streamcolor_plugins.algorithms.deterministic.completion import offsets_of
from streamcolor_plugins.algorithms.deterministic.epoch import Epoch, Partial
from streamcolor_plugins.algorithms.deterministic.folds import CountUsed
from streamcolor_plugins.algorithms.lists.folds import (
    CountAllowed,
    CountHeld,
    FindLargestColor,
    HoldColors,
    Together,
    scan_lists,
)
from streamcolor_plugins.algorithms.lists.search import PartitionSearch
from streamcolor_plugins.algorithms.lists.sieve import (
    GENERATED_AT_ONCE,
    AnyPartition,
    Partition,
    Sieve,
)
from streamcolor_plugins.events.epochs import ColorsHeld, ColorsSplit
from streamcolor_plugins.hashes.fields import prime_at_least


class ListColoring(EpochAlgorithm):
    """A color from each vertex's own list, which must be longer than its degree."""

    name = "list"
    takes_lists = True
    palette = "list"
    _bytes_per_vertex = 168

    @published("list")
    def __init__(
        self,
        *,
        search: str = "batched",
        extra_bits: int = 0,
        hash: object = "carter-wegman",
        offline: object = "first-fit",
    ) -> None:
        super().__init__(search, extra_bits, hash, offline)
        self._color_prime = 2

    def color_bound(self, graph: Graph) -> int:
        if graph.has_list is not None and graph.has_list.any():
            return graph.num_vertices
        return super().color_bound(graph)

    def memory_needed(self, graph: Graph) -> int:
        # A batch of lists, sifted and then hashed. It may be a single long list.
        entries = graph.num_vertices + 2 * (graph.num_edges or 0)
        batch = min(entries, 2 * GENERATED_AT_ONCE + graph.max_degree)
        return super().memory_needed(graph) + 32 * batch

    def _most_patterns(self, graph: Graph) -> int:
        widest = 4 ** max(1, graph.max_degree.bit_length())
        return graph.num_vertices * min(2 << self.extra_bits, widest)

    def _propose(self, epoch: Epoch) -> Passes[tuple[Array, Array]]:
        plan, sieve = epoch.plan, Sieve.whole(epoch.graph, epoch.partial)
        if epoch.number == 1:
            largest = yield from scan_lists(FindLargestColor(sieve))
            self._color_prime = prime_at_least(int(largest[0]) + 1)
        sizes = self._palette_sizes(epoch.graph, epoch.partial)
        for _, bits in plan.splits():
            excess = int(sizes.sum()) - len(sizes)
            if not arithmetic.needs_split(excess, len(sizes)):
                break
            search = PartitionSearch(sieve, self._color_prime, bits, excess)
            partition = yield from _find_partition(epoch, search)
            chosen, sizes = yield from _split_stage(epoch, sieve, partition)
            sieve = sieve.refined(partition, chosen)
            del search, chosen
        return (yield from _last_stage(epoch, sieve, offsets_of(sizes)))

    def _collect_rest(self, graph: Graph, partial: Partial) -> Passes[tuple[Array, Rows]]:
        offsets = offsets_of(degrees_of(graph)[partial.uncolored] + 1)
        lists = HoldColors(Sieve.whole(graph, partial), offsets)
        edges = unfinished_edges(partial)
        colors, found = yield Together(edges.title, lists, edges)
        return found, Rows(offsets, colors)


def _find_partition(epoch: Epoch, search: PartitionSearch) -> Passes[AnyPartition]:
    if epoch.search == "exhaustive":
        split = yield from search.exhaustive()
    elif epoch.search == "parity":
        split = yield from search.parity()
    else:
        split = yield from search.batched(epoch.plan.attempts, epoch.number, epoch.stage)
    described = split.partition._asdict()
    if not isinstance(split.partition, Partition):
        described |= {"multiplier": 0, "offset": 0, "bits": split.partition.bits}
    epoch.run.announce(
        ColorsSplit(
            epoch=epoch.number,
            stage=epoch.stage,
            **described,
            excess=search.excess,
            worst_excess=split.worst_excess,
            search=split.search,
        )
    )
    return split.partition


def _split_stage(
    epoch: Epoch, sieve: Sieve, partition: AnyPartition
) -> Passes[tuple[Array, Array]]:
    """The pattern that each uncolored vertex takes, and how many of its colors that leaves."""
    partial, tags = epoch.partial, sieve.tags()
    offsets = np.arange(len(partial.uncolored) + 1, dtype=np.int64) << partition.bits
    allowed, used = yield from _count(sieve, partition, tags, offsets)
    choices = Choices.weigh(epoch.plan, offsets, allowed, used)
    running_slack = choices.running_slack(allowed, used)
    del used
    chosen = yield from epoch.choose(tags, choices, running_slack, partition.bits)
    return chosen, allowed[offsets[:-1] + chosen]


def _count(
    sieve: Sieve, partition: AnyPartition, tags: Array, offsets: Array
) -> Passes[tuple[Array, Array]]:
    """For each vertex and pattern, its list's colors there, and its neighbors' colors there."""
    partial, lists = sieve.partial, CountAllowed(sieve, partition)
    if not partial.any_colored:
        allowed = yield from scan_lists(lists)
        return allowed, np.zeros(len(allowed), np.uint32)
    # Whether a neighbor's color is on the list is unknown when the edge arrives, so every
    # color in some pattern counts: its number, 0, is below the vertex's bound, 1.
    places = np.empty((len(tags), 2), np.uint32)
    places[:, 0] = partition.patterns(partial.colors)
    places[:, 1] = (tags & 1) ^ 1
    places[partial.colors >= partition.prime, 1] = 1
    places[partial.uncolored, 0] = offsets[:-1]
    edges = CountUsed(tags, places, int(offsets[-1]))
    allowed, counted = yield Together(lists.title, lists, edges)
    return allowed, counted["used"]


def _last_stage(epoch: Epoch, sieve: Sieve, offsets: Array) -> Passes[tuple[Array, Array]]:
    held = Rows(frozen(offsets), frozen((yield from scan_lists(HoldColors(sieve, offsets)))))
    count, tags = len(held.values), sieve.tags()
    epoch.run.announce(ColorsHeld(epoch=epoch.number, stage=epoch.stage, count=count, held=held))
    used = np.zeros(count, np.uint32)
    if epoch.partial.any_colored:
        used = (yield CountHeld(epoch.partial, tags, held))["used"]
    # A color's rank among those held is short enough to share a word with its cost.
    colors, ranks = np.unique(held.values, return_inverse=True)
    allowed = np.ones(count, np.uint32)
    choices = Choices.weigh(epoch.plan, offsets, allowed, used, ranks)
    running_slack = choices.running_slack(allowed, used)
    del held, allowed, used, ranks
    proposals = yield from epoch.choose(tags, choices, running_slack, bits=0, names=colors)
    return proposals, np.searchsorted(colors, proposals)
