"""Grouping Pauli strings, and checking a grouping, without listing a conflict."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from streamcolor import Array, Structure
from streamcolor_plugins.conflicts.paulis import checking
from streamcolor_plugins.conflicts.paulis.degrees import count_degrees
from streamcolor_plugins.conflicts.paulis.first_fit import first_fit
from streamcolor_plugins.conflicts.paulis.packing import planes_of
from streamcolor_plugins.conflicts.paulis.shots import Shots

_STRINGS_A_CALL = 1024


class PauliStructure(Structure):
    def __init__(
        self, strings: Array, qubits: int, relation: int, coefficients: Array | None
    ) -> None:
        self._strings, self._qubits, self._relation = strings, qubits, relation
        self._conflicting = functools.partial(checking.conflicting, strings, relation)
        if coefficients is not None:
            self.objective = "shots"
            is_identity = np.count_nonzero(strings, axis=(1, 2)) == 0
            self._shots = Shots(coefficients, is_identity, self._conflicting)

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

    def is_clique(self, vertices: Array) -> bool:
        chosen, count = self._strings[vertices], len(vertices)
        return all(
            checking.all_conflict(chosen, self._relation, at, min(count, at + _STRINGS_A_CALL))
            for at in range(0, count, _STRINGS_A_CALL)
        )

    def orders(self, objective: str | None) -> Iterator[tuple[str, Array]]:
        if objective is not None:
            yield "sorted insertion", self._shots.by_size

    def cost(self, colors: Array) -> float:
        return self._shots.cost(colors)

    def next_order(self, colors: Array, turn: int, seed: int) -> Array:
        return self._shots.next_order(colors, turn, seed)

    def report(self, colors: Array) -> dict[str, Any]:
        return {"shot_reduction": self._shots.reduction(colors)} if self.objective else {}
