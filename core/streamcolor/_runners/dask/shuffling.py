"""Bringing the copies of each edge together, in partitions that have each edge once.

Each shard is split into a portion for every partition, and a partition is made of its portions. The
split shards stay on their workers, where Dask spills them to disk when memory is short. So a lost
worker's partitions are made again from the others' portions, and only its own shards are parsed
again. Replicas would not do, since Dask's memory manager drops every copy that no task waits for.
"""

import contextlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

from streamcolor._base.budget import MB
from streamcolor._base.edges import as_edges
from streamcolor._base.errors import InputError
from streamcolor._base.kernel import Array, frozen
from streamcolor._base.progress import Progress
from streamcolor._base.storage.scratch import Scratch
from streamcolor._labels.sequences import Labels
from streamcolor._labels.union import places_in
from streamcolor._runners.dask.cluster import Cluster, share_out, watching
from streamcolor._runners.dask.cutting import BYTES_AN_EDGE
from streamcolor._runners.dask.parcels import Parcel
from streamcolor._runners.dask.parsing import Shard, Summary, scratch_folder
from streamcolor._runners.dask.partitioning import partition_keys
from streamcolor._runners.dask.reading import piece_size
from streamcolor._store.merging import EdgeMerger

# Up to here each portion is a task. Beyond, Dask's peer-to-peer shuffle moves them, which is slower
# to start and starts over when it loses a worker, but has a task only for each shard and partition.
_MOST_PORTIONS = 2048


class Shuffled(NamedTuple):
    partitions: list[Any]
    """Futures of arrays of keys."""
    sizes: list[int]
    split_shards: list[Any]
    """Futures that are held only for the sake of a lost worker."""


@attrs.frozen(eq=False)
class SplitShard:
    """A shard's edges as keys that are the same in every shard, in the order of the partitions."""

    keys: Array
    bounds: Array

    def __sizeof__(self) -> int:
        return self.keys.nbytes


def shuffle(
    cluster: Cluster,
    shards: list[Any],
    summaries: list[Summary],
    labels: Labels,
    progress: Progress,
) -> Shuffled:
    """It empties `shards`, so that Dask drops each as soon as it is split."""
    if not (edges := sum(summary.edges - summary.loops for summary in summaries)):
        return Shuffled([], [], [])
    whole = cluster.share(Parcel(labels))
    workers = {address: worker["nthreads"] for address, worker in cluster.workers().items()}
    threads = [address for address, count in workers.items() for _ in range(count)]
    count = max(2, -(-edges * BYTES_AN_EDGE // piece_size()))
    count += -count % max(1, len(threads))
    full = [at for at, summary in enumerate(summaries) if summary.edges > summary.loops]
    # One worker has all the shards of a file that could not be cut, and should not keep them.
    shares = share_out(cluster.holders([shards[at] for at in full]), workers)
    places = {full[number]: address for address, share in shares.items() for number in share}
    split_shards = [
        cluster.submit(split_shard, [shards[at], whole], summaries[at], count, near=places[at])
        for at in full
    ]
    shards.clear()
    if len(split_shards) * count <= _MOST_PORTIONS:
        partitions = [
            cluster.submit(
                merge_repeats,
                [[cluster.submit(portion, [one], number, urgent=True) for one in split_shards]],
                near=threads[number % len(threads)] if threads else None,
            )
            for number in range(count)
        ]
    else:
        columns = _transposed(cluster, split_shards, count)
        partitions = cluster.compute([cluster.delay(merge_repeats, one) for one in columns])
    sizes = [cluster.submit(len, [partition], urgent=True) for partition in partitions]
    progress.start("Merging repeats on Dask", count, "partitions")
    tick = watching([(size, 1) for size in sizes], progress)
    return Shuffled(partitions, cluster.gather(sizes, tick), split_shards)


def _transposed(cluster: Cluster, split_shards: list[Any], count: int) -> list[Any]:
    """Each partition's portions, delayed. Dask sees an array of them, with a row for each shard."""
    from dask import array

    rows = [cluster.delay(portions, one) for one in split_shards]
    table = array.concatenate([array.from_delayed(row, (1, count), object) for row in rows])
    return list(table.rechunk((len(rows), 1), method="p2p").to_delayed().ravel())


def split_shard(shard: Shard, whole: Parcel, first: Summary, count: int) -> SplitShard:
    """`first` is what the shard was when the run began."""
    now = shard.summary
    if (now.edges, now.checksum) != (first.edges, first.checksum):
        raise InputError(
            f"{first.name} changed during the run, or can no longer be read, so the edges that "
            f"were lost with a worker cannot be restored. {now.error or ''}".rstrip()
        )
    keys, bounds = np.empty(now.edges - now.loops, np.uint64), np.zeros(count + 1, np.int64)
    edges = frozen(np.require(shard.edges, requirements=["C", "A"]))
    partition_keys(edges, places_in(whole.open(), shard.labels), keys, bounds)
    return SplitShard(keys, bounds)


def portion(shard: SplitShard, number: int) -> Array:
    return shard.keys[shard.bounds[number] : shard.bounds[number + 1]]


class _Portions(np.ndarray[Any, Any]):
    """An array of portions. Dask limits its buffers by `nbytes`, so that counts their keys."""

    @property
    def nbytes(self) -> int:
        return sum(keys.nbytes for keys in self.flat if keys is not None)


def portions(shard: SplitShard) -> Array:
    row = np.empty((1, len(shard.bounds) - 1), object).view(_Portions)
    for number in range(row.size):
        row[0, number] = portion(shard, number)
    return row


def merge_repeats(parts: Sequence[Array] | Array) -> Array:
    """A partition, from a list or an array of its portions."""
    listed = list(parts.ravel() if isinstance(parts, np.ndarray) else parts)
    # With this much room, the merger never turns to its scratch file.
    room = sum(keys.nbytes for keys in listed) * 5 // 4 + 32 * MB
    with contextlib.closing(Scratch(scratch_folder())) as scratch:
        with contextlib.closing(EdgeMerger(scratch, workers=1)) as merger:
            for keys in listed:
                merger.add(as_edges(np.require(keys, requirements=["C", "A"])), room)
            distinct = merger.finish(lambda _ids: None, room)
        assert isinstance(distinct, np.ndarray)
        return distinct
