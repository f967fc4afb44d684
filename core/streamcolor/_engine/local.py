"""Running folds on this machine's threads."""

import functools
import threading
from collections.abc import Sequence

from streamcolor._base.budget import Budget
from streamcolor._base.kernel import Array
from streamcolor._base.progress import Progress
from streamcolor._base.threads import each_on_a_thread
from streamcolor._engine.runner import Listener, Runner
from streamcolor._input.reader import ListBatch
from streamcolor._interface.folds import Fold, State
from streamcolor._store.store import EdgeStore

_LARGEST_BATCH = 1 << 17
_NEVER_SET = threading.Event()


class LocalRunner(Runner):
    """Each thread takes the next part as it becomes free, and folds it into its own state."""

    def __init__(
        self,
        store: EdgeStore,
        budget: Budget,
        workers: int,
        progress: Progress,
    ) -> None:
        self.store, self.facts = store, store.facts
        self._budget, self._workers, self._progress = budget, workers, progress
        self.facts.report["threads"] = 1

    @property
    def nbytes(self) -> int:
        return self.store.nbytes

    def release(self) -> None:
        self.store.release()

    def confirm(self) -> None:
        self.store.confirm()

    def run_pass(self, folds: Sequence[Fold], spare: int, listener: Listener | None) -> list[State]:
        batch_size = min(_LARGEST_BATCH, max(256, self._budget.buffers // (16 * self._workers)))
        self.store.lists_first = listener is not None and listener.lists_first
        parts = self.store.parts(
            listener is not None or any(fold.reads_edges for fold in folds),
            listener is not None or any(fold.reads_lists for fold in folds),
            batch_size,
        )
        threads = 1 if listener else max(1, min(self._workers, len(parts)))
        if threads > 1:
            threads = min(threads, 1 + spare // max(1, sum(fold.state_bytes() for fold in folds)))
        self.facts.report["threads"] = max(threads, self.facts.report["threads"])
        shares = [fold.split(threads) for fold in folds] if threads > 1 else folds
        waiting = parts[::-1]
        stop = threading.Event() if threads > 1 else _NEVER_SET
        done = [0] * threads

        def work(thread: int) -> list[State]:
            states = [fold.empty() for fold in shares]
            while not stop.is_set():
                try:
                    part = waiting.pop()
                except IndexError:
                    return [fold.seal(states.pop(0)) for fold in shares]
                for batch in part():
                    done[thread] += _add(batch, shares, states, listener)
                    self._progress.update(sum(done))
                    if stop.is_set():
                        break
            return []

        results = each_on_a_thread(work, range(threads), stop)
        self.store.end_pass()
        return [
            functools.reduce(fold.merge, (states.pop(0) for states in results)) for fold in folds
        ]


def _add(
    batch: Array | ListBatch, folds: Sequence[Fold], states: list[State], listener: Listener | None
) -> int:
    """Show a batch to all who read its kind, and return the number of edges in it."""
    if isinstance(batch, ListBatch):
        if listener:
            listener.on_list(*batch)
        for fold, state in zip(folds, states, strict=True):
            if fold.reads_lists:
                fold.add_lists(state, *batch)
        return 0
    if len(batch):
        if listener:
            listener.on_edge(batch)
        for fold, state in zip(folds, states, strict=True):
            if fold.reads_edges:
                fold.add_edges(state, batch)
    return len(batch)
