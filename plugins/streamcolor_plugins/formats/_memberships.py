"""Gathering which item is in which set, within the budget."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from streamcolor import Array, InputError, Source
from streamcolor.formats import Inputs, LabelTable

MAX_ITEMS = 2**31 - 1
MAX_SETS = 2**32 - 1
# The most that a `SetGraph` takes while it is being built.
_BYTES_A_MEMBERSHIP = 24
_BYTES_AN_ITEM = 24


class Memberships:
    """`what` is the word for them in messages."""

    def __init__(self, inputs: Inputs, what: str) -> None:
        self._budget, self._what = inputs.budget, what
        self._batches: list[tuple[Array, Array]] = []
        self._size = 0

    def reserve(self, memberships: int, items: int, sets: int, beside: int = 0) -> None:
        """Refuse now what is past a limit or the budget."""
        if items > MAX_ITEMS or sets > MAX_SETS:
            raise InputError(
                f"{self._what} imply {items:,} vertices in {sets:,} sets, and the limits are "
                f"{MAX_ITEMS:,} and {MAX_SETS:,}."
            )
        needed = _BYTES_A_MEMBERSHIP * memberships + _BYTES_AN_ITEM * items + beside
        self._budget.require(needed, self._what)

    def add(self, sets: Array, items: Array) -> None:
        self._size += len(items)
        if self._budget.given and _BYTES_A_MEMBERSHIP * self._size > self._budget.total:
            # They are only counted from here on, so that `graph` can say what budget would do.
            self._batches.clear()
            return
        self.reserve(self._size, 0, int(sets.max(initial=0)) + 1)
        self._batches.append((sets.astype(np.uint32), items.astype(np.uint32)))

    def renumber(self, table: LabelTable) -> None:
        for _, items in self._batches:
            table.renumber(items)

    def graph(self, count: int, labels: Sequence[Any] | None, format: str) -> Source:
        from streamcolor_plugins.formats._set_graph import SetGraph

        self.reserve(self._size, count, 0, getattr(labels, "nbytes", 0))
        keys = np.empty(self._size, np.uint64)
        while self._batches:
            sets, items = self._batches.pop()
            self._size -= len(items)
            keys[self._size : self._size + len(items)] = sets.astype(np.uint64) << 32 | items
        graph = SetGraph(keys, count, labels)
        graph.format = format
        return graph
