"""One pass on the cluster."""

import functools
import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from streamcolor._base.errors import UsageError
from streamcolor._base.progress import Progress
from streamcolor._engine.local import LocalRunner
from streamcolor._engine.runner import Listener, Runner
from streamcolor._engine.settings import Settings
from streamcolor._interface.folds import Fold, State
from streamcolor._runners.dask.cluster import Cluster, share_out, watching
from streamcolor._runners.dask.folding import Folded, fold_edges, merge_states
from streamcolor._runners.dask.loading import Loaded
from streamcolor._runners.dask.parcels import Parcel

# Dask holds all of a task's partitions in memory at once, so a task gets few enough to spill.
_SHARE_OF_A_WORKER = 8
_BYTES_WITHOUT_A_LIMIT = 1 << 30
_MOST_STATES = 4


def refuse_listeners(names: Sequence[str]) -> None:
    if names:
        raise UsageError(
            f"{' and '.join(names)} cannot run on Dask: on_edge and on_list would bring every "
            "edge to one process. Use greedy, deterministic, list or another FoldAlgorithm."
        )


class ClusterRunner(Runner):
    def __init__(self, cluster: Cluster, graph: Loaded, settings: Settings) -> None:
        self._cluster, self._progress = cluster, settings.progress
        # Dask forgets a result once its future is dropped, and a lost worker needs the shards.
        self._edges = graph.edges
        self._partitions, self._sizes = graph.edges.partitions, graph.edges.sizes
        self._lists = LocalRunner(graph.here, settings.budget, settings.workers, Progress())
        self.facts = graph.here.facts
        self._report: dict[str, Any] = {
            "workers": 0,
            "shards": graph.shards,
            "partitions": len(self._sizes),
            "passes": [],
        }
        self.facts.report["cluster"] = self._report

    @property
    def nbytes(self) -> int:
        return self._lists.nbytes

    def run_pass(self, folds: Sequence[Fold], spare: int, listener: Listener | None) -> list[State]:
        refuse_listeners(listener.names if listener else [])
        remote = [fold for fold in folds if fold.reads_edges and self._partitions]
        if not remote:
            return self._lists.run_pass(folds, spare, None)
        local = [f for f in folds if not f.reads_edges or (f.reads_lists and self.facts.has_lists)]
        parcel = self._pack(remote)
        # The last states are merged here if there is room, which saves them one journey.
        most = min(_MOST_STATES, 1 + spare // max(1, sum(fold.state_bytes() for fold in remote)))
        with self._cluster.reporting():
            roots, leaves = self._submit(parcel, most)
        of_lists = self._lists.run_pass(local, spare, None) if local else []
        with self._cluster.reporting():
            parts: list[Folded] = self._cluster.gather(roots, watching(leaves, self._progress))
        del roots
        self._count_bytes(remote[0].title, parcel.nbytes, parts)
        states = dict(zip(map(id, local), of_lists, strict=True))
        for fold in remote:
            own = [states[id(fold)]] if id(fold) in states else []
            arrived = (_usable(part.states.pop(0)) for part in parts)
            states[id(fold)] = functools.reduce(fold.merge, itertools.chain(arrived, own))
        return [states[id(fold)] for fold in folds]

    def _pack(self, folds: list[Fold]) -> Parcel:
        try:
            return Parcel(folds)
        except Exception as error:
            names = " and ".join(type(fold).__name__ for fold in folds)
            raise UsageError(f"{names} cannot run on Dask: {error}.") from error

    def _submit(self, parcel: Parcel, most: int) -> tuple[list[Any], list[tuple[Any, int]]]:
        """At most so many futures of merged states, and each folding task with its edges."""
        cluster = self._cluster
        folds, workers = cluster.share(parcel), cluster.workers()
        holders = cluster.holders(self._partitions)
        threads = {address: worker["nthreads"] for address, worker in workers.items()}
        groups = {
            address: list(self._groups(numbers, workers.get(address or "", {})))
            for address, numbers in share_out(holders, threads).items()
        }
        tasks = sum(map(len, groups.values()))
        leaves, branches = [], []
        for address, own_groups in groups.items():
            own = []
            for group in own_groups:
                inputs = [folds, [self._partitions[number] for number in group]]
                had = [holders[number] for number in group]
                own.append(cluster.submit(fold_edges, inputs, had, tasks, near=address))
                leaves.append((own[-1], sum(self._sizes[number] for number in group)))
            # Merged where they are made, so that one state a worker crosses the network.
            branches += cluster.reduce(merge_states, own, folds, near=address)
        return cluster.reduce(merge_states, branches, folds, most=most), leaves

    def _groups(self, numbers: list[int], worker: dict[str, Any]) -> Iterator[list[int]]:
        """A task for each thread, or more. Each has a state of its own, so fewer are cheaper."""
        if not worker:
            count = len(numbers)
        else:
            threads, limit = worker["nthreads"], worker["memory_limit"]
            room = limit // _SHARE_OF_A_WORKER // threads if limit else _BYTES_WITHOUT_A_LIMIT
            needed = -(-8 * sum(self._sizes[number] for number in numbers) // max(1, room))
            count = min(len(numbers), max(threads, needed))
        return (numbers[start::count] for start in range(count))

    def _count_bytes(self, title: str, fold_bytes: int, parts: list[Folded]) -> None:
        workers = len(frozenset[str]().union(*(part.workers for part in parts)))
        self._report["workers"] = max(self._report["workers"], workers)
        # The folds go to the scheduler first, and the last states may come back through it.
        journeys = 1 if self._cluster.client.direct_to_workers else 2
        sent = fold_bytes * (workers + 1)
        merged = sum(part.moved + journeys * part.nbytes for part in parts)
        self._report["passes"].append(
            {"title": title, "bytes_out": sent, "bytes_back": merged, "bytes_moved": sent + merged}
        )


def _usable(state: State) -> State:
    """Copied only where the transfer left an array read-only or out of line."""
    return {name: np.require(array, None, ["C", "A", "W"]) for name, array in state.items()}
