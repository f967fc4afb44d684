"""Rounds of a search that keeps every constraint. It has three tasks, in this order.

1. Place the vertices that have no class.
2. Close a class, the highest first, and place its vertices again, while colors are to be saved.
3. Bring vertices back to their homes, if the aim is few changes. When that gains no more, it begins
   again from the repaired coloring, since the first choices matter most.

It searches the whole graph if that fits, and otherwise what peeling by passes leaves.
"""

import math
from typing import NamedTuple

import numpy as np

from streamcolor import Array, Passes, flag
from streamcolor_plugins.events.greedy import SearchSucceeded
from streamcolor_plugins.improving import held
from streamcolor_plugins.improving.best import Standing
from streamcolor_plugins.improving.clock import Clock
from streamcolor_plugins.improving.context import Context
from streamcolor_plugins.improving.neighborhoods import Neighborhoods, of_rows, whole_graph
from streamcolor_plugins.improving.numbering import class_loads
from streamcolor_plugins.improving.orders import by_key
from streamcolor_plugins.improving.placing import place
from streamcolor_plugins.improving.search.peeling import Peeling
from streamcolor_plugins.improving.search.returning import make_trials
from streamcolor_plugins.improving.search.vertex_weighting import VertexWeighting
from streamcolor_plugins.improving.turns import Improver, Turn, work_for_a_round
from streamcolor_plugins.improving.workspace import Region, not_first_fit
from streamcolor_plugins.kit.randomness import seeded

_METHOD = "vertex weighting"
_WORK_FOR_A_SLICE = 1 << 22
# An attempt to empty a class gets this much work for each vertex and edge, or this many rounds if
# that is less. That doubles every few attempts, and after some more the next class has its turn.
_PATIENCE_FOR_AN_EDGE, _PATIENCE_IN_ROUNDS = 1 << 17, 32
_ATTEMPTS_TO_DOUBLE, _ATTEMPTS_FOR_A_CLASS = 4, 8
# One attempt in so many opens the roomiest classes, whether or not they are in use.
_ATTEMPTS_FOR_OTHER_CLASSES = 4
# After this many trials in vain for each vertex that is away, it starts again from the repair.
_TRIALS_FOR_A_STRAY = 25
# It ends after this many restarts in vain: by default, and if the user named an effort or a time.
_IDLE_RESTARTS = (20, 200)
# Under homes, trials place the vertices until this many for each that waits have been in vain.
_TRIALS_FOR_A_PLACE = 2000
_SLICE_FOR_A_STRAY = 1 << 14
# Bytes a vertex that peeling and first-fit need beside the part that is searched.
_BESIDE_A_CORE = 32


class _Task(NamedTuple):
    search: VertexWeighting
    capacities: Array
    core: Region | None
    """What peeling has left, unless the whole graph is searched."""
    work: int
    """For a round."""
    patience: int
    """The work after which this attempt has failed."""


class Conforming(Improver):
    def __init__(self, context: Context, clock: Clock) -> None:
        super().__init__(context, clock)
        self._first = self._best.classes, self._best.standing
        self._go_on_from(*self._first)
        self._found_in_turn = self._first
        self._tasks = self._idle_restarts = self._searched_vertices = 0
        self._idle_trials: float = 0
        """The trials since the last that gained anything."""
        self._overspent = 0
        """Work done beyond the share of the rounds so far, which the next round makes up for."""
        self._has_given_up = False

    def _go_on_from(self, classes: Array, standing: Standing) -> None:
        self._classes, self._standing = classes, standing
        self._task: _Task | None = None
        self._failures = 0
        """The attempts to empty a class that have failed since its last success."""

    def has_work(self) -> bool:
        best, drafts = self._best, self._drafts
        if not (drafts is None or drafts.is_over_cap or best.saves_changes):
            return False
        # A draft that is within the limit has usually changed far more than this search would.
        keeps_its_own = best.saves_changes and not self._failures
        if best.rank(best.standing) < best.rank(self._standing) and not keeps_its_own:
            self._go_on_from(best.classes, best.standing)
        return self._has_task()

    def _has_task(self) -> bool:
        best, standing = self._best, self._standing
        may_return = best.saves_changes and not standing.unplaced and standing.changed > 0
        return not self._has_given_up and (best.falls_short(standing) or may_return)

    def take_turn(self) -> Passes[Turn | None]:
        best, has_allowance = self._best, False
        self._found_in_turn = best.classes, best.standing
        while self._has_task() and (self._overspent < 0 or not has_allowance):
            self._clock.tick()
            if self._task is None:
                yield from self._clock.in_time(self._begin())
            if (task := self._task) is None:
                break
            if not has_allowance:
                self._overspent, has_allowance = self._overspent - task.work, True
            yield from (self._place if best.falls_short(self._standing) else self._bring_home)(task)
        self._overspent = max(self._overspent, 0)
        if not has_allowance:
            return None
        if self._standing.unplaced and (task := self._task) is not None and task.core is None:
            # Should the search fail, the message names as few vertices as it can.
            yield from self._accept(task)
        classes, standing = self._found_in_turn

        def hand_in() -> None:
            had_fewer = not best.standing.unplaced and best.standing.colors <= standing.colors
            if best.offer(not_first_fit(classes), standing) and not (
                standing.unplaced or had_fewer
            ):
                facts = _METHOD, standing.colors, self._searched_vertices
                self._workspace.run.announce(SearchSucceeded(best.rounds, *facts))

        return Turn(_METHOD, standing.colors, 0, hand_in)

    def close(self) -> None:
        self._task = None
        self._workspace.reserve(self, 0)

    def _place(self, task: _Task) -> Passes[None]:
        search, work = task.search, min(task.work, _WORK_FOR_A_SLICE)
        if len(search.limits.homes) and self._idle_trials < _TRIALS_FOR_A_PLACE * search.waiting:
            # Left to itself, the search soon wanders far from the homes. So short trials go first.
            waiting = np.flatnonzero(search.colors == len(task.capacities))
            self._make_trials(task, waiting, work)
        else:
            self._overspent += search.run(work)
            self._idle_trials = math.inf
        if search.solved:
            yield from self._accept(task)
            self._task, self._failures = None, 0
        elif search.spent > task.patience:
            self._task, self._failures = None, self._failures + 1

    def _bring_home(self, task: _Task) -> Passes[None]:
        strays = np.flatnonzero(task.search.colors != task.search.limits.homes)
        if len(strays) and self._make_trials(task, strays, min(task.work, _WORK_FOR_A_SLICE)):
            yield from self._accept(task)
        if self._idle_trials >= _TRIALS_FOR_A_STRAY * len(strays):
            self._idle_restarts += 1
            self._has_given_up = self._idle_restarts > _IDLE_RESTARTS[self._options.lowers]
            self._go_on_from(*self._first)

    def _make_trials(self, task: _Task, strays: Array, work: int) -> bool:
        """Whether they gained anything."""
        work = min(work, _SLICE_FOR_A_STRAY * len(strays)) + 16 * len(task.search.colors)
        trials, gain = make_trials(task.search, strays, work)
        self._overspent += work
        self._idle_trials = 0 if gain > 0 else self._idle_trials + trials
        return gain > 0

    def _accept(self, task: _Task) -> Passes[None]:
        self._classes = yield from self._clock.in_time(self._found(task))
        self._standing = self._best.judge(self._classes)
        if self._best.rank(self._standing) < self._best.rank(self._found_in_turn[1]):
            self._found_in_turn, self._idle_restarts = (self._classes, self._standing), 0

    def _found(self, task: _Task) -> Passes[Array]:
        """The search's coloring. Peeled vertices are placed in the reverse order of peeling."""
        found = task.search.colors.astype(np.int64)
        found[found == len(task.capacities)] = -1
        if (core := task.core) is None or core.layers is None:
            return found
        classes = np.full(self._graph.num_vertices, -1)
        classes[core.vertices] = found
        order, limits = by_key(~core.layers), self._terms.limits
        return (
            yield from place(
                self._workspace, limits, order, classes, task.capacities, self._classes
            )
        )

    def _begin(self) -> Passes[None]:
        """Choose the classes that are open, and set a search on the vertices outside them."""
        terms, graph = self._terms, self._graph
        self._workspace.reserve(self, 0)
        self._workspace.core = None
        if (capacities := self._open_classes()) is None:
            self._has_given_up = True
            return
        if (region := (yield from self._region(capacities))) is None:
            self._has_given_up = True
            return
        around, core = region
        classes, fixed, limits = self._classes, self._workspace.is_preset(), terms.limits
        if core is not None and (vertices := core.vertices) is not None:
            classes, fixed, limits = classes[vertices], fixed[vertices], limits.among(vertices)
        none = len(capacities)
        colors = np.where((classes >= 0) & (capacities[classes] >= 0), classes, none)
        self._idle_trials = 0
        self._tasks, self._searched_vertices = self._tasks + 1, len(colors)
        random_state = seeded(self._options.seed, self._tasks)
        search = VertexWeighting(
            around, fixed, colors.astype(np.uint32), capacities, random_state, limits
        )
        edges = min(graph.num_edges or 0, len(around.members) or graph.num_edges or 0)
        size = len(around.neighbors) // 2 + len(around.members) + len(colors)
        work = work_for_a_round(edges + graph.num_vertices, core is None, size)
        patience = min(_PATIENCE_FOR_AN_EDGE * size, _PATIENCE_IN_ROUNDS * work)
        patience <<= self._failures // _ATTEMPTS_TO_DOUBLE
        self._overspent += 64 * (graph.num_vertices + none) + 16 * len(terms.limits.classes)
        self._task = _Task(search, capacities, core, work, patience)

    def _region(self, capacities: Array) -> Passes[tuple[Neighborhoods, Region | None] | None]:
        """The whole graph, or else the core that peeling leaves. None if neither fits."""
        workspace, graph = self._workspace, self._graph
        if (around := (yield from whole_graph(workspace))) is not None:
            return around, None
        wanted = held.bytes_for(graph.num_vertices, 0 if workspace.sets else graph.num_edges or 0)
        # Under capacities a peeled vertex might find every class full, so none is peeled.
        if not self._terms.has_capacities and workspace.sets is None:
            peeling, beside = Peeling(graph), _BESIDE_A_CORE * graph.num_vertices
            room = min(workspace.room // 2, workspace.room - beside)
            if (yield from peeling.by_choices(self._terms.choices(capacities), room)):
                core = yield from peeling.hold(workspace)
                workspace.reserve(self, peeling.bytes_to_hold)
                return of_rows(core.rows), core
            wanted = min(wanted, peeling.bytes_to_hold + max(peeling.bytes_to_hold, beside))
        workspace.wanted_room = wanted
        if not self._standing.unplaced:
            cost = ", so many vertices may change" * self._best.saves_changes
            workspace.run.notice(
                f"a search that keeps the constraints does not fit the budget{cost}. "
                f"{flag('memory', workspace.budget_for_room(wanted))} would do."
            )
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
        # The classes that first-fit opened may be the wrong ones, so now and then others are tried.
        choices = [self._without_one_class, self._roomiest_classes]
        if self._failures % _ATTEMPTS_FOR_OTHER_CLASSES == 1:
            choices.reverse()
        attempts = (choose(capacities, sizes) for choose in choices)
        return next((left for left in attempts if left is not None), None)

    def _may_do(self, capacities: Array) -> bool:
        has_room = capacities.clip(0).sum(dtype=np.float64) >= self._terms.total_weight
        return bool(has_room and self._terms.choices(capacities).all())

    def _roomiest_classes(self, capacities: Array, sizes: Array) -> Array | None:
        """One class fewer: those that could take the most, if an empty one is among them."""
        rooms = np.minimum(capacities, self._terms.weights_allowed(len(capacities)))
        if (presets := self._terms.presets) is not None:
            rooms[presets[presets >= 0]] = np.inf
        chosen = np.lexsort((sizes == 0, -rooms))[: np.count_nonzero(sizes) - 1]
        left = np.full_like(capacities, -1)
        left[chosen] = capacities[chosen]
        return left if not sizes[chosen].all() and self._may_do(left) else None

    def _without_one_class(self, capacities: Array, sizes: Array) -> Array | None:
        """Close the next class in turn whose vertices may all go elsewhere, and the empty ones."""
        terms, candidates = self._terms, np.flatnonzero(sizes)[::-1]
        if terms.presets is not None:
            candidates = candidates[~np.isin(candidates, terms.presets)]
        if terms.homes is not None:
            at_home = np.where(self._classes == terms.homes, self._classes, -1)
            losses = class_loads(at_home, None, len(sizes))[candidates]
            candidates = candidates[np.argsort(losses, kind="stable")]
        for closed in np.roll(candidates, -(self._failures // _ATTEMPTS_FOR_A_CLASS)):
            self._clock.tick()
            left = np.where(sizes > 0, capacities, -1)
            left[closed] = -1
            if self._may_do(left):
                return left
        return None
