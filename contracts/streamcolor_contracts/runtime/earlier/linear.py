"""The invariants of `linear`."""

import functools
from fractions import Fraction
from typing import Any

import numpy as np

from streamcolor import Invariant, State, hookimpl
from streamcolor_contracts.runtime.earlier._counting import EarlierContract, alike
from streamcolor_plugins.events.earlier import (
    HashTried,
)

_SOURCE = "Assadi, Chen and Sun"
CLASHES = Invariant("linear-clashes", "at most |U|/3 edges clash under a round's hash", _SOURCE)
KEPT = Invariant(
    "linear-kept", "a vertex keeps its color, or takes its hash just when no edge clashes", _SOURCE
)
SHRINKS = Invariant("linear-shrinks", "a round leaves at most 2|U|/3 vertices uncolored", _SOURCE)
LINEAR_COLORS = Invariant("linear-colors", "every color is below 6Δ", _SOURCE)


class LinearContract(EarlierContract):
    """Each round of `linear`: its clashes, its progress and its colors."""

    _algorithm = "linear"

    @hookimpl
    def on_event(self, event: Any) -> None:
        if isinstance(event, HashTried):
            check = functools.partial(self._check_round, event)
            self._count(functools.partial(alike, event.proposals), check)

    def _check_round(self, event: HashTried, found: State) -> None:
        where, before = f"in round {event.round}", event.before
        uncolored = int(np.count_nonzero(before < 0))
        self.at_most(CLASHES, int(found["chosen"].sum()) // 2, Fraction(uncolored, 3), where)
        due = np.where((before >= 0) | (found["chosen"] > 0), before, event.proposals)
        self._require_none(KEPT, event.colors != due, where)
        left = int(np.count_nonzero(event.colors < 0))
        self.at_most(SHRINKS, left, Fraction(2 * uncolored, 3), where)
        self.at_most(LINEAR_COLORS, int(event.colors.max()) + 1, 6 * self.graph.max_degree, where)
