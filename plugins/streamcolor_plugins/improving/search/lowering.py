"""Local search for one color fewer than the best coloring has, again and again.

The search holds a region: the whole graph if that fits, and otherwise what peeling by passes
leaves. For each count of colors it peels the region to the core, and sets a team of searches on
that. A coloring of the core becomes one of the graph by first-fit: over its classes, and then
over the other vertices in the reverse order of peeling.

Inside, the colors of presets are renamed 0, 1, ..., so that k colors are always 0..k-1.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from streamcolor import Array, Passes
from streamcolor_plugins.improving import held
from streamcolor_plugins.improving.numbering import Numbering, distinct
from streamcolor_plugins.improving.orders import by_key
from streamcolor_plugins.improving.search import core, team
from streamcolor_plugins.improving.search.peeling import Peeling
from streamcolor_plugins.improving.turns import work_for_a_round
from streamcolor_plugins.improving.workspace import Fitted, Region, Workspace, not_first_fit
from streamcolor_plugins.kit.peeling import to_core
from streamcolor_plugins.kit.rows import rows_among
from streamcolor_plugins.offline.first_fit import first_fit

# Bytes a vertex that making an order needs, which the region must leave.
_FOR_AN_ORDER = 18
# Bytes a vertex for its layer, and for the round's own first-fit while the search's is made.
_BESIDE_A_REGION = 9


class Found(NamedTuple):
    fitted: Fitted
    method: str
    core_vertices: int


class Lowering:
    def __init__(self, workspace: Workspace, seed: int, tick: Callable[[], None]) -> None:
        """`tick` is called many times a second, and may raise to end the search for good."""
        self._workspace, self._run, self._seed, self._tick = workspace, workspace.run, seed, tick
        self._graph, presets = workspace.graph, workspace.graph.precolored
        self._numbering = Numbering(np.empty(0, np.int64) if presets is None else distinct(presets))
        self._num_presets = len(self._numbering.first)
        self._region: Region | None = None
        # The fewest colors for which the region has all of the core, and the bytes for tables.
        self._fewest_colors = self._table_room = 0
        self._team: team.Team | None = None
        # For each method, the work spent on the counts that it won. The leader gets more work.
        self._credit = dict.fromkeys(team.METHODS, 0)
        # Work done beyond the share of the rounds so far, which the next round makes up for.
        self._overspent = 0
        self._gave_up = False
        # The threads are kept, since a turn of the team lasts only milliseconds. That is too
        # short for the system to move a new thread to a core of its own.
        self._threads = ThreadPoolExecutor(max(1, workspace.run.workers - 1))

    def close(self) -> None:
        self._threads.shutdown()
        self._workspace.reserve(self, 0)

    def prepare(self, count: int) -> Passes[None]:
        """Hold all that is needed to look for fewer colors than `count`, if that can be done."""
        workspace, sought = self._workspace, count - 1
        if self._gave_up or (self._region is not None and self._fewest_colors <= sought):
            return
        if (rows := workspace.neighbors) is not None:
            self._region, self._fewest_colors = Region(rows), 0
            self._table_room = workspace.room - held.bytes_to_hold(self._graph)
            return
        self._region = self._team = workspace.core = None
        workspace.reserve(self, 0)
        room = min(workspace.room // 2, workspace.room - _FOR_AN_ORDER * self._graph.num_vertices)
        peeling = Peeling(self._graph)
        least = min(sought, max(len(workspace.clique), sought * 3 // 4))
        if (yield from peeling.until_it_fits(least, sought, room)):
            yield from self._hold(peeling, sought, room)
            return
        self._gave_up = True
        workspace.wanted_room = held.bytes_to_hold(self._graph)
        self._run.notice(
            f"a search for {sought:,} colors does not fit the budget: {peeling.num_vertices:,} "
            f"vertices and {peeling.num_edges:,} edges are left after peeling. "
            "The rounds go on with iterated greedy alone."
        )

    def _hold(self, peeling: Peeling, sought: int, room: int) -> Passes[None]:
        self._region = yield from peeling.hold(self._workspace)
        self._fewest_colors = peeling.least
        for_tables = team.bytes_for_tables(peeling.num_vertices, peeling.num_edges, sought)
        self._table_room = min(room - peeling.bytes_to_hold, for_tables)
        beside = _BESIDE_A_REGION * self._graph.num_vertices
        self._workspace.reserve(self, peeling.bytes_to_hold + self._table_room + beside)

    def advance(self, best: Array, count: int) -> Passes[Found | None]:
        """Do a round's work on a coloring with `count` colors, and return any with fewer."""
        if (region := self._region) is None:
            return None
        floor = max(len(self._workspace.clique), self._fewest_colors, self._num_presets, 1)
        searched_edges = len(region.rows.values) // 2
        work = work_for_a_round(self._graph.num_edges or 0, region.layers is None, searched_edges)
        self._overspent -= work
        colors = credited = None
        while self._overspent < 0 and count > floor:
            self._tick()
            if self._team is None or self._team.core.num_colors != count - 1:
                start = colors
                if start is None:
                    start = self._numbering.dense_classes(region.part_of(best))
                self._team = None
                self._team = self._new_team(region, start, count - 1)
            favorite = max(self._credit, key=self._credit.__getitem__)
            self._overspent += self._team.take_turn(
                favorite, work, self._threads, self._run.workers
            )
            if (winner := self._team.winner()) is not None:
                method, of_core = winner
                # Earlier wins fade, since the latest say the most about which method wins next.
                self._credit = {name: credit // 2 for name, credit in self._credit.items()}
                self._credit[method] += self._team.spent
                partial = np.full(region.rows.num_rows, -1, np.int64)
                partial[self._in_core] = of_core
                colors = first_fit(self._set_aside, region.rows, partial)
                count, credited = int(colors.max(initial=0)) + 1, (method, len(of_core))
                count = max(count, self._fewest_colors)
        self._overspent = max(self._overspent, 0)
        if colors is None or credited is None:
            return None
        return Found((yield from self._finish(region, colors)), *credited)

    def _new_team(self, region: Region, colors: Array, sought: int) -> team.Team:
        fixed = region.part_of(self._workspace.is_preset())
        self._in_core, self._set_aside = to_core(region.rows, fixed, sought)
        rows = rows_among(region.rows, self._in_core)
        searched = core.Core(rows, fixed[self._in_core], sought, self._num_presets)
        self._overspent += len(region.rows.values) + 32 * len(colors)
        start = core.narrowed(searched, colors[self._in_core])
        return team.Team(searched, start, self._seed, self._table_room)

    def _finish(self, region: Region, colors: Array) -> Passes[Fitted]:
        """First-fit gives no vertex of the region a color above the one that it has."""
        keys = colors
        if region.layers is not None:
            keys = np.subtract(2**32 - 1, region.layers, dtype=np.uint32)
            keys[region.vertices] = colors
        order, numbering, presets = by_key(keys), self._numbering, self._graph.precolored
        del keys
        if presets is None or numbering.is_plain:
            return (yield from self._workspace.first_fit(order, presets))
        fitted = yield from self._workspace.first_fit(order, numbering.classes(presets))
        return not_first_fit(numbering.colors(fitted.colors))
