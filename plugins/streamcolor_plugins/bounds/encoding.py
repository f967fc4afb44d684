"""The clauses for a growing witness, as the solver takes them: int32, each closed by a 0.

They are those that the checker of certificates builds, in the same variables, less what vertices
with only one slot settle at once. The checker has code of its own for them, so a fault here cannot
make a false bound pass.
"""

import numpy as np

from streamcolor import Array, Rows
from streamcolor_plugins.bounds.clique import CliqueSearch
from streamcolor_plugins.bounds.question import Question
from streamcolor_plugins.kit.rows import rows_among

ORDERED = 128
"""How many vertices after the clique must bring in the spare slots in order."""
# Full cliques are looked for while the witness is small, and where they have this many vertices.
_SMALL_WITNESS, _LEAST_FULL = 1 << 13, 5
_MISSES_AT_A_VERTEX, _WORK_FOR_A_FULL_CLIQUE = 2, 1 << 18


class Encoding:
    """`clique_size` is that of the largest clique known, with which the witness must begin."""

    def __init__(self, question: Question, clique_size: int) -> None:
        self._question = question
        self.pinned = 0 if len(question.named) else clique_size
        self._may_have_full = clique_size == question.width >= _LEAST_FULL
        self.full_cliques: Array = np.empty((0, question.width), np.uint32)
        """Cliques with a vertex for each slot. A solver is slow to see that they use all."""
        self._is_counted = question.usable < question.width
        self._first = 1 + self._is_counted * question.width * (1 + question.usable)
        self._places = np.full(question.rows.num_rows, -1, np.int64)
        self._may_take = np.empty((0, question.width), np.bool_)
        self.witness: Array = np.empty(0, np.int64)
        self.edges: Array = np.empty((0, 2), np.uint32)
        """The edges among the witness, as places in it."""

    @property
    def num_variables(self) -> int:
        return self._first - 1 + self._may_take.size

    def grow(self, vertices: Array) -> int:
        """Add vertices to the witness. Returns about how many clauses `new_clauses` will give."""
        question, pinned, old = self._question, self.pinned, len(self.witness)
        self._places[vertices] = old + np.arange(len(vertices))
        self.witness = np.concatenate([self.witness, vertices])
        members = np.sort(self.witness).astype(np.uint32)
        offsets, neighbors = rows = rows_among(question.rows, members)
        places = self._places[members].astype(np.uint32)
        late, early = np.repeat(places, np.diff(offsets)), places[neighbors]
        fresh = np.column_stack([early, late])[(late >= old) & (early < late)]
        self.edges = np.concatenate([self.edges, fresh])
        self._may_take = may_take = np.concatenate([self._may_take, question.may_take(vertices)])
        may_take[:pinned] &= np.eye(pinned, question.width, dtype=np.bool_)
        # A vertex with one slot takes it from the new vertices beside it.
        arcs = np.concatenate([fresh, fresh[fresh[:, 0] >= old, ::-1]])
        settled, others = arcs[(may_take.sum(axis=1) == 1)[arcs[:, 0]]].T
        if len(settled):
            may_take[others, may_take.argmax(axis=1)[settled]] = False
        self._old, self._fresh, self._old_cliques = old, fresh, len(self.full_cliques)
        if self._may_have_full and len(members) <= _SMALL_WITNESS:
            self._add_full_cliques(rows, places)
        shared = may_take.sum(axis=1)[fresh].min(axis=1).sum()
        counting = may_take[old:].size + 3 * self._first * (not old)
        return int(shared) + len(vertices) + counting * self._is_counted

    def _add_full_cliques(self, rows: Rows, places: Array) -> None:
        """Look for one around each new edge that is in none yet. `rows` are the witness's."""
        width = self._question.width
        for vertex in np.flatnonzero((places >= self._old) & (np.diff(rows.offsets) >= width - 1)):
            neighbors, misses = rows.row(int(vertex)), 0
            while misses < _MISSES_AT_A_VERTEX:
                known = self.full_cliques[(self.full_cliques == places[vertex]).any(axis=1)]
                if misses >= len(uncovered := neighbors[~np.isin(places[neighbors], known)]):
                    break
                other = uncovered[-misses]
                common = np.intersect1d(neighbors, rows.row(other), assume_unique=True)
                search = CliqueSearch(rows_among(rows, common), width - 3)
                search.advance(_WORK_FOR_A_FULL_CLIQUE, width - 2)
                if len(search.clique):
                    clique = places[[vertex, other, *common[search.clique]]]
                    self.full_cliques = np.vstack([self.full_cliques, clique])
                else:
                    misses += 1

    def new_clauses(self) -> Array:
        """The clauses that the last call of `grow` calls for."""
        may_take, old, width = self._may_take, self._old, self._question.width
        variables = np.arange(self._first, self.num_variables + 1, dtype=np.int32)
        variables = variables.reshape(may_take.shape)
        parts = [_closed(-variables[old:][~may_take[old:]][:, None])]
        parts.append(_closed(variables[old:], may_take[old:]))
        for slot in range(width):
            ends = self._fresh[may_take[:, slot][self._fresh].all(axis=1)]
            parts.append(_closed(-variables[:, slot][ends]))
        for clique in self.full_cliques[self._old_cliques :]:
            parts.append(_closed(variables[clique].T, may_take[clique].T))
        parts += self._symmetry_breaking(variables)
        if self._is_counted:
            places, slots = np.nonzero(may_take[old:])
            parts.append(_closed(np.column_stack([-variables[old + places, slots], slots + 1])))
            parts += [] if old else [_counter(width, self._question.usable)]
        return np.concatenate(parts, dtype=np.int32)

    def _symmetry_breaking(self, variables: Array) -> list[Array]:
        pinned, parts = self.pinned, []
        unsettled = variables[pinned : pinned + ORDERED, len(self._question.named) + pinned :]
        for place in range(max(0, self._old - pinned), len(unsettled)):
            parts.append(
                _closed(np.column_stack([-unsettled[place, 1:], unsettled[:place, :-1].T]))
            )
        return parts

    def colors(self, model: Array) -> Array:
        """A slot for each vertex of the witness, and -1 for the others."""
        colors = np.full(len(self._places), -1, np.int64)
        if len(self.witness):
            chosen = model[self._first - 1 : self.num_variables].reshape(self._may_take.shape)
            colors[self.witness] = chosen.argmax(axis=1)
        return colors


def _counter(width: int, most: int) -> Array:
    """At most `most` of the variables 1 to `width` are true."""
    used = np.arange(1, width + 1)[:, None]
    if not most:
        return _closed(-used)
    tally = np.arange(width + 1, width * (most + 1) + 1).reshape(width, most)
    shapes: list[tuple[Array, ...]] = [
        (-used, tally[:, :1]),
        (-tally[:-1], tally[1:]),
        (-used[1:], -tally[:-1, :-1], tally[1:, 1:]),
        (-used[1:], -tally[:-1, -1:]),
    ]
    tables = [np.stack(np.broadcast_arrays(*shape), -1).reshape(-1, len(shape)) for shape in shapes]
    return np.concatenate([_closed(table) for table in tables])


def _closed(table: Array, wanted: Array | None = None) -> Array:
    """A clause for each row, of all its literals or of those that are wanted."""
    clauses = np.zeros((len(table), table.shape[1] + 1), np.int32)
    clauses[:, :-1] = table
    if wanted is None:
        return clauses.reshape(-1)
    kept: Array = clauses[np.column_stack([wanted, np.ones(len(table), np.bool_)])]
    return kept
