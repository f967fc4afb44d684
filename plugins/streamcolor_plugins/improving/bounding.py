"""Lower bounds by cliques, which end the rounds once they are met."""

from streamcolor import Passes
from streamcolor_plugins.improving import held, orders
from streamcolor_plugins.improving.best import Best
from streamcolor_plugins.improving.clock import Clock
from streamcolor_plugins.improving.workspace import Workspace

# The work of each try, by the round from which it is due. The later ones are for `--prove`.
_TRIES = [(0, 1 << 26), (64, 1 << 28), (256, 1 << 30), (2048, 1 << 33)]
_TRIES_WITHOUT_PROVING = 2
_WORK_FOR_A_NEIGHBOR = 64


def seek_bound(work: Workspace) -> Passes[None]:
    """For first colorings that see too little of the graph to find a clique on their way."""
    yield from work.seek_clique(orders.make_order("largest-first", work.graph, work.run, 0))


class Cliques:
    """The exact search, between rounds, in as much of the graph as is held.

    It keeps nothing from one try to the next, so it takes no memory from the local search.
    """

    def __init__(self, work: Workspace, best: Best, clock: Clock, proves: bool) -> None:
        self._work, self._best, self._clock, self._proves = work, best, clock, proves
        self._schedule = _TRIES if proves else _TRIES[:_TRIES_WITHOUT_PROVING]
        self._searched_size = 0
        self._tries = self._schedule[:0]

    def hold_graph(self, may_use_sets: bool) -> Passes[None]:
        """Hold it where the first round would, so that a clique may spare that round."""
        if may_use_sets and not self._proves:
            yield from self._work.hold_unless_sets_serve(searches=True)
        elif self._work.graph.problem.objective is None:
            yield from self._work.hold_if_it_fits()

    def search_if_due(self) -> None:
        work, best = self._work, self._best
        if (region := work.region) is None or best.is_final:
            return
        rows = region.rows
        if rows.num_rows > self._searched_size:
            self._searched_size, self._tries = rows.num_rows, self._schedule[:]
        if not self._tries or best.effort < self._tries[0][0]:
            return
        from streamcolor_plugins.bounds.clique import CliqueSearch, bytes_to_search

        amount = self._tries.pop(0)[1] + _WORK_FOR_A_NEIGHBOR * len(rows.values)
        if bytes_to_search(rows) > self._free_room():
            return
        search = CliqueSearch(rows, len(work.clique), self._clock.tick)
        try:
            search.advance(
                amount, rows.num_rows if best.standing.unplaced else best.standing.colors
            )
        finally:
            if len(search.clique):
                work.clique = region.in_graph(search.clique)
                best.take_stock()
        if search.is_done:
            self._tries = []

    def _free_room(self) -> int:
        work, best = self._work, self._best
        if work.neighbors is None:
            return work.room
        # The first round takes up the room for work on a graph that is held, and more for tables.
        if not best.effort:
            return work.room - sum(array.nbytes for array in work.neighbors)
        from streamcolor_plugins.improving.search.team import bytes_for_tables

        sizes = work.graph.num_vertices, work.graph.num_edges or 0, best.standing.colors
        return work.room - held.bytes_to_hold(work.graph) - bytes_for_tables(*sizes)
