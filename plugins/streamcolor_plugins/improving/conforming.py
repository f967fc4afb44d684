"""Rounds of a search that keeps every constraint. It has three tasks, in this order.

1. Place the vertices that have no class.
2. Close a class, the highest first, and place its vertices again, while colors are to be saved.
3. Bring vertices back to their homes, if the aim is few changes.

It searches the whole graph if that fits, and otherwise what peeling by passes leaves.
"""

from typing import NamedTuple

import numpy as np

from streamcolor import Array, Passes
from streamcolor_plugins.events.greedy import SearchSucceeded
from streamcolor_plugins.improving import held
from streamcolor_plugins.improving.best import Best
from streamcolor_plugins.improving.clock import Clock
from streamcolor_plugins.improving.drafts import Drafts
from streamcolor_plugins.improving.neighborhoods import Neighborhoods, of_rows
from streamcolor_plugins.improving.numbering import class_loads
from streamcolor_plugins.improving.options import Options
from streamcolor_plugins.improving.orders import by_key
from streamcolor_plugins.improving.placing import place
from streamcolor_plugins.improving.search.lowering import work_for_a_round
from streamcolor_plugins.improving.search.peeling import Peeling
from streamcolor_plugins.improving.search.returning import bring_home
from streamcolor_plugins.improving.search.steps import seeded
from streamcolor_plugins.improving.search.vertex_weighting import VertexWeighting, whole_graph
from streamcolor_plugins.improving.terms import Terms
from streamcolor_plugins.improving.turns import Improver, Turn
from streamcolor_plugins.improving.workspace import Workspace, not_first_fit

_METHOD = "vertex weighting"
_WORK_FOR_A_SLICE = 1 << 22
# A class that has not been emptied in this many rounds gives way to the next, with a little more.
_ROUNDS_FOR_A_CLASS = 32
# Vertices are left where they are after this many trials for each of them have gained nothing.
_TRIALS_FOR_A_STRAY = 1000
# Bytes a vertex that peeling and first-fit need beside the part that is searched.
_BESIDE_A_CORE = 32


class _Task(NamedTuple):
    search: VertexWeighting
    capacities: Array
    vertices: Array | slice
    layers: Array | None
    """Those of `Peeling`, unless the whole graph is searched."""
    work: int
    """For a round."""


class Conforming(Improver):
    def __init__(
        self,
        work: Workspace,
        terms: Terms,
        options: Options,
        best: Best,
        clock: Clock,
        drafts: Drafts | None,
    ) -> None:
        super().__init__(work, terms, options, best, clock)
        self._drafts, self._graph = drafts, work.graph
        self._follow_best()
        self._tasks = 0
        self._overspent = 0
        """Work done beyond the share of the rounds so far, which the next round makes up for."""
        self._does_not_fit = False

    def _follow_best(self) -> None:
        self._classes, self._standing = self._best.classes, self._best.standing
        self._task: _Task | None = None
        self._failures = self._idle_trials = 0
        self._is_stuck = False

    def has_work(self) -> bool:
        best, drafts = self._best, self._drafts
        if self._does_not_fit or not (drafts is None or drafts.is_over_cap or best.saves_changes):
            return False
        # A draft that is within the limit has usually changed far more than this search would.
        holds_course = best.saves_changes and not self._failures and not self._is_stuck
        if best.rank(best.standing) < best.rank(self._standing) and not holds_course:
            self._follow_best()
        return self._has_task()

    def _has_task(self) -> bool:
        if self._is_stuck:
            return False
        is_valid = not self._standing.unplaced
        return self._best.falls_short(self._standing) or (self._best.saves_changes and is_valid)

    def take_turn(self) -> Passes[Turn | None]:
        before, paid = self._standing, False
        while self._has_task() and (self._overspent < 0 or not paid):
            self._clock.tick()
            if self._task is None:
                yield from self._clock.in_time(self._begin())
            if (task := self._task) is None:
                break
            if not paid:
                self._overspent, paid = self._overspent - task.work, True
            if self._best.falls_short(self._standing):
                yield from self._place(task)
            else:
                yield from self._bring_home(task)
        self._overspent = max(self._overspent, 0)
        if not paid:
            return None
        classes, standing = self._classes, self._standing
        if standing.unplaced and (task := self._task) is not None and task.layers is None:
            classes = yield from self._found(task)
            standing = self._best.judge(classes)
            self._standing = min(standing, self._standing)

        def hand_in() -> None:
            best = self._best
            succeeded = not standing.unplaced and (
                before.unplaced or standing.colors < before.colors
            )
            if best.offer(not_first_fit(classes), standing) and succeeded:
                facts = _METHOD, standing.colors, self._searched_vertices
                self._work.run.announce(SearchSucceeded(best.rounds, *facts))

        return Turn(_METHOD, standing.colors, 0, hand_in)

    def close(self) -> None:
        self._task = None
        self._work.reserve(self, 0)

    def _place(self, task: _Task) -> Passes[None]:
        self._overspent += task.search.run(min(task.work, _WORK_FOR_A_SLICE))
        patience = _ROUNDS_FOR_A_CLASS * task.work * (1 + self._failures)
        if task.search.solved:
            yield from self._accept(task)
            self._task, self._failures = None, 0
        elif task.search.spent > patience and not self._best.standing.unplaced:
            self._task, self._failures = None, self._failures + 1

    def _bring_home(self, task: _Task) -> Passes[None]:
        homes = self._terms.limits.homes
        may_return = self._terms.allows(homes) & (task.capacities[homes] >= 0)
        if self._terms.presets is not None:
            may_return &= self._terms.presets < 0
        is_stray = may_return[task.vertices] & (task.search.colors != homes[task.vertices])
        strays, work = np.flatnonzero(is_stray), min(task.work, _WORK_FOR_A_SLICE + 64 * len(homes))
        trials, gain = bring_home(task.search, strays, work)
        self._overspent += work
        self._idle_trials = 0 if gain else self._idle_trials + trials
        self._is_stuck = self._idle_trials >= _TRIALS_FOR_A_STRAY * len(strays)
        if gain:
            yield from self._accept(task)

    def _accept(self, task: _Task) -> Passes[None]:
        self._classes = yield from self._clock.in_time(self._found(task))
        self._standing = self._best.judge(self._classes)

    def _found(self, task: _Task) -> Passes[Array]:
        """The search's coloring. Peeled vertices are placed in the reverse order of peeling."""
        found = task.search.colors.astype(np.int64)
        classes = np.full(self._graph.num_vertices, -1)
        classes[task.vertices] = np.where(found < len(task.capacities), found, -1)
        if task.layers is None:
            return classes
        order, limits = by_key(~task.layers), self._terms.limits
        return (
            yield from place(self._work, limits, order, classes, task.capacities, self._classes)
        )

    def _begin(self) -> Passes[None]:
        """Choose the classes that are open, and set a search on the vertices outside them."""
        terms, graph = self._terms, self._graph
        self._work.reserve(self, 0)
        self._work.core = None
        if (capacities := self._open_classes()) is None:
            self._is_stuck = True
            return
        if (region := (yield from self._region(capacities))) is None:
            self._does_not_fit = True
            return
        around, vertices, layers = region
        classes, none = self._classes[vertices], len(capacities)
        colors = np.where((classes >= 0) & (capacities[classes] >= 0), classes, none)
        fixed = np.zeros(len(colors), np.bool_)
        if terms.presets is not None:
            fixed = terms.presets[vertices] >= 0
        limits = terms.limits if isinstance(vertices, slice) else terms.limits.among(vertices)
        self._tasks, self._searched_vertices = self._tasks + 1, len(colors)
        random_state = seeded(self._options.seed, self._tasks)
        search = VertexWeighting(
            around, fixed, colors.astype(np.uint32), capacities, random_state, limits
        )
        edges = min(graph.num_edges or 0, len(around.members) or graph.num_edges or 0)
        size = len(around.neighbors) // 2 + len(around.members) + len(colors)
        work = work_for_a_round(edges + graph.num_vertices, layers is None, size)
        self._overspent += 64 * (graph.num_vertices + none) + 16 * len(terms.limits.classes)
        self._task = _Task(search, capacities, vertices, layers, work)

    def _region(
        self, capacities: Array
    ) -> Passes[tuple[Neighborhoods, Array | slice, Array | None] | None]:
        work, graph = self._work, self._graph
        if (around := (yield from whole_graph(work))) is not None:
            return around, slice(None), None
        wanted = held.bytes_for(graph.num_vertices, 0 if work.sets else graph.num_edges or 0)
        # Under capacities a peeled vertex might find every class full, so none is peeled.
        if not self._terms.has_capacities and work.sets is None:
            peeling, beside = Peeling(graph), _BESIDE_A_CORE * graph.num_vertices
            room = min(work.room // 2, work.room - beside)
            if (yield from peeling.by_choices(self._terms.choices(capacities), room)):
                vertices, rows = yield from peeling.hold(work)
                work.reserve(self, peeling.bytes_to_hold)
                return of_rows(rows), vertices, peeling.layers
            wanted = min(wanted, peeling.bytes_to_hold + max(peeling.bytes_to_hold, beside))
        work.wanted_room = wanted
        if not self._standing.unplaced:
            work.run.notice("a search that keeps the constraints does not fit the budget.")
        return None

    def _open_classes(self) -> Array | None:
        """The capacities for the next task, with -1 for closed classes. None if there is none."""
        terms, standing = self._terms, self._standing
        spare = min(self._best.enough - standing.colors, standing.changed)
        count = terms.usable or int(self._classes.max()) + 1 + max(0, int(spare))
        count = max(count, terms.limits.num_homes)
        capacities, sizes = terms.capacities(count), class_loads(self._classes, None, count)
        if standing.unplaced:
            return capacities
        empty = np.flatnonzero(sizes == 0)
        if not self._best.falls_short(standing):
            # Classes that were in use may all come back, if the limit has room for them.
            spare = min(self._best.enough - standing.colors, standing.changed + 1)
            capacities[empty[max(0, int(spare)) :]] = -1
            return capacities
        return self._without_one_class(capacities, sizes)

    def _without_one_class(self, capacities: Array, sizes: Array) -> Array | None:
        """Close the next class in turn whose vertices may all go elsewhere, and the empty ones."""
        terms, candidates = self._terms, np.flatnonzero(sizes)[::-1]
        if terms.presets is not None:
            candidates = candidates[~np.isin(candidates, terms.presets)]
        if terms.homes is not None:
            at_home = np.where(self._classes == terms.homes, self._classes, -1)
            losses = class_loads(at_home, None, len(sizes))[candidates]
            candidates = candidates[np.argsort(losses, kind="stable")]
        for skipped, closed in enumerate(np.roll(candidates, -self._failures)):
            self._clock.tick()
            left = np.where(sizes > 0, capacities, -1)
            left[closed] = -1
            has_room = left.clip(0).sum(dtype=np.float64) >= terms.total
            if has_room and terms.choices(left).all():
                self._failures += skipped
                return left
        return None
