"""What a grouping of Pauli strings costs in shots, and orders that may lower that.

With shots shared out at best, the variance of an estimate goes with the square of the sum, over
the groups, of √(Σ|a|²), where a are the coefficients without the identity's. Crawford and others
(2021) call the saving over measuring each term alone R. Their sorted insertion is first-fit by
falling |a|.

First-fit over whole classes, by falling Σ|a|², moves strings only to heavier classes, which never
costs more. That soon changes nothing, so each later round first disturbs the classes a little.
"""

from collections.abc import Callable

import numpy as np

from streamcolor import Array

_MOST_DISSOLVED = 11
_PUSH_TARGETS = 6


class Shots:
    """`conflicting(vertex, others)` gives those of the others that conflict with a string."""

    def __init__(
        self, coefficients: Array, is_identity: Array, conflicting: Callable[[int, Array], Array]
    ) -> None:
        self._conflicting = conflicting
        self.by_size = np.argsort(-np.abs(coefficients), kind="stable")
        sizes = np.abs(coefficients) * ~is_identity
        # R does not depend on the scale, and at this one no square overflows.
        self._sizes = np.ldexp(sizes, -np.frexp(sizes.max(initial=0))[1])

    def _weigh(self, colors: Array) -> tuple[Array, Array]:
        """Each string's class, as a small number, and each class's Σ|a|²."""
        is_small = colors.max(initial=0) < len(colors)
        classes = colors if is_small else np.unique(colors, return_inverse=True)[1]
        return classes, np.bincount(classes, self._sizes**2)

    def cost(self, colors: Array) -> float:
        # Sorted, so that the same groups cost the same under any names.
        return float(np.sort(np.sqrt(self._weigh(colors)[1])).sum())

    def reduction(self, colors: Array) -> float:
        cost = self.cost(colors)
        return float(self._sizes.sum() / cost) ** 2 if cost else 1.0

    def next_order(self, colors: Array, turn: int, seed: int) -> Array:
        classes, weights = self._weigh(colors)
        by_weight = np.argsort(-weights, kind="stable")
        ranks, weights = np.argsort(by_weight)[classes], weights[by_weight]
        # The raw bits of a generator are the same in every version of NumPy.
        bits = np.random.PCG64([seed % 2**64, turn])

        def draw(count: int) -> Array:
            return (bits.random_raw(count) >> np.uint64(11)) / 2.0**53

        if not turn or not ranks.any():
            return self._by_rank(ranks)
        if turn % 3 == 0:
            return self._dissolve(ranks, draw)
        # Large terms matter most, but small ones are many, so the two take turns.
        shares = np.cumsum((self._sizes if turn % 3 == 1 else 1.0) * (ranks > 0))
        vertex = min(int(shares.searchsorted(draw(1)[0] * shares[-1], "right")), len(ranks) - 1)
        return self._push(vertex, ranks, weights, draw(1)[0])

    def _by_rank(self, ranks: Array) -> Array:
        order: Array = self.by_size[np.argsort(ranks[self.by_size], kind="stable")]
        return order

    def _push(self, vertex: int, ranks: Array, weights: Array, draw: float) -> Array:
        """Put a string in one of the classes that lose least by it. Its conflicts there go last."""
        conflicting = self._conflicting(vertex, np.arange(len(ranks)))
        losses = np.bincount(ranks[conflicting], self._sizes[conflicting] ** 2, len(weights))
        losses = np.where(weights > 0, losses, np.inf)
        losses[ranks[vertex]] = np.inf
        choices = np.argsort(losses[: ranks[vertex] + 4], kind="stable")[:_PUSH_TARGETS]
        target = choices[int(draw**2 * len(choices))]
        ranks[conflicting[ranks[conflicting] == target]] = len(weights)
        ranks[vertex] = target
        return self._by_rank(ranks)

    def _dissolve(self, ranks: Array, draw: Callable[[int], Array]) -> Array:
        """Pool a few classes, and take their strings by size, with some noise in the sizes."""
        count = 2 + int(draw(1)[0] * (_MOST_DISSOLVED - 1))
        chosen = (draw(count) * (ranks.max() + 1)).astype(np.int64)
        is_pooled = np.isin(ranks, chosen)
        pool = np.flatnonzero(is_pooled)
        pool = pool[np.argsort(-self._sizes[pool] * (0.3 + draw(len(pool))), kind="stable")]
        rest = self._by_rank(ranks)
        rest = rest[~is_pooled[rest]]
        return np.insert(rest, np.count_nonzero(ranks < chosen.min()), pool)
