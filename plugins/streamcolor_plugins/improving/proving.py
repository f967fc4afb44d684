"""Rounds of the solver, under `--prove`. It works on while the local search has its turn.

The question is whether the goal can be met, or else whether the lower bound's colors suffice. A
refutation is checked, and raises the bound. A coloring is offered like any other.
"""

from collections.abc import Callable

import attrs
import numpy as np

from streamcolor import Array, Passes, Refutation, flag, frozen
from streamcolor_plugins.bounds.growing import OutOfRoom
from streamcolor_plugins.bounds.prover import Prover
from streamcolor_plugins.bounds.question import Question, bytes_for_slots
from streamcolor_plugins.bounds.solver import SolverFailed
from streamcolor_plugins.events.greedy import SearchSucceeded
from streamcolor_plugins.improving import held
from streamcolor_plugins.improving.clock import Clock
from streamcolor_plugins.improving.context import Context
from streamcolor_plugins.improving.numbering import class_loads, least_unused
from streamcolor_plugins.improving.orders import by_key
from streamcolor_plugins.improving.placing import place
from streamcolor_plugins.improving.turns import Improver, Turn, work_for_a_round
from streamcolor_plugins.improving.workspace import Region, not_first_fit
from streamcolor_plugins.kit.peeling import to_core
from streamcolor_plugins.kit.rows import rows_among

_METHOD = "solver"
_LEAST_CONFLICTS, _STEPS_FOR_A_CONFLICT = 1 << 10, 1 << 14
# A witness is shrunk only if finding it took no more conflicts than this.
_CHEAP = 20_000
_LEAST_ROOM = 1 << 24


class Proving(Improver):
    def __init__(self, context: Context, clock: Clock) -> None:
        super().__init__(context, clock)
        self._prover: Prover | None = None
        self._asked: tuple[int | None, int] | None = None
        """The colors and the size of the region in the latest question."""
        self._is_shrinking = False
        self._overspent = 0
        """Conflicts beyond the share of the rounds so far, which the next round makes up for."""
        self._obstacle: str | None = None
        """Why the latest question was left, if no other has been asked since."""
        # The solver has half of what the whole graph leaves. If that is too little, it has a
        # quarter of all the room, and the graph is peeled by passes.
        workspace = self._workspace
        left = workspace.room - held.bytes_to_hold(self._graph)
        if left < 2 * min(_LEAST_ROOM, workspace.room // 4) and workspace.neighbors is None:
            left = workspace.room // 2
        self._room = max(0, left // 2)
        workspace.reserve(self, self._room)

    def _to_ask(self) -> tuple[int | None, int] | None:
        """What is to be asked now, in the form of `_asked`."""
        best, goal, region = self._best, self._options.goal, self._workspace.region
        size = 0 if region is None else region.rows.num_rows
        if best.is_final or (goal is not None and best.floor > goal):
            return None
        if best.standing.unplaced:
            return goal, size
        if goal is None:
            return best.floor, size
        return (goal, size) if best.standing.colors > goal else None

    def has_work(self) -> bool:
        if self._is_shrinking:
            return True
        if (to_ask := self._to_ask()) != self._asked:
            self._stop()
        return to_ask is not None and (to_ask != self._asked or self._prover is not None)

    def take_turn(self) -> Passes[Turn | None]:
        workspace = self._workspace
        try:
            if self._prover is None:
                yield from self._clock.in_time(workspace.hold_if_it_fits())
                self._asked, self._obstacle = self._to_ask(), None
                self._begin()
            assert self._prover is not None
            prover = self._prover
            found = self._advance(prover)
            if isinstance(found, Refutation):
                workspace.run.check_refutation(found, self._reserve_beside(found), self._clock.tick)
        except (OutOfRoom, SolverFailed) as error:
            self._stop()
            is_full = isinstance(error, OutOfRoom)
            self._obstacle = self._advice(error.args[0]) if is_full else f"{error}."
            return None
        if found is None:
            return Turn(_METHOD, self._best.standing.colors, 0, lambda: None)
        if isinstance(found, Refutation):
            return self._refuted(prover, found)
        question = prover.question
        self._stop()
        return (yield from self._clock.in_time(self._colored(question, found)))

    def close(self) -> None:
        self._stop()
        self._workspace.reserve(self, 0)
        if self._obstacle is not None and self._to_ask() is not None:
            self._workspace.run.notice(
                f"{flag('prove', True)} could go no further: {self._obstacle}"
            )

    def _advice(self, needed: int) -> str:
        """A proof grows as the solver works, so the advice leaves it room to double."""
        workspace = self._workspace
        whole = held.bytes_to_hold(self._graph)
        room = whole + max(4 * needed, whole // 2 + _LEAST_ROOM)
        if workspace.region is not None and workspace.neighbors is None:
            room = min(room, 8 * needed)
        budget = workspace.budget_for_room(room)
        return f"the solver does not fit the budget. Try {flag('memory', budget)}."

    def _stop(self) -> None:
        if self._prover is not None:
            self._prover.close()
        self._prover, self._is_shrinking = None, False

    def _begin(self) -> None:
        assert self._asked is not None
        colors, workspace = self._asked[0], self._workspace
        if (region := workspace.region) is None:
            raise OutOfRoom(0)
        core, set_aside = self._peel(region, colors)
        # The region is paid for already, and its core is a copy unless that is all of it.
        ends = int(np.diff(region.rows.offsets)[core].sum()) if len(set_aside) else 0
        taken = 4 * ends + 16 * len(core) + 4 * len(set_aside)
        taken += 0 if workspace.refutation is None else workspace.refutation.proof.nbytes
        if taken > self._room:
            raise OutOfRoom(taken)
        rows, self._core = rows_among(region.rows, core), region.in_graph(core)
        self._set_aside = region.in_graph(set_aside).astype(np.uint32)
        self._layers, self._region_edges = region.layers, len(region.rows.values) // 2
        if (needed := taken + bytes_for_slots(self._problem, rows, colors)) > self._room:
            raise OutOfRoom(needed)
        question = Question.of(self._problem, self._core, rows, colors)
        if not len(question.named):
            question = question._replace(colors=question.usable)
        self._prover = Prover(question, self._room - taken, self._clock.tick, workspace.run.scratch)

    def _peel(self, region: Region, colors: int | None) -> tuple[Array, Array]:
        """As `to_core`, for the vertices that may take every color."""
        problem, count = self._problem, self._graph.num_vertices
        stays = np.zeros(count, np.bool_) if problem.has_list is None else problem.has_list.copy()
        if problem.precolored is not None:
            stays |= problem.precolored >= 0
        if problem.barred is not None:
            stays |= np.diff(problem.barred.offsets) > 0
        least = count if colors is None else colors
        least = least if problem.colors is None else min(least, len(problem.colors))
        return to_core(region.rows, region.part_of(stays), least)

    def _advance(self, prover: Prover) -> Array | Refutation | None:
        """Do about as much work as the local search does in a round."""
        edges = self._graph.num_edges or 0
        steps = work_for_a_round(edges, self._layers is None, self._region_edges)
        self._overspent -= max(_LEAST_CONFLICTS, steps // _STEPS_FOR_A_CONFLICT)
        before = prover.conflicts
        found = prover.advance(2**62 if self._is_shrinking else -self._overspent)
        self._overspent = max(0, self._overspent + prover.conflicts - before)
        if isinstance(found, Refutation):
            self._refutation_in_core = found
            return attrs.evolve(found, witness=self._core[found.witness])
        return found

    def _reserve_beside(self, refutation: Refutation) -> Callable[[int], int]:
        def reserve(needed: int) -> int:
            if (needed := needed + refutation.proof.nbytes) > self._room:
                raise OutOfRoom(needed)
            return self._room - needed

        return reserve

    def _refuted(self, prover: Prover, refutation: Refutation) -> Turn:
        workspace, best = self._workspace, self._best
        assert self._asked is not None
        # Fewer colors than were asked about are refuted only where there are no more.
        asked = self._asked[0]
        rules_out_all = refutation.colors is None or asked is None or refutation.colors < asked
        # Such a refutation is the user's explanation of why the run failed.
        explains = best.standing.unplaced or self._options.goal is not None
        is_cheap = prover.conflicts <= _CHEAP and len(refutation.proof)
        if explains and is_cheap and not self._is_shrinking:
            prover.shrink(self._refutation_in_core)
            self._is_shrinking = True
        else:
            self._stop()
        del self._refutation_in_core

        def hand_in() -> None:
            # A clique that is not the largest may still be the reason why lists cannot be kept.
            is_largest_clique = refutation.pinned == len(refutation.witness) > len(workspace.clique)
            if is_largest_clique and refutation.colors is not None:
                workspace.clique = refutation.witness
            else:
                workspace.refutation = refutation
            best.is_impossible |= rules_out_all
            best.take_stock()

        return Turn(_METHOD, best.standing.colors, 0, hand_in)

    def _colored(self, question: Question, slots: Array) -> Passes[Turn]:
        """Make a coloring of the graph from one of the core, which knows of no capacity."""
        workspace, terms, best, drafts = self._workspace, self._terms, self._best, self._drafts
        # The obstacle is reported only if the coloring turns out not to settle the question.
        if self._problem.rule is not None:
            self._obstacle = "its bound is for proper colorings only, and one of those meets it."
            return Turn(_METHOD, best.standing.colors, 0, lambda: None)
        self._obstacle = self._advice(self._room)
        if terms.has_capacities:
            self._obstacle = "the solver leaves the capacities out, and its coloring breaks them."
        classes = np.full(self._graph.num_vertices, -1, np.int64)
        classes[self._core] = self._classes(question, slots)
        order = np.concatenate([self._core.astype(np.uint32), self._set_aside])
        if self._layers is not None:
            order = np.concatenate([order, by_key(~self._layers)[: len(classes) - len(order)]])
        if drafts is None:
            fixed = classes
            if terms.has_capacities:
                fixed = np.full(len(classes), -1) if terms.presets is None else terms.presets
            capacities = terms.capacities(terms.usable or int(classes.max(initial=0)) + 1)
            # The classes that the solver used stay open, and the lowest others up to the limit.
            is_unused = class_loads(classes, None, len(capacities)) == 0
            if question.colors is not None:
                capacities[np.argsort(is_unused, kind="stable")[question.colors :]] = -1
            limits = terms.limits
            limits = limits._replace(
                ceilings=frozen(np.full_like(limits.ceilings, len(capacities)))
            )
            classes = yield from place(workspace, limits, order, fixed, capacities, classes)
        else:
            classes = (yield from workspace.first_fit(order, classes)).colors
        standing = best.judge(classes)
        if best.saves_changes and not standing.unplaced and standing.colors <= best.floor:
            self._obstacle = f"its bound is exact, but {flag('start')} asks for few changes first."

        def hand_in() -> None:
            before = best.standing
            (best if drafts is None else drafts).offer(not_first_fit(classes), standing)
            if best.standing is not before and not best.standing.unplaced:
                facts = _METHOD, best.standing.colors, len(slots)
                workspace.run.announce(SearchSucceeded(best.rounds, *facts))

        return Turn(_METHOD, standing.colors, 0, hand_in)

    def _classes(self, question: Question, slots: Array) -> Array:
        """The class of each slot that is named, and the lowest other classes for the rest."""
        terms, of_slot = self._terms, np.full(question.width, -1)
        named = question.named
        of_slot[: len(named)] = named if terms.numbering is None else terms.numbering.classes(named)
        spare = np.intersect1d(np.flatnonzero(of_slot < 0), slots)
        of_slot[spare] = least_unused(of_slot[of_slot >= 0], len(spare))
        if self._drafts is None and terms.usable is not None:
            of_slot[of_slot >= terms.usable] = -1
        classes: Array = of_slot[slots]
        return classes
