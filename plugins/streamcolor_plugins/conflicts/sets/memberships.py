"""Gathering which item is in which set, within the budget."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from streamcolor import Array, InputError, Source
from streamcolor.formats import Inputs, SourceSize
from streamcolor_plugins.conflicts.sets import sizes

MAX_ITEMS = 2**31 - 1
MAX_SETS = 2**32
_BATCH = 1 << 16


class Memberships:
    """`what` is the word for them in messages. `held` bytes are in use while they are gathered."""

    def __init__(self, inputs: Inputs, what: str, held: int = 0) -> None:
        self._inputs, self._budget, self._what = inputs, inputs.budget, what
        self._held = held
        # A row for each membership: its item, and then its set.
        self._rows = np.empty((0, 2), "<u4")
        self._size = self._sets = 0
        self._set_sizes = sizes.SizeSketch()

    def size(self, items: int, more: int = 0) -> SourceSize:
        """What the graph will take, with the memberships so far and `more` of them."""
        largest, pairs = self._set_sizes.largest_set, self._set_sizes.pairs
        return sizes.size_of_sets(self._size + more, items, self._sets, largest, pairs)

    def require(self, items: int, label_bytes: int = 0, more: int = 0, least: int = 0) -> None:
        """Refuse, or grow, a budget in which the graph cannot be built, or that is under `least`.

        The budget that is asked for will do for the whole run, so that one refusal is enough.
        """
        held = max(label_bytes, self._held)
        if max(least, sizes.bytes_to_gather(self._size + more, items) + held) > self._budget.total:
            size = self.size(items, more)
            enough = max(least, size.building + held, self._inputs.budget_for(size, label_bytes))
            self._budget.require(enough, self._what)

    def _check_limits(self, items: int, sets: int) -> None:
        if items > MAX_ITEMS or sets > MAX_SETS:
            raise InputError(
                f"{self._what} imply {items:,} vertices in {sets:,} sets, and the limits are "
                f"{MAX_ITEMS:,} and {MAX_SETS:,}."
            )
        self._sets = max(self._sets, sets)

    def _only_counts(self, more: int) -> bool:
        """Past a given budget they are only counted, so that `keys` can say what would do."""
        needed = sizes.bytes_to_gather(self._size + more, 0) + self._held
        return self._budget.given and needed > self._budget.total

    def expect(self, memberships: int, items: int, sets: int) -> None:
        """Get ready for so many more. A given budget is refused only when all have come."""
        self._check_limits(items, sets)
        if not self._budget.given:
            self.require(items, more=memberships)
        if not self._size and not self._only_counts(memberships):
            self._rows = np.empty((memberships, 2), "<u4")

    def add(self, sets: Array, items: Array) -> None:
        start, self._size = self._size, self._size + len(items)
        self._check_limits(0, int(sets.max(initial=0)) + 1)
        self._tally(sets, items)
        if self._only_counts(0):
            self._rows = self._rows[:0].copy()
            return
        self.require(0)
        if self._size > len(self._rows):
            self._rows.resize((self._size * 5 // 4, 2), refcheck=False)
        self._rows[start : self._size, 0], self._rows[start : self._size, 1] = items, sets

    def _tally(self, sets: Array, items: Array) -> None:
        """Note what `size` needs to know of these."""
        if self._budget.given:
            self._set_sizes.add(sets)

    def add_diagonal(self, count: int) -> None:
        """Put each item in the set of its own number."""
        if self._only_counts(count):
            self._size, self._rows = self._size + count, self._rows[:0].copy()
            return
        for start in range(0, count, _BATCH):
            items = np.arange(start, min(count, start + _BATCH))
            self.add(items, items)

    def renumber(self, renumber: Callable[[Array], None]) -> None:
        """`renumber` changes an array of items in place."""
        for start in range(0, min(self._size, len(self._rows)), _BATCH):
            piece = self._rows[start : min(self._size, start + _BATCH)]
            renumber(items := piece[:, 0].astype(np.uint32))
            piece[:, 0] = items

    def keys(self, count: int, labels: Sequence[Any] | None) -> Array:
        """Give up the memberships, as `set << 32 | item`."""
        self._check_limits(count, 0)
        self.require(count, _bytes_of(labels))
        halves, self._rows = self._rows, self._rows[:0].copy()
        halves.resize((self._size, 2), refcheck=False)
        return halves.view("<u8").ravel().astype(np.uint64, copy=False)

    def graph(self, count: int, labels: Sequence[Any] | None, format: str | None) -> Source:
        """The graph that joins two items when a set holds both."""
        from streamcolor_plugins.conflicts.sets.family import family_of
        from streamcolor_plugins.conflicts.sets.graph import (
            BYTES_AN_ITEM_A_THREAD,
            FREE_PARTS,
            SetGraph,
        )

        keys = self.keys(count, labels)
        # Pages of zeros take no memory until an item on them turns out to be alone in a set.
        alone = np.zeros(count, np.uint32)
        family = family_of(keys, count, alone)
        del keys
        label_bytes, workers = _bytes_of(labels), self._inputs.workers
        most_parts, size = None, self.size(count)
        # Further threads take memory of their own, so a tight budget does without them.
        for_threads = (workers - 1) * BYTES_AN_ITEM_A_THREAD * count
        size = size._replace(building=size.building + for_threads, kept=size.kept + for_threads)
        if self._budget.given and self._inputs.budget_for(size, label_bytes) > self._budget.total:
            workers, most_parts = 1, FREE_PARTS
        self.require(
            count, label_bytes, least=SetGraph.bytes_to_build(family, workers) + label_bytes
        )
        graph = SetGraph(family, labels, workers, most_parts, alone)
        graph.format = format
        return graph


def _bytes_of(labels: Sequence[Any] | None) -> int:
    """What the engine counts for labels. A list takes a pointer for each."""
    return 8 * len(labels) if isinstance(labels, list) else getattr(labels, "nbytes", 0)
