"""The invariants of `brooks`."""

import functools
from typing import Any

import attrs
import numpy as np

from streamcolor import Answered, Array, Fold, Invariant, State, hookimpl
from streamcolor_contracts.runtime.earlier._counting import EarlierContract, alike
from streamcolor_plugins.events.earlier import (
    ComponentsRecolored,
)

BROOKS = Invariant(
    "brooks-colors", "only a complete component or an odd cycle has color Δ", "Brooks's theorem"
)
UNTOUCHED = Invariant(
    "brooks-recolored", "no color changes unless first-fit has used color Δ", "Brooks's theorem"
)


@attrs.frozen(eq=False)
class _Components(Fold):
    """Labels each vertex with the least one that the edges so far connect it to."""

    digest_key = "_Components"
    title = "checking the components"
    count: int

    def empty(self) -> State:
        return {"least": np.arange(self.count)}

    def add_edges(self, state: State, edges: Array) -> None:
        least = state["least"]
        while len(edges := edges[~alike(least, edges)]):
            ends = least[edges]
            np.minimum.at(least, ends.max(axis=1), ends.min(axis=1))
            while (least[least] != least).any():
                least[:] = least[least]

    def merge(self, state: State, other: State) -> State:
        self.add_edges(state, np.column_stack([np.arange(self.count), other["least"]]))
        return state


class BrooksContract(EarlierContract):
    """`brooks` uses a color more than Δ only where the theorem allows it."""

    _algorithm = "brooks"
    _recolored: ComponentsRecolored | None = None

    @hookimpl
    def on_event(self, event: Any) -> None:
        if isinstance(event, ComponentsRecolored):
            self._recolored = event
        elif isinstance(event, Answered) and (state := self._recolored) is not None:
            self._recolored, top = None, self.graph.max_degree
            if state.first_fit.max(initial=0) < top:
                self._require_none(UNTOUCHED, event.colors != state.first_fit, "in the answer")
            if event.colors.max(initial=0) < top:
                self.at_most(BROOKS, 0, 0, "in the answer")
            else:
                check = functools.partial(self._check_components, state.first_fit, event.colors)
                self.ride_along(_Components(self.graph.num_vertices), check)

    def _check_components(self, first_fit: Array, colors: Array, found: State) -> None:
        least, top, where = found["least"], self.graph.max_degree, "in the answer"
        sizes = np.bincount(least)[least]
        is_regular = ~np.isin(least, least[self.graph.degrees != top])
        is_exception = is_regular & ((sizes == top + 1) | ((top == 2) & (sizes % 2 == 1)))
        self._require_none(BROOKS, colors >= top + is_exception, where)
        was_faulty = np.isin(least, least[first_fit == top])
        self._require_none(UNTOUCHED, ~was_faulty & (colors != first_fit), where)
