"""The frame of an epoch: its stages' searches, and the commitment at its end."""

import attrs
import numpy as np

from streamcolor import Array, Graph, HashFamily, Passes, Run, frozen
from streamcolor_plugins.algorithms.deterministic import arithmetic
from streamcolor_plugins.algorithms.deterministic.choices import Choices
from streamcolor_plugins.algorithms.deterministic.folds import NO_CELL, RIVALS, CollectEdges
from streamcolor_plugins.algorithms.deterministic.independent_set import independent_set
from streamcolor_plugins.algorithms.deterministic.plan import Plan
from streamcolor_plugins.algorithms.deterministic.search import HashSearch
from streamcolor_plugins.events.epochs import EpochEnded, StageEnded
from streamcolor_plugins.kit.rows import adjacency

BOUND_KEPT = "pass_bound_kept"
"""The report's key for whether every search stayed within the bound on passes."""


@attrs.frozen(eq=False)
class Partial:
    """A proper partial coloring: χ and U in the paper."""

    colors: Array
    """Each vertex's color (int64), or -1."""
    uncolored: Array
    slots: Array
    """Each uncolored vertex's place in `uncolored` (uint32)."""
    degree_sum: int
    """Of the uncolored vertices."""

    @classmethod
    def of(cls, colors: Array, degrees: Array) -> "Partial":
        uncolored = np.flatnonzero(colors < 0)
        slots = np.zeros(len(colors), np.uint32)
        slots[uncolored] = np.arange(len(uncolored), dtype=np.uint32)
        return cls(frozen(colors), frozen(uncolored), frozen(slots), int(degrees[uncolored].sum()))

    @property
    def any_colored(self) -> bool:
        return len(self.uncolored) < len(self.colors)

    def extended(self, vertices: Array, colors: Array) -> Array:
        """The colors, with those of `vertices` filled in."""
        extended = self.colors.copy()
        extended[vertices] = colors
        return frozen(extended)


@attrs.define(eq=False)
class Epoch:
    graph: Graph
    run: Run
    number: int
    partial: Partial
    plan: Plan
    family: HashFamily
    search: str
    """The search that the user chose: "batched", "exhaustive" or "parity"."""
    stage: int = 1
    """The stage under way."""
    potential: int = 0
    conflict_edges: int = 0

    def choose(
        self,
        tags: Array,
        choices: Choices,
        running_slack: Array,
        bits: int,
        names: Array | None = None,
    ) -> Passes[Array]:
        """End a stage: return the pattern that each uncolored vertex takes, or its name."""
        partial, plan = self.partial, self.plan
        search = HashSearch(
            plan, choices, running_slack, tags, partial.slots, partial.uncolored, partial.degree_sum
        )
        if self.search == "exhaustive":
            found = yield from search.exhaustive()
        elif self.search == "parity":
            found = yield from search.parity()
        else:
            found = yield from search.batched(self.family, self.number, self.stage)
        self.run.report[BOUND_KEPT] &= found.passes <= plan.hash_passes(self.search)
        by_parities, shares = found.search == "parity", None
        if self.run.audited:
            size = 1 << plan.hash_bits
            shares = choices.shares_of(size, running_slack) if by_parities else choices.shares()
        patterns = frozen(found.patterns if names is None else names[found.patterns])
        self.run.announce(
            StageEnded(
                epoch=self.number,
                stage=self.stage,
                bits=bits,
                potential_before=found.before / plan.scale,
                potential=found.after / plan.scale,
                bound=arithmetic.growth_limit(found.before, plan.precision) / plan.scale,
                search=found.search,
                search_passes=found.passes,
                patterns=patterns,
                shares=shares,
                hash_bits=plan.hash_bits if by_parities else None,
            )
        )
        self.stage += 1
        self.potential = found.after
        return patterns

    def commit(self, proposals: Array, cells: Array) -> Passes[Array]:
        """Color an independent set of the conflict graph, and return all colors.

        `cells` is a small number for each proposed color, equal where the colors are.
        """
        partial = self.partial
        tags = np.full(len(partial.colors), NO_CELL, np.uint32)
        tags[partial.uncolored] = cells << 1
        # Every slack is 1 now, so each conflict edge adds exactly 1 to the potential at each end.
        most = self.potential // (2 * self.plan.scale)
        conflicts = np.zeros((0, 2), np.uint32)
        if most:
            conflicts = yield CollectEdges("collecting conflicts", tags, RIVALS, most)
        self.conflict_edges = len(conflicts)
        kept = independent_set(adjacency(len(proposals), partial.slots[conflicts]))
        colors = partial.extended(partial.uncolored[kept], proposals[kept])
        self.run.announce(
            EpochEnded(
                epoch=self.number,
                uncolored=len(proposals),
                conflict_edges=len(conflicts),
                independent_set=int(kept.sum()),
                colors=colors,
            )
        )
        return colors
