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

from streamcolor import Array, Passes, Rows
from streamcolor_plugins.improving import held
from streamcolor_plugins.improving.numbering import Numbering, distinct
from streamcolor_plugins.improving.orders import by_key
from streamcolor_plugins.improving.search import core, team
from streamcolor_plugins.improving.search.peeling import Peeling
from streamcolor_plugins.improving.workspace import Fitted, Workspace, not_first_fit
from streamcolor_plugins.kit.peeling import to_core
from streamcolor_plugins.kit.rows import rows_among
from streamcolor_plugins.offline.first_fit import first_fit

# A round's work. On a large graph it keeps up with the cost of the round's first-fit, and on a
# tiny core it shrinks.
_WORK_FOR_A_ROUND = 1 << 24
_FOR_A_HELD_EDGE, _FOR_A_STREAMED_EDGE = 16, 64
_MOST_FOR_A_CORE_EDGE = 1 << 14
# Bytes a vertex that making an order needs, which the region must leave.
_FOR_AN_ORDER = 18
# Bytes a vertex for its layer, and for the round's own first-fit while the search's is made.
_BESIDE_A_REGION = 9


class Found(NamedTuple):
    fitted: Fitted
    method: str
    core_vertices: int


class _Region(NamedTuple):
    rows: Rows
    vertices: Array | slice
    layers: Array | None
    """Those of `Peeling`, unless this is the whole graph."""
    fewest_colors: int
    """The fewest for which it has all of the core."""
    room: int
    """Bytes for the searches' tables."""


def work_for_a_round(num_edges: int, is_held: bool, searched_edges: int) -> int:
    for_an_edge = _FOR_A_HELD_EDGE if is_held else _FOR_A_STREAMED_EDGE
    work = max(_WORK_FOR_A_ROUND, for_an_edge * num_edges)
    return min(work, _MOST_FOR_A_CORE_EDGE * (searched_edges + 1))


class Search:
    def __init__(self, work: Workspace, seed: int, tick: Callable[[], None]) -> None:
        """`tick` is called many times a second, and may raise to end the search for good."""
        self._work, self._run, self._seed, self._tick = work, work.run, seed, tick
        self._graph, presets = work.graph, work.graph.precolored
        self._numbering = Numbering(np.empty(0, np.int64) if presets is None else distinct(presets))
        self._num_presets = len(self._numbering.first)
        self._region: _Region | None = None
        self._team: team.Team | None = None
        # For each method, the work spent on the counts that it won. The leader gets more work.
        self._credit = dict.fromkeys(team.METHODS, 0)
        # Work done beyond the share of the rounds so far, which the next round makes up for.
        self._overspent = 0
        self._gave_up = False
        # The threads are kept, since a turn of the team lasts only milliseconds. That is too
        # short for the system to move a new thread to a core of its own.
        self._threads = ThreadPoolExecutor(max(1, work.run.workers - 1))

    def close(self) -> None:
        self._threads.shutdown()
        self._work.reserve(self, 0)

    def prepare(self, count: int) -> Passes[None]:
        """Hold all that is needed to look for fewer colors than `count`, if that can be done."""
        work, sought = self._work, count - 1
        if self._gave_up or (self._region is not None and self._region.fewest_colors <= sought):
            return
        if (rows := work.neighbors) is not None:
            room = work.room - held.bytes_to_hold(self._graph)
            self._region = _Region(rows, slice(None), None, 0, room)
            return
        self._region = self._team = work.core = None
        work.reserve(self, 0)
        room = min(work.room // 2, work.room - _FOR_AN_ORDER * self._graph.num_vertices)
        peeling = Peeling(self._graph)
        least = min(sought, max(len(work.clique), sought * 3 // 4))
        if (yield from peeling.until_it_fits(least, sought, room)):
            self._region = yield from self._hold(peeling, sought, room)
            return
        self._gave_up = True
        work.wanted_room = held.bytes_to_hold(self._graph)
        self._run.notice(
            f"a search for {sought:,} colors does not fit the budget: {peeling.num_vertices:,} "
            f"vertices and {peeling.num_edges:,} edges are left after peeling. "
            "The rounds go on with iterated greedy alone."
        )

    def _hold(self, peeling: Peeling, sought: int, room: int) -> Passes[_Region]:
        size = peeling.num_vertices, peeling.num_edges
        vertices, rows = yield from peeling.hold(self._work)
        for_tables = min(room - peeling.bytes_to_hold, team.bytes_for_tables(*size, sought))
        beside = _BESIDE_A_REGION * self._graph.num_vertices
        self._work.reserve(self, peeling.bytes_to_hold + for_tables + beside)
        return _Region(rows, vertices, peeling.layers, peeling.least, for_tables)

    def advance(self, best: Array, count: int) -> Passes[Found | None]:
        """Do a round's work on a coloring with `count` colors, and return any with fewer."""
        if (region := self._region) is None:
            return None
        floor = max(len(self._work.clique), region.fewest_colors, self._num_presets, 1)
        searched_edges = len(region.rows.values) // 2
        work = work_for_a_round(self._graph.num_edges or 0, region.layers is None, searched_edges)
        self._overspent -= work
        colors = credited = None
        while self._overspent < 0 and count > floor:
            self._tick()
            if self._team is None or self._team.core.num_colors != count - 1:
                start = colors
                if start is None:
                    start = self._numbering.dense_classes(best[region.vertices])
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
                count = max(count, region.fewest_colors)
        self._overspent = max(self._overspent, 0)
        if colors is None or credited is None:
            return None
        return Found((yield from self._finish(region, colors)), *credited)

    def _new_team(self, region: _Region, colors: Array, sought: int) -> team.Team:
        presets = self._graph.precolored
        fixed = np.zeros(len(colors), np.bool_)
        if presets is not None:
            fixed = presets[region.vertices] >= 0
        self._in_core, self._set_aside = to_core(region.rows, fixed, sought)
        rows = rows_among(region.rows, self._in_core)
        problem = core.Core(rows, fixed[self._in_core], sought, self._num_presets)
        self._overspent += len(region.rows.values) + 32 * len(colors)
        start = core.narrowed(problem, colors[self._in_core])
        return team.Team(problem, start, self._seed, region.room)

    def _finish(self, region: _Region, colors: Array) -> Passes[Fitted]:
        """First-fit gives no vertex of the region a color above the one that it has."""
        keys = colors
        if region.layers is not None:
            keys = np.subtract(2**32 - 1, region.layers, dtype=np.uint32)
            keys[region.vertices] = colors
        order, numbering, presets = by_key(keys), self._numbering, self._graph.precolored
        del keys
        if presets is None or numbering.is_plain:
            return (yield from self._work.first_fit(order, presets))
        fitted = yield from self._work.first_fit(order, numbering.classes(presets))
        return not_first_fit(numbering.colors(fitted.colors))
