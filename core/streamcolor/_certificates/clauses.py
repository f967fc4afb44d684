"""The clauses that a certificate refutes, and why a valid coloring would satisfy them.

Take a valid coloring of the witness with at most k colors. Keep its *named* colors, and rename
the others to *spare* colors 0, 1, ... in the order in which the witness first uses them. The named
colors and then the spare ones fill W *slots*. Let x(i, c) be true when vertex i has slot c. Then:

1. Each vertex has a slot that it may take, and none that it may not. It may take a spare slot if
   it may take any color that is not named.
2. The two ends of an edge do not share a slot.
3. If no color is named, the pinned clique has the slots 0, 1, ... in turn.
4. A vertex has a spare slot only if an earlier vertex has the spare slot before it. This is stated
   for the first `ORDERED` vertices after the clique.
5. Each of the listed cliques of W vertices has every slot.
6. At most k slots are used. This needs saying only if W > k, and is then said by a sequential
   counter (Sinz, 2005): u(c) is true when slot c is used, and n(c, j) when more than j of the slots
   up to c are.

So if the clauses contradict each other, there is no such coloring. Variables are numbered from 1:
with a counter, first u(c) and then n(c, j), by c and then j; after them x(i, c), by i and then c.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from streamcolor._base.kernel import Array
from streamcolor._certificates.certificate import WrongProof
from streamcolor._certificates.counting import allowed_colors
from streamcolor._interface.problem import Problem
from streamcolor._interface.refutation import Refutation

ORDERED = 128
_CLAUSES_AT_A_TIME = 1 << 14


class Choices(NamedTuple):
    """The choices of a witness's vertices, in terms of some named colors."""

    named: Array
    """For each vertex and each named color, whether the vertex may take it."""
    any_other: Array
    """For each vertex, whether it may take some color that is not named."""
    num_others: int
    """At least the number of such colors that the witness can use."""

    @classmethod
    def of(cls, problem: Problem, witness: Array, named: Array) -> "Choices":
        count = len(witness)
        may_take, any_other = np.ones((count, len(named)), np.bool_), np.ones(count, np.bool_)
        others: set[int] = set()
        is_endless = False
        for place, vertex in enumerate(witness.tolist()):
            if (allowed := allowed_colors(problem, vertex)) is None:
                is_endless = True
                if problem.barred is not None:
                    may_take[place] = ~np.isin(named, problem.barred.row(vertex))
                continue
            may_take[place] = np.isin(named, allowed)
            unnamed = allowed[~np.isin(allowed, named)]
            any_other[place] = len(unnamed) > 0
            if len(others) < count:
                others.update(unnamed[:count].tolist())
        return cls(may_take, any_other, count if is_endless else len(others))


class Formula:
    """The clauses of a refutation whose edges are edges of the graph."""

    def __init__(self, refutation: Refutation, choices: Choices) -> None:
        self._refutation, self._choices = refutation, choices
        self._width = width = len(refutation.named) + refutation.spare
        limit = refutation.colors
        self._limit = limit if limit is not None and limit < width else None
        self._base = 0 if self._limit is None else width * (1 + self._limit)
        self.num_variables = self._base + width * len(refutation.witness)
        self._require_enough_spares()
        self._require_cliques()

    def _require_enough_spares(self) -> None:
        refutation, choices = self._refutation, self._choices
        named, any_other, needed = choices.named, choices.any_other, choices.num_others
        # If some vertex may take no color at all, more spare colors would change nothing.
        if not (named.any(axis=1) | any_other).all():
            return
        if refutation.colors is not None:
            has_no_choice = (named.sum(axis=1) == 1) & ~any_other
            surely_used = int(named[has_no_choice].any(axis=0).sum())
            needed = min(needed, refutation.colors - surely_used)
        if refutation.spare < min(needed, int(any_other.sum())):
            raise WrongProof("its proof leaves out colors that the vertices may take")

    def _require_cliques(self) -> None:
        refutation = self._refutation
        if refutation.pinned and len(refutation.named):
            raise WrongProof("it fixes the colors of a clique, though colors are told apart")
        if len(refutation.full_cliques) and refutation.full_cliques.shape[1] != self._width:
            raise WrongProof("it gives every color to a clique of another size")
        keys = np.sort(np.sort(refutation.edges).astype(np.int64) @ [1 << 32, 1])
        for clique in itertools.chain([np.arange(refutation.pinned)], refutation.full_cliques):
            if not _is_clique(np.sort(clique).astype(np.int64), keys):
                raise WrongProof(f"{len(clique):,} vertices that it calls a clique are none")

    def clauses(self) -> Iterator[Array]:
        """Batches of clauses, as `check_proof` takes them."""
        refutation, width = self._refutation, self._width
        count, num_named = len(refutation.witness), len(refutation.named)
        x = _literals(self._base + 1, count, width)
        may_take = np.empty((count, width), np.bool_)
        may_take[:, :num_named] = self._choices.named
        may_take[:, num_named:] = self._choices.any_other[:, None]
        may_take[: refutation.pinned] &= np.eye(refutation.pinned, width, dtype=np.bool_)
        at_a_time = 1 + _CLAUSES_AT_A_TIME // max(1, width)
        for first in range(0, count, at_a_time):
            some = slice(first, first + at_a_time)
            yield _clauses(x[some][~may_take[some]] + 1)
            yield np.pad(x[some], ((0, 0), (0, 1))).reshape(-1)
        # The pinned clique's edges come first, since they settle much that then need not be held.
        edges = refutation.edges[np.argsort(refutation.edges.min(axis=1), kind="stable")]
        for first in range(0, len(edges), at_a_time):
            one, other = edges[first : first + at_a_time].T
            shared = may_take[one] & may_take[other]
            yield _clauses(x[one][shared] + 1, x[other][shared] + 1)
        yield from self._in_order(x[refutation.pinned :][:ORDERED, num_named + refutation.pinned :])
        for clique in refutation.full_cliques:
            yield _clauses(*x[clique])
        if self._limit is not None:
            yield from self._at_most(self._limit, x)

    def _in_order(self, x: Array) -> Iterator[Array]:
        for vertex in range(len(x)):
            yield _clauses(x[vertex, 1:] + 1, *x[:vertex, :-1])

    def _at_most(self, limit: int, x: Array) -> Iterator[Array]:
        used, more_than = _literals(1, self._width), _literals(self._width + 1, self._width, limit)
        for slot in range(self._width):
            yield _clauses(x[:, slot] + 1, used[slot])
            if not limit:
                yield _clauses(used[slot] + 1)
                continue
            yield _clauses(used[slot] + 1, more_than[slot, 0])
            if slot:
                before = more_than[slot - 1]
                yield _clauses(before + 1, more_than[slot])
                yield _clauses(used[slot] + 1, before[:-1] + 1, more_than[slot, 1:])
                yield _clauses(used[slot] + 1, before[-1] + 1)


def _is_clique(members: Array, keys: Array) -> bool:
    """Whether rising places are pairwise joined by edges with these sorted keys."""
    if len(members) * (len(members) - 1) // 2 > len(keys):
        return False
    low, high = np.triu_indices(len(members), 1)
    pairs = members[low] << 32 | members[high]
    return bool((keys.searchsorted(pairs) < keys.searchsorted(pairs, "right")).all())


def _literals(first: int, *shape: int) -> Array:
    """The literals of consecutive variables. Adding 1 negates them."""
    return 2 * np.arange(first, first + np.prod(shape), dtype=np.uint32).reshape(shape)


def _clauses(*columns: Array) -> Array:
    """A clause for each row of these columns of literals."""
    return np.stack(np.broadcast_arrays(*columns, np.uint32(0)), axis=-1, dtype=np.uint32).ravel()
