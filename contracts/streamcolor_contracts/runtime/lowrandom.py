"""The invariants of Algorithm 3, checked from its events and the edges."""

import functools
from fractions import Fraction
from typing import Any

import numpy as np

from streamcolor import Answered, Array, Contract, Graph, Invariant, State, declared, hookimpl
from streamcolor_contracts.runtime._blocks import AnswerAudit, inner_keys, require_none
from streamcolor_plugins.events.robust import CopiesFlushed, CopyColored

BUFFER = Invariant("lowrandom-buffer", "the buffer holds at most n edges", "Lemma 4.10")
COPY_SIZE = Invariant("lowrandom-copy-size", "|D| ≤ 7n/Δ + 1 for every copy", "Lemma 4.10")
SURVIVOR = Invariant(
    "lowrandom-survivor", "every epoch keeps at least one of its copies", "Lemma 4.8", always=False
)
BLOCK_EDGES = Invariant(
    "lowrandom-block-edges",
    "every edge inside a block is in the buffer or in the surviving copy",
    "Lemma 4.9",
)
PROPER = Invariant(
    "lowrandom-proper", "no answer gives both ends of an edge one color", "Lemma 4.9"
)
COLORS = Invariant("lowrandom-colors", "an answer has at most (Δ+1)·ℓ² colors", "Lemma 4.9")


class LowRandomContract(Contract):
    """Algorithm 3: its buffer, copies, blocks and colors."""

    _colored: CopyColored | None = None

    def memory_needed(self, graph: Graph, algorithm: object) -> int:
        # The degrees, the blocks and the answer.
        return 32 * graph.num_vertices if declared(algorithm, "robust") else 0

    @hookimpl
    def on_event(self, event: Any) -> None:
        if isinstance(event, CopiesFlushed):
            self._check_copies(event)
        elif isinstance(event, CopyColored):
            self._colored = event
        elif isinstance(event, Answered) and (colored := self._colored) is not None:
            self._colored = None
            everyone = np.ones(self.graph.num_vertices, np.bool_)
            parts = [(colored.buffer, everyone), (colored.sketch, everyone)]
            self.ride_along(
                AnswerAudit(colored.blocks, inner_keys(colored.blocks, parts), event.colors),
                functools.partial(self._check_answer, colored, event.colors),
            )

    def _copy_limit(self) -> Fraction:
        return Fraction(7 * self.graph.num_vertices, max(self.graph.max_degree, 1)) + 1

    def _check_copies(self, event: CopiesFlushed) -> None:
        when = f"after epoch {event.epoch}"
        self.at_most(BUFFER, len(event.buffer), self.graph.num_vertices, when)
        for epoch, copies in event.sketches.items():
            sizes = [len(copy) for copy in copies if copy is not None]
            where = f"{when}, among the copies for epoch {epoch}"
            self.at_most(COPY_SIZE, max(sizes, default=0), self._copy_limit(), where)
            self.at_least(SURVIVOR, len(sizes), 1, where)

    def _check_answer(self, state: CopyColored, colors: Array, found: State) -> None:
        where = f"in epoch {state.epoch}, copy {state.copy}"
        self.at_most(BUFFER, len(state.buffer), self.graph.num_vertices, where)
        self.at_most(COPY_SIZE, len(state.sketch), self._copy_limit(), where)
        require_none(self, BLOCK_EDGES, found["missing"], where)
        require_none(self, PROPER, found["clashing"], where)
        power = 1
        while 2 * power <= self.graph.max_degree:
            power *= 2
        self.at_most(COLORS, len(np.unique(colors)), (self.graph.max_degree + 1) * power**2, where)
