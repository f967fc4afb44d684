"""Rounds on drafts: one first-fit in each, and a fixed amount of local search.

First-fit tries the other starting orders, and then iterated greedy (Culberson): whole color classes
in a new sequence, which never adds a color. The search takes nothing from that sequence.
"""

import math
from typing import TYPE_CHECKING

import numpy as np

from streamcolor import Array, Passes
from streamcolor_plugins.events.greedy import SearchSucceeded
from streamcolor_plugins.improving import held, orders
from streamcolor_plugins.improving.clock import Clock
from streamcolor_plugins.improving.context import Context
from streamcolor_plugins.improving.drafts import Drafts
from streamcolor_plugins.improving.numbering import Numbering, distinct
from streamcolor_plugins.improving.turns import Improver, Turn

if TYPE_CHECKING:
    from streamcolor_plugins.improving.search.lowering import Lowering


class Drafting(Improver):
    _drafts: Drafts

    def __init__(self, context: Context, clock: Clock) -> None:
        super().__init__(context, clock)
        options = self._options
        tried = [] if self._terms.start is not None else options.first_orders(self._graph)
        names = ("largest-first", *orders.NEED_THE_GRAPH)
        self._untried = [name for name in names if name not in map(orders.name_of, tried)]
        structure = self._problem.structure
        self._offered = iter(
            structure.further_orders(options.seed, clock.tick) if structure else ()
        )
        self._turns = self._regroupings = 0
        self._last = np.empty(0, np.int64)
        """The latest coloring of iterated greedy."""
        self._search: Lowering | None = None
        self._fewest_by_search = math.inf
        self._ran_out_of_passes = False

    def has_work(self) -> bool:
        best, drafts = self._best, self._drafts
        if self._problem.objective is not None:
            return True
        if self._would_undo_the_start():
            return False
        if self._ran_out_of_passes or drafts.standing.colors <= drafts.floor or best.is_final:
            return False
        fewest: float = drafts.standing.colors
        # The other starting orders may pass the goal by far, so the search does not cut them off.
        if not self._regroupings and self._options.goal is not None and not best.saves_changes:
            fewest = drafts.first_fit_cost
        return fewest > min(best.enough, self._terms.usable or math.inf)

    def _would_undo_the_start(self) -> bool:
        """Drafts change most vertices, so they do not stand in for a repair that lacks the room."""
        is_repair = self._best.saves_changes and self._terms.is_limited
        return is_repair and self._workspace.wanted_room is not None

    def take_turn(self) -> Passes[Turn | None]:
        workspace, drafts, in_time = self._workspace, self._drafts, self._clock.in_time
        if not self._turns and self._problem.objective is None:
            yield from in_time(workspace.hold_if_it_fits())
            self._search = self._new_search()
        if self._search is not None:
            yield from in_time(self._search.prepare(drafts.standing.colors))
        name, order = self._next_order()
        self._turns += 1
        fitted = yield from in_time(workspace.first_fit(order, self._graph.precolored))
        del order
        if not fitted.is_whole:
            self._ran_out_of_passes = True
            return None
        standing, found = self._best.judge(fitted.colors), None
        if self._regroupings:
            self._last = fitted.colors
        if self._search is not None:
            fewest = min(standing.colors, drafts.standing.colors)
            leader = fitted.colors if fewest < drafts.standing.colors else drafts.classes
            found = yield from self._search.advance(leader, fewest)
        if found is not None:
            of_search = self._best.judge(found.fitted.colors)
            self._fewest_by_search = of_search.colors

        def hand_in() -> None:
            if self._would_undo_the_start():
                return
            (drafts.offer if self._regroupings else drafts.offer_first)(fitted, standing)
            if found is not None:
                drafts.offer(found.fitted, of_search)
                facts = found.method, of_search.colors, found.core_vertices
                workspace.run.announce(SearchSucceeded(self._best.rounds, *facts))

        return Turn(name, int(min(standing.colors, self._fewest_by_search)), fitted.passes, hand_in)

    def close(self) -> None:
        if self._search is not None:
            self._search.close()

    def _new_search(self) -> "Lowering | None":
        workspace = self._workspace
        # Peeling would take passes, and room from first-fit, which the user's bound does not allow.
        if self._problem.rule is not None or (
            workspace.bounds_passes and workspace.neighbors is None
        ):
            return None
        from streamcolor_plugins.improving.search.lowering import Lowering

        return Lowering(workspace, self._options.seed, self._clock.tick)

    def _next_order(self) -> tuple[str, Array]:
        workspace, drafts, seed = self._workspace, self._drafts, self._options.seed
        graph, structure = self._graph, self._problem.structure
        if self._problem.objective is not None and structure is not None:
            return "reweighted", structure.next_order(drafts.classes, self._turns, seed)
        if (offered := next(self._offered, None)) is not None:
            return offered
        while self._untried:
            name = self._untried.pop(0)
            if name not in orders.NEED_THE_GRAPH:
                return name, orders.make_order(name, graph, workspace.run, 0)
            if workspace.neighbors is not None:
                return name, held.starting_order(name, workspace.neighbors, self._clock.tick)
        if drafts.best_first_fit is not None:
            self._last, drafts.best_first_fit = drafts.best_first_fit, None
            if self._terms.start is not None:
                self._last = Numbering(distinct(self._last)).classes(self._last)
        # Presets are in no class that moves, and may be too large to count by.
        free = self._last if graph.precolored is None else self._last * (graph.precolored < 0)
        self._regroupings += 1
        return orders.regrouped(free, self._regroupings - 1, seed)
