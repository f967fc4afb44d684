"""Drafts: proper colorings that keep the presets, and know of no other constraint.

Where colors are interchangeable, the quickest first-fit and the strongest searches work on drafts.
A draft becomes a candidate for the answer when its large classes are cut to the cap, and classes
past the last color are dropped.
"""

import math

import numpy as np

from streamcolor import Array
from streamcolor_plugins.improving.best import Best, Standing
from streamcolor_plugins.improving.numbering import class_sizes
from streamcolor_plugins.improving.terms import Terms
from streamcolor_plugins.improving.workspace import Fitted, Workspace, not_first_fit


class Drafts:
    def __init__(self, workspace: Workspace, terms: Terms, best: Best) -> None:
        self._workspace, self._terms, self._best = workspace, terms, best
        self.classes = np.empty(0, np.int64)
        """The best draft."""
        self.standing = Standing(0, 0, 0, math.inf)
        self.is_over_cap = False
        self.best_first_fit: Array | None = None
        """The best of the first colorings, from which iterated greedy begins and which it takes."""
        self.first_fit_cost = math.inf

    @property
    def floor(self) -> int:
        """No draft has fewer colors."""
        return max(len(self._workspace.clique), self._terms.num_preset_colors)

    def offer_first(self, fitted: Fitted, standing: Standing) -> None:
        """Offer the coloring of a starting order."""
        if standing.cost < self.first_fit_cost or self.best_first_fit is None:
            self.best_first_fit, self.first_fit_cost = fitted.colors, standing.cost
        self.offer(fitted, standing)

    def offer(self, fitted: Fitted, standing: Standing) -> None:
        terms, is_first = self._terms, not self._best.rounds
        if not is_first and standing.cost >= self.standing.cost:
            return
        if terms.homes is not None and not is_first:
            from streamcolor_plugins.improving.repair import renamed_to_match

            fitted = not_first_fit(renamed_to_match(fitted.colors, terms.homes, terms.presets))
            standing = self._best.judge(fitted.colors)
        self.classes, self.standing = fitted.colors, standing
        if terms.cap is not None:
            self.is_over_cap = bool(class_sizes(fitted.colors).max(initial=0) > terms.cap)
        classes = fitted.colors
        if self.is_over_cap:
            from streamcolor_plugins.improving.sizes import Resizer

            classes = Resizer(self._workspace, terms, classes).cut().colors()
        if (classes := self.usable_part(classes)) is fitted.colors:
            self._best.offer(fitted, standing)
        else:
            self._best.offer(not_first_fit(classes))

    def usable_part(self, classes: Array) -> Array:
        """The same coloring, without the classes that have no color."""
        usable = self._terms.usable
        if usable is None or classes.max(initial=-1) < usable:
            return classes
        return np.where(classes < usable, classes, -1)
