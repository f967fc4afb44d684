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

from streamcolor import Array, Passes, Rows, Run
from streamcolor_plugins.algorithms.greedy import held
from streamcolor_plugins.algorithms.greedy.fitting import Fitted, Fitter, not_first_fit
from streamcolor_plugins.algorithms.greedy.orders import by_key
from streamcolor_plugins.algorithms.greedy.palette import Palette
from streamcolor_plugins.algorithms.greedy.search import core, team
from streamcolor_plugins.algorithms.greedy.search.peeling import Peeling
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


class Search:
    def __init__(self, fitter: Fitter, run: Run, seed: int, tick: Callable[[], None]) -> None:
        """`tick` is called many times a second, and may raise to end the search for good."""
        self._fitter, self._run, self._seed, self._tick = fitter, run, seed, tick
        self._graph, self._whole_room = fitter.graph, fitter.room
        self._palette = Palette(self._graph.precolored)
        self._region: _Region | None = None
        self._team: team.Team | None = None
        # For each method, the work spent on the counts that it won. The leader gets more work.
        self._credit = dict.fromkeys(team.METHODS, 0)
        # Work done beyond the share of the rounds so far, which the next round makes up for.
        self._debt = 0
        self._gave_up = False
        # The threads are kept, since a call of `Team.beat` lasts only milliseconds. That is too
        # short for the system to move a new thread to a core of its own.
        self._threads = ThreadPoolExecutor(max(1, run.workers - 1))

    def close(self) -> None:
        self._threads.shutdown()
        self._fitter.room = self._whole_room

    def prepare(self, count: int) -> Passes[None]:
        """Hold all that is needed to look for fewer colors than `count`, if that can be done."""
        fitter, sought = self._fitter, count - 1
        if self._gave_up or (self._region is not None and self._region.fewest_colors <= sought):
            return
        if (rows := fitter.neighbors) is not None:
            room = fitter.room - held.bytes_to_hold(self._graph)
            self._region = _Region(rows, slice(None), None, 0, room)
            return
        self._region = self._team = None
        fitter.room = self._whole_room
        room = min(fitter.room // 2, fitter.room - _FOR_AN_ORDER * self._graph.num_vertices)
        peeling = Peeling(self._graph)
        least = min(sought, max(len(fitter.clique), sought * 3 // 4))
        if (yield from peeling.until_it_fits(least, sought, room)):
            self._region = yield from self._hold(peeling, sought, room)
            return
        self._gave_up = True
        self._run.notice(
            f"a search for {sought:,} colors does not fit the budget: {peeling.num_vertices:,} "
            f"vertices and {peeling.num_edges:,} edges are left after peeling. "
            "The rounds go on with iterated greedy alone."
        )

    def _hold(self, peeling: Peeling, sought: int, room: int) -> Passes[_Region]:
        fitter, size = self._fitter, (peeling.num_vertices, peeling.num_edges)
        vertices = np.flatnonzero(peeling.layers == 0).astype(np.uint32)
        numbers = np.full(len(peeling.layers), -1, np.int32)
        numbers[vertices] = np.arange(len(vertices), dtype=np.int32)
        rows = yield from held.hold_among(numbers, *size)
        for_tables = min(room - peeling.bytes_to_hold, team.bytes_for_tables(*size, sought))
        fitter.room -= peeling.bytes_to_hold + for_tables + _BESIDE_A_REGION * len(numbers)
        fitter.stored_edges = max(fitter.stored_edges, peeling.num_edges)
        return _Region(rows, vertices, peeling.layers, peeling.least, for_tables)

    def advance(self, best: Array, count: int) -> Passes[Found | None]:
        """Do a round's work on a coloring with `count` colors, and return any with fewer."""
        if (region := self._region) is None:
            return None
        floor = max(len(self._fitter.clique), region.fewest_colors, self._palette.num_presets, 1)
        for_an_edge = _FOR_A_HELD_EDGE if region.layers is None else _FOR_A_STREAMED_EDGE
        work = max(_WORK_FOR_A_ROUND, for_an_edge * (self._graph.num_edges or 0))
        work = min(work, _MOST_FOR_A_CORE_EDGE * (len(region.rows.values) // 2 + 1))
        self._debt -= work
        colors = credited = None
        while self._debt < 0 and count > floor:
            self._tick()
            if self._team is None or self._team.core.num_colors != count - 1:
                start = self._palette.indices(best[region.vertices]) if colors is None else colors
                self._team = None
                self._team = self._new_team(region, start, count - 1)
            favorite = max(self._credit, key=self._credit.__getitem__)
            self._debt += self._team.beat(favorite, work, self._threads, self._run.workers)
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
        self._debt = max(self._debt, 0)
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
        problem = core.Core(rows, fixed[self._in_core], sought, self._palette.num_presets)
        self._debt += len(region.rows.values) + 32 * len(colors)
        start = core.narrowed(problem, colors[self._in_core])
        return team.Team(problem, start, self._seed, region.room)

    def _finish(self, region: _Region, colors: Array) -> Passes[Fitted]:
        """First-fit gives no vertex of the region a color above the one that it has."""
        keys = colors
        if region.layers is not None:
            keys = np.subtract(2**32 - 1, region.layers, dtype=np.uint32)
            keys[region.vertices] = colors
        order, palette = by_key(keys), self._palette
        del keys
        fitted = yield from self._fitter.color(order, palette.preset_indices())
        return fitted if palette.is_plain else not_first_fit(palette.colors(fitted.colors))
