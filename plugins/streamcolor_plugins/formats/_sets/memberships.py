"""Gathering which item is in which set, within the budget."""

import operator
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
# The most that a run then takes for a membership, a set and an item, and whatever their number.
_FOR_A_RUN, _FOR_A_HESSIANS_RUN = (9, 20, 88), (21, 8, 168)
_FOR_ANY_RUN = 1 << 17


class Memberships:
    """`what` is the word for them in messages. `held` bytes are in use while they are gathered."""

    def __init__(self, inputs: Inputs, what: str, held: int = 0, is_hessian: bool = False) -> None:
        self._held = held
        self._for_a_run = _FOR_A_HESSIANS_RUN if is_hessian else _FOR_A_RUN
        self._budget, self._workers, self._what = inputs.budget, inputs.workers, what
        # A row for each membership: its item, and then its set.
        self._rows = np.empty((0, 2), "<u4")
        self._size = self._sets = 0

    def reserve(self, memberships: int, items: int, sets: int, beside: int = 0) -> None:
        """Refuse now what is past a limit or the budget."""
        if items > MAX_ITEMS or sets > MAX_SETS:
            raise InputError(
                f"{self._what} imply {items:,} vertices in {sets:,} sets, and the limits are "
                f"{MAX_ITEMS:,} and {MAX_SETS:,}."
            )
        self._sets = max(self._sets, sets)
        to_build = _BYTES_A_MEMBERSHIP * memberships + _BYTES_AN_ITEM * items
        if (to_build := to_build + max(beside, self._held)) > self._budget.total:
            # Ask for enough to finish, so that one refusal is all that the user gets.
            counts = memberships, min(self._sets, memberships // 2), items
            to_run = beside + sum(map(operator.mul, self._for_a_run, counts))
            enough = max(to_build + _BYTES_AN_ITEM * items, to_run * 16 // 15) + _FOR_ANY_RUN
            self._budget.require(enough, self._what)

    def expect(self, memberships: int, items: int, sets: int) -> None:
        """As `reserve`, for so many more that are about to come."""
        self.reserve(self._size + memberships, items, sets)
        if not self._size:
            self._rows = np.empty((memberships, 2), "<u4")

    def add(self, sets: Array, items: Array) -> None:
        start, self._size = self._size, self._size + len(items)
        self._sets = max(self._sets, int(sets.max(initial=0)) + 1)
        if (
            self._budget.given
            and _BYTES_A_MEMBERSHIP * self._size > self._budget.total - self._held
        ):
            # They are only counted from here on, so that `graph` can say what budget would do.
            self._rows = self._rows[:0].copy()
            return
        self.reserve(self._size, 0, self._sets)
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
