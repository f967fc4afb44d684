"""One pass on the cluster."""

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
from streamcolor._runners.dask.connection import Cluster
from streamcolor._runners.dask.folding import Folded, fold_edges, merge_states
from streamcolor._runners.dask.loading import Loaded
from streamcolor._runners.dask.parcels import Parcel

# Dask holds all of a task's partitions in memory at once, so a task gets few enough to spill.
_SHARE_OF_A_WORKER = 8
_BYTES_WITHOUT_A_LIMIT = 1 << 30


def refuse_listeners(names: Sequence[str]) -> None:
    if names:
        raise UsageError(
            f"{' and '.join(names)} cannot run on Dask: on_edge and on_list would bring every "
            "edge to one process. Use greedy, deterministic, list or another FoldAlgorithm."
        )


class ClusterRunner(Runner):
    def __init__(self, cluster: Cluster, graph: Loaded, settings: Settings) -> None:
        self._cluster, self._progress = cluster, settings.progress
        self._partitions, self._sizes = graph.partitions, graph.sizes
        self._lists = LocalRunner(graph.here, settings.budget, settings.workers, Progress())
        self.facts = graph.here.facts
        self._report: dict[str, Any] = {"workers": 0, "partitions": len(graph.sizes), "passes": []}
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
        with self._cluster.reporting():
            root, leaves, edges = self._submit(parcel)
        of_lists = self._lists.run_pass(local, spare, None) if local else []
        with self._cluster.reporting():
            for done in itertools.accumulate(edges[leaf.key] for leaf in leaves):
                self._progress.update(done)
            folded = root.result()
        self._count_bytes(remote[0].title, parcel.nbytes, folded)
        states = dict(zip(map(id, local), of_lists, strict=True))
        for fold in remote:
            # Copied only where the transfer left an array read-only or out of line.
            state = {
                k: np.require(v, None, ["C", "A", "W"]) for k, v in folded.states.pop(0).items()
            }
            states[id(fold)] = fold.merge(state, states[id(fold)]) if id(fold) in states else state
        return [states[id(fold)] for fold in folds]

    def _pack(self, folds: list[Fold]) -> Parcel:
        try:
            return Parcel(folds)
        except Exception as error:
            names = " and ".join(type(fold).__name__ for fold in folds)
            raise UsageError(f"{names} cannot run on Dask: {error}.") from error

    def _submit(self, parcel: Parcel) -> tuple[Any, Any, dict[str, int]]:
        """The merged states' future, the folding tasks as they end, and the edges of each."""
        cluster = self._cluster
        folds, workers = cluster.share(parcel), cluster.workers()
        edges: dict[str, int] = {}
        leaves, branches = [], []
        located = cluster.client.who_has(self._partitions)
        holders = [list(located.get(partition.key, ())) for partition in self._partitions]
        threads = {address: worker["nthreads"] for address, worker in workers.items()}
        for address, numbers in share_out(holders, threads).items():
            own = []
            for group in self._groups(numbers, workers.get(address or "", {})):
                partitions = [self._partitions[number] for number in group]
                had = [holders[number] for number in group]
                own.append(cluster.submit(fold_edges, folds, partitions, had, near=address))
                edges[own[-1].key] = sum(self._sizes[number] for number in group)
            # Merged where they are made, so that one state a worker crosses the network.
            branches.append(cluster.reduce(merge_states, folds, own, near=address))
            leaves += own
        return cluster.reduce(merge_states, folds, branches), cluster.finished(leaves), edges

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

    def _count_bytes(self, title: str, fold_bytes: int, folded: Folded) -> None:
        workers = len(folded.workers)
        self._report["workers"] = max(self._report["workers"], workers)
        # The folds go to the scheduler first, and the last state comes back through it.
        sent, merged = fold_bytes * (workers + 1), folded.moved + 2 * folded.nbytes
        self._report["passes"].append(
            {"title": title, "bytes_out": sent, "bytes_back": merged, "bytes_moved": sent + merged}
        )


def share_out(holders: list[list[str]], threads: dict[str, int]) -> dict[str | None, list[int]]:
    """The partitions that each worker folds: its own, up to its fair share of them.

    The rest go to whoever has room, so a worker that joins, or replaces a lost one, gets work.
    """
    if not threads:
        return {None: list(range(len(holders)))}
    total = sum(threads.values())
    shares: dict[str, list[int]] = {worker: [] for worker in threads}

    def load(worker: str) -> float:
        return len(shares[worker]) / threads[worker]

    left: list[int] = []
    for number, copies in enumerate(holders):
        roomy = [one for one in copies if one in threads and load(one) < len(holders) / total]
        (shares[min(roomy, key=load)] if roomy else left).append(number)
    for number in left:
        shares[min(threads, key=load)].append(number)
    return {worker: numbers for worker, numbers in shares.items() if numbers}
