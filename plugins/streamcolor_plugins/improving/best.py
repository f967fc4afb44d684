"""The best coloring so far. Every stage offers what it finds here."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from streamcolor import Array
from streamcolor_plugins.events.greedy import FirstFitKept, RoundEnded
from streamcolor_plugins.improving.numbering import Numbering, class_loads, class_sizes, distinct
from streamcolor_plugins.improving.options import Options
from streamcolor_plugins.improving.terms import Terms
from streamcolor_plugins.improving.workspace import Fitted, Workspace

# Where only the clock ends the rounds, later ones are announced if they gain something.
_ROUNDS_ANNOUNCED = 1000


class Standing(NamedTuple):
    """How good a coloring is that keeps the constraints, but may leave vertices without a class."""

    unplaced: int
    colors: int
    changed: int
    cost: float
    """The objective, which is usually the number of colors."""


class Best:
    """Candidates are compared as answers: they keep every constraint, as far as they are colored.

    `take_stock` is called whenever there is news, since Ctrl-C may come at any time.
    """

    def __init__(
        self, workspace: Workspace, terms: Terms, options: Options, take_stock: Callable[[], None]
    ) -> None:
        self._workspace, self._terms, self._options = workspace, terms, options
        self.take_stock = take_stock
        self._problem = workspace.graph.problem
        self.classes = np.empty(0, np.int64)
        """Each vertex's class, or -1."""
        self.standing = Standing(workspace.graph.num_vertices + 1, 0, 0, math.inf)
        self.answer: Array | None = None
        """The user's colors, once every vertex has one."""
        self.rounds = self.effort = 0
        """All rounds so far, and those of them that came after the first colorings."""
        goal = options.goal
        self.saves_changes = terms.start is not None and (terms.is_limited or goal is not None)
        """Whether the aim is the fewest changed vertices within a limit on colors."""
        lowers = options.lowers and not self.saves_changes
        self.enough = goal if goal is not None else 0 if lowers else math.inf
        """The number of colors at which a valid coloring needs no further search."""
        self.is_impossible = False
        """Whether the solver has shown that no coloring is valid."""
        self._is_news = False
        self._hopeless_for = (-1, False)
        """The size of the clique that `are_hopeless` was last asked about, and its answer."""

    @property
    def floor(self) -> int:
        """No valid coloring has fewer colors."""
        terms, proved = self._terms, max(len(self._workspace.clique), self._workspace.proved_floor)
        return max(proved, terms.num_preset_colors, terms.fewest_by_weight)

    @property
    def is_final(self) -> bool:
        """Whether a bound shows that no search can place more vertices or save a color."""
        if not self.standing.unplaced:
            return self._problem.objective is None and self.standing.colors <= self.floor
        clique = self._workspace.clique
        if self._hopeless_for[0] != len(clique):
            self._hopeless_for = len(clique), self._terms.are_hopeless(clique)
        return self.is_impossible or self._hopeless_for[1]

    def falls_short(self, standing: Standing) -> bool:
        """Whether a coloring leaves vertices out, or has colors that are still to be saved."""
        if standing.unplaced:
            return bool(not self.standing.unplaced or not self.is_final)
        return standing.colors > max(self.enough, self.floor)

    def judge(self, classes: Array) -> Standing:
        sizes, terms, structure = class_sizes(classes), self._terms, self._problem.structure
        changed, cost = 0, float(len(sizes))
        if terms.start is not None and terms.homes is not None:
            is_away = (classes != terms.homes) | (classes < 0)
            changed = int(np.count_nonzero(is_away & (terms.start >= 0)))
        if self._problem.objective is not None and structure is not None:
            cost = structure.cost(classes)
        return Standing(len(classes) - int(sizes.sum()), len(sizes), changed, cost)

    def rank(self, standing: Standing) -> tuple[float, ...]:
        """The lower, the better."""
        if not self.saves_changes:
            return standing.unplaced, standing.cost
        excess = max(0, standing.colors - self.enough)
        return standing.unplaced, excess, standing.changed, standing.colors

    def offer(self, fitted: Fitted, standing: Standing | None = None) -> bool:
        """Keep a coloring if it is better. On a tie, the earlier one stays."""
        standing = standing or self.judge(fitted.colors)
        if is_better := self.rank(standing) < self.rank(self.standing):
            self.replace(fitted, standing)
        return is_better

    def replace(self, fitted: Fitted, standing: Standing | None = None) -> None:
        """Make this the answer, also for a run that is interrupted."""
        run, terms = self._workspace.run, self._terms
        self.classes, self.standing = fitted.colors, standing or self.judge(fitted.colors)
        self._is_news = True
        if not self.standing.unplaced:
            self.answer = answer = terms.colors(fitted.colors)
            run.report["class_sizes"] = class_sizes(answer).tolist()
            if terms.weights is not None:
                used = Numbering(distinct(answer))
                loads = class_loads(used.classes(answer), terms.weights, len(used.first))
                run.report["class_weights"] = loads.tolist()
            if terms.start is not None:
                run.report["changed"] = self.standing.changed
            if run.audited and self._problem.rule is None:
                order = fitted.order if terms.numbering is None else fitted.order[:0]
                run.announce(FirstFitKept(order, answer))
        self.take_stock()

    def end_round(self, name: str, colors: int, passes: int) -> None:
        run = self._workspace.run
        if self._is_news or self.rounds < _ROUNDS_ANNOUNCED or self._options.effort is not None:
            run.announce(RoundEnded(self.rounds, name, colors, self.standing.colors, passes))
        self.rounds, self._is_news = self.rounds + 1, False
        run.report.update(rounds=self.rounds, effort=self.effort)
        self.take_stock()
