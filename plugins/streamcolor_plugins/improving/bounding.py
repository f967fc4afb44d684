"""Lower bounds by cliques, which end the rounds once they are met."""

from streamcolor import Passes
from streamcolor_plugins.improving import held, orders
from streamcolor_plugins.improving.clock import Clock
from streamcolor_plugins.improving.context import Context
from streamcolor_plugins.improving.workspace import Workspace

# The work of each try, by the round from which it is due. The later ones are for `--prove`.
_TRIES = [(0, 1 << 26), (64, 1 << 28), (256, 1 << 30), (2048, 1 << 33)]
_TRIES_WITHOUT_PROVING = 2
_WORK_FOR_A_NEIGHBOR = 64


def seek_bound(workspace: Workspace) -> Passes[None]:
    """For first colorings that see too little of the graph to find a clique on their way."""
    yield from workspace.seek_clique(
        orders.make_order("largest-first", workspace.graph, workspace.run, 0)
    )


class Cliques:
    """The exact search, between rounds, in as much of the graph as is held.

    It keeps nothing from one try to the next, so it takes no memory from the local search.
    """

    def __init__(self, context: Context, clock: Clock) -> None:
        self._workspace, self._best, self._clock = context.workspace, context.best, clock
        self._proves = context.options.prove
        self._schedule = _TRIES if self._proves else _TRIES[:_TRIES_WITHOUT_PROVING]
        self._searched_size = 0
        self._tries = self._schedule[:0]

    def hold_graph(self, may_use_sets: bool) -> Passes[None]:
        """Hold the graph now if the first round would, since a clique may spare that round."""
        if may_use_sets and not self._proves:
            yield from self._workspace.hold_unless_sets_serve(searches=True)
        elif self._workspace.graph.problem.objective is None:
            yield from self._workspace.hold_if_it_fits()

    def search_if_due(self) -> None:
        workspace, best = self._workspace, self._best
        if (region := workspace.region) is None or best.is_final:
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
        search = CliqueSearch(rows, len(workspace.clique), self._clock.tick)
        try:
            search.advance(
                amount, rows.num_rows if best.standing.unplaced else best.standing.colors
            )
        finally:
            if len(search.clique):
                workspace.clique = region.in_graph(search.clique)
                best.take_stock()
        if search.is_done:
            self._tries = []

    def _free_room(self) -> int:
        workspace, best = self._workspace, self._best
        if workspace.neighbors is None:
            return workspace.room
        # The first round takes up the room for work on a graph that is held, and more for tables.
        if not best.effort:
            return workspace.room - sum(array.nbytes for array in workspace.neighbors)
        from streamcolor_plugins.improving.search.team import bytes_for_tables

        sizes = workspace.graph.num_vertices, workspace.graph.num_edges or 0, best.standing.colors
        return workspace.room - held.bytes_to_hold(workspace.graph) - bytes_for_tables(*sizes)
