"""Gathering which item is in which set, within the budget."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from streamcolor import Array, InputError, Source
from streamcolor.formats import Inputs

MAX_ITEMS = 2**31 - 1
MAX_SETS = 2**32 - 1
_BATCH = 1 << 16
# The most that a graph takes while it is being built.
_BYTES_A_MEMBERSHIP = 24
_BYTES_AN_ITEM = 24
# What a whole run may take for an item, and at any size. A refusal advises enough for that.
_RUN_BYTES_AN_ITEM = 112
_RUN_BYTES = 1 << 17


class Memberships:
    """`what` is the word for them in messages. `held` bytes are in use while they are gathered."""

    def __init__(self, inputs: Inputs, what: str, held: int = 0) -> None:
        self._held = held
        self._budget, self._workers, self._what = inputs.budget, inputs.workers, what
        # A row for each membership: its item, and then its set.
        self._rows = np.empty((0, 2), "<u4")
        self._size = 0

    def reserve(self, memberships: int, items: int, sets: int, beside: int = 0) -> None:
        """Refuse now what is past a limit or the budget."""
        if items > MAX_ITEMS or sets > MAX_SETS:
            raise InputError(
                f"{self._what} imply {items:,} vertices in {sets:,} sets, and the limits are "
                f"{MAX_ITEMS:,} and {MAX_SETS:,}."
            )
        needed = _BYTES_A_MEMBERSHIP * memberships + max(beside, self._held)
        if needed + _BYTES_AN_ITEM * items > self._budget.total:
            self._budget.require(needed + _RUN_BYTES_AN_ITEM * items + _RUN_BYTES, self._what)

    def expect(self, memberships: int, items: int, sets: int) -> None:
        """As `reserve`, for so many more that are about to come."""
        self.reserve(self._size + memberships, items, sets)
        if not self._size:
            self._rows = np.empty((memberships, 2), "<u4")

    def add(self, sets: Array, items: Array) -> None:
        start, self._size = self._size, self._size + len(items)
        if (
            self._budget.given
            and _BYTES_A_MEMBERSHIP * self._size > self._budget.total - self._held
        ):
            # They are only counted from here on, so that `graph` can say what budget would do.
            self._rows = self._rows[:0].copy()
            return
        self.reserve(self._size, 0, int(sets.max(initial=0)) + 1)
        if self._size > len(self._rows):
            self._rows.resize((self._size * 5 // 4, 2), refcheck=False)
        self._rows[start : self._size, 0], self._rows[start : self._size, 1] = items, sets

    def add_diagonal(self, count: int) -> None:
        """Put each item in the set of its own number."""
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
        self.reserve(self._size, count, 0, getattr(labels, "nbytes", 0))
        halves, self._rows = self._rows, self._rows[:0].copy()
        halves.resize((self._size, 2), refcheck=False)
        return halves.view("<u8").ravel().astype(np.uint64, copy=False)

    def graph(self, count: int, labels: Sequence[Any] | None, format: str | None) -> Source:
        """The graph that joins two items when a set holds both."""
        from streamcolor_plugins.formats._sets.family import family_of
        from streamcolor_plugins.formats._sets.graph import SetGraph

        family = family_of(self.keys(count, labels), count)
        needed = SetGraph.bytes_to_build(family, self._workers) + getattr(labels, "nbytes", 0)
        self._budget.require(needed, self._what)
        graph = SetGraph(family, labels, self._workers)
        graph.format = format
        return graph

    def hessian(self, count: int, labels: Sequence[Any] | None, format: str) -> Source:
        """The graph of a symmetric pattern, whose rows are the sets."""
        from streamcolor_plugins.formats._sets.hessian import HessianGraph

        graph = HessianGraph(self.keys(count, labels), count, labels, self._workers)
        graph.format = format
        return graph
