"""Grouping Pauli strings without listing a conflict, and what a grouping costs in shots.

With shots shared out at best, the variance of an estimate goes with the square of the sum, over
the groups, of √(Σ|a|²), where a are the coefficients without the identity's. Crawford and others
(2021) call its ratio to that of measuring each term alone R. Their sorted insertion is first-fit
by falling |a|.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from streamcolor import Array, Structure
from streamcolor_plugins.formats._paulis import checking
from streamcolor_plugins.formats._paulis.degrees import count_degrees
from streamcolor_plugins.formats._paulis.first_fit import first_fit
from streamcolor_plugins.formats._paulis.packing import planes_of

_STRINGS_A_CALL = 1024


class PauliStructure(Structure):
    def __init__(
        self, strings: Array, qubits: int, relation: int, coefficients: Array | None
    ) -> None:
        self._strings, self._qubits, self._relation = strings, qubits, relation
        if coefficients is not None:
            self.objective = "shots"
            self._by_size = np.argsort(-np.abs(coefficients), kind="stable")
            sizes = np.abs(coefficients) * strings.any(axis=(1, 2))
            # R does not depend on the scale, and at this one no square overflows.
            self._sizes = np.ldexp(sizes, -np.frexp(sizes.max(initial=0))[1])

    def first_fit(self, order: Array, presets: Array | None) -> Array:
        return first_fit(self._strings, self._qubits, self._relation, order, presets)

    def check(self, colors: Array) -> tuple[int, int, int] | None:
        members = np.argsort(colors, kind="stable")[np.count_nonzero(colors < 0) :]
        starts = np.append(np.flatnonzero(np.diff(colors[members], prepend=-1)), len(members))
        is_bad = np.zeros(len(starts) - 1, np.bool_)
        checking.find_bad_classes(self._strings, self._relation, members, starts, is_bad)
        faults = [self._faults(members[starts[c] : starts[c + 1]]) for c in np.flatnonzero(is_bad)]
        return (*min(faults)[:2], sum(fault[2] for fault in faults)) if faults else None

    def _faults(self, members: Array) -> tuple[int, int, int]:
        """The first conflict in a class that has some, and their number."""
        planes = planes_of(self._strings, members, self._qubits)
        degrees = count_degrees(self._strings[members], planes, self._relation)
        first = int(np.argmax(degrees > 0))
        other = self._conflicting(int(members[first]), members[first + 1 :])[0]
        return int(members[first]), int(other), int(degrees.sum()) // 2

    def _conflicting(self, vertex: int, others: Array) -> Array:
        found = np.empty(len(others), np.bool_)
        checking.conflicts_of(self._strings, self._relation, vertex, others, found)
        conflicting: Array = others[found]
        return conflicting

    def is_clique(self, vertices: Array) -> bool:
        chosen, count = self._strings[vertices], len(vertices)
        return all(
            checking.all_conflict(chosen, self._relation, at, min(count, at + _STRINGS_A_CALL))
            for at in range(0, count, _STRINGS_A_CALL)
        )

    def orders(self, objective: str | None) -> Iterator[tuple[str, Array]]:
        if objective is not None:
            yield "sorted insertion", self._by_size

    def _weigh(self, colors: Array) -> tuple[Array, Array]:
        """Each string's class, numbered without gaps, and each class's Σ|a|²."""
        is_dense = colors.max(initial=0) < len(colors)
        classes = colors if is_dense else np.unique(colors, return_inverse=True)[1]
        return classes, np.bincount(classes, self._sizes**2)

    def cost(self, colors: Array) -> float:
        # Sorted, so that the same groups cost the same under any names.
        return float(np.sort(np.sqrt(self._weigh(colors)[1])).sum())

    def next_order(self, colors: Array, turn: int, seed: int) -> Array:
        """The classes by falling weight, after one string has pushed its way into another.

        First-fit in that sequence moves strings only to heavier classes, which never costs more.
        The push gets it out of a rut. Those who conflict with the newcomer go to the end.
        """
        classes, weights = self._weigh(colors)
        by_weight = np.argsort(-weights, kind="stable")
        ranks = np.argsort(by_weight)[classes]
        # The raw bits of a generator are the same in every version of NumPy.
        draws = np.random.PCG64([seed % 2**64, turn]).random_raw(2) / 2.0**64
        shares = np.cumsum(self._sizes * (ranks > 0))
        if turn and len(shares) and shares[-1] > 0:
            vertex = min(int(shares.searchsorted(draws[0] * shares[-1], "right")), len(shares) - 1)
            target = self._cheapest_push(vertex, ranks, weights[by_weight], draws[1])
            ranks[self._conflicting(vertex, np.flatnonzero(ranks == target))] = len(weights)
            ranks[vertex] = target
        order: Array = self._by_size[np.argsort(ranks[self._by_size], kind="stable")]
        return order

    def _cheapest_push(self, vertex: int, ranks: Array, weights: Array, draw: float) -> int:
        """The rank of one of the classes that would lose least by taking this string in."""
        conflicting = self._conflicting(vertex, np.arange(len(ranks)))
        losses = np.bincount(ranks[conflicting], self._sizes[conflicting] ** 2, len(weights))
        losses[ranks[vertex]] = losses[weights == 0] = np.inf
        choices = np.argsort(losses[: ranks[vertex] + 4], kind="stable")
        return int(choices[min(int(draw**2 * 6), len(choices) - 1)])

    def report(self, colors: Array) -> dict[str, Any]:
        if self.objective is None:
            return {}
        cost = self.cost(colors)
        return {"shot_reduction": float(self._sizes.sum() / cost) ** 2 if cost else 1.0}
