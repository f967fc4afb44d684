"""The searches for one number of colors, side by side.

Work is counted in steps of about a nanosecond, never by the clock. The searches share nothing
while they run, and are compared only when all have done their share, so threads change nothing.
"""

from concurrent.futures import Executor

import numpy as np

from streamcolor import Array
from streamcolor_plugins.improving.neighborhoods import of_rows
from streamcolor_plugins.improving.search.core import Core, completed
from streamcolor_plugins.improving.search.crossing import Crossing
from streamcolor_plugins.improving.search.edge_weighting import EdgeWeighting
from streamcolor_plugins.improving.search.tabu import BARRED, Tabu, matrix_width
from streamcolor_plugins.improving.search.vertex_weighting import VertexWeighting
from streamcolor_plugins.kit.randomness import seeded

TABU, EDGES, VERTICES = METHODS = ("tabu", "edge weighting", "vertex weighting")
# Percent of the work for each search of a method, by the method that has been winning. Tabu
# search is a pair. No search gets more than half, so that two threads are kept busy.
_SHARES = {
    TABU: {TABU: 40, EDGES: 10, VERTICES: 10},
    EDGES: {TABU: 17, EDGES: 50, VERTICES: 16},
    VERTICES: {TABU: 17, EDGES: 16, VERTICES: 50},
}
_SHORTEST_TURN, _LONGEST_TURN = 1 << 22, 1 << 24
_WORTH_A_THREAD = 1 << 20
_FOR_A_VERTEX = 200


def bytes_for_tables(num_vertices: int, num_edges: int, num_colors: int) -> int:
    """What the searches need beyond vertex weighting, which can do without them."""
    tables = 12 * num_colors + matrix_width(num_vertices, num_edges)
    return 12 * num_edges + (tables + _FOR_A_VERTEX) * num_vertices


class Team:
    """Looks for a whole, proper coloring of the core, from a partial one."""

    def __init__(self, core: Core, colors: Array, seed: int, room: int) -> None:
        self.core, self._start, self._seed = core, colors, seed
        spaces = np.full(core.num_colors, len(colors))
        random_state = seeded(seed, core.num_colors)
        first = VertexWeighting(of_rows(core.rows), core.fixed, colors.copy(), spaces, random_state)
        self._searches: list[tuple[str, VertexWeighting | Tabu | EdgeWeighting]] = [
            (VERTICES, first)
        ]
        self._crossing: Crossing | None = None
        self._size = len(core.rows.values) + 16 * len(colors)
        edges = len(core.rows.values) // 2
        self._may_grow = bytes_for_tables(len(colors), edges, core.num_colors) <= room
        self.spent = 0

    def winner(self) -> tuple[str, Array] | None:
        return next(((name, one.colors) for name, one in self._searches if one.solved), None)

    def take_turn(self, favorite: str, most: int, threads: Executor, workers: int) -> int:
        """Let every search do some work, and return how much that was."""
        before = self.spent
        # Most colors go so easily that the tables would cost more than the search.
        if self.spent and self._may_grow:
            self._grow()
        work = min(max(self.spent, self._size), _LONGEST_TURN, most)
        shares = _SHARES[favorite]
        if self._crossing is not None:
            due = self._crossing.breed()
            work = min(work, max(_SHORTEST_TURN, due * 100 // shares[TABU] + 100))
        total = sum(shares[name] for name, _ in self._searches)
        jobs = sorted(self._searches, key=lambda search: shares[search[0]])

        def run_jobs() -> None:
            while True:
                try:
                    name, search = jobs.pop()
                except IndexError:
                    return
                search.run(work * shares[name] // total + 1)

        helpers = min(workers - 1, len(jobs) - 1, work // _WORTH_A_THREAD)
        futures = [threads.submit(run_jobs) for _ in range(helpers)]
        run_jobs()
        for future in futures:
            if not future.cancel():
                future.result()
        self.spent += work
        return self.spent - before

    def _grow(self) -> None:
        core, self._may_grow = self.core, False
        random_states = [seeded(self._seed, core.num_colors, lane) for lane in range(3)]
        weighting = EdgeWeighting(
            core, completed(core, self._start, random_states[0]), random_states[0]
        )
        self._searches.append((EDGES, weighting))
        if np.diff(core.rows.offsets).max() < BARRED // 2:
            self._crossing = Crossing(core, self._start, random_states[1:])
            self._searches += [(TABU, search) for search in self._crossing.pair]
        self.spent += 4 * self._size
