"""What a source can work out from its definition, without listing an edge."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from streamcolor._base.kernel import Array
from streamcolor._interface.backends import Rows


class Structure:
    """The shortcuts of a `Source`. Write `first_fit` and `check`; the rest is optional.

    `greedy` colors through `first_fit`, and the engine verifies through `check`, so the two
    must share no logic. Colors are int64, one for each vertex, and -1 is no color. No method
    changes its arguments. The memory that they take belongs in the source's `nbytes`.
    """

    rule: str | None = None
    """What a coloring must do beyond being proper, such as "each entry can be recovered".

    Only `first_fit` knows how to keep a rule, so whatever colors by edges is then refused.
    """
    objective: str | None = None
    """What `--minimize` may name in place of the number of colors. `cost` measures it."""

    def first_fit(self, order: Array, presets: Array | None) -> Array:
        """Give each vertex of `order` (uint32) in turn the least color that no neighbor has.

        `order` has every vertex without a preset. Presets may be any colors, however large.
        Under a `rule`, the answer may be any coloring that keeps the rule and the presets.
        """
        raise NotImplementedError

    def check(self, colors: Array) -> tuple[int, int, int] | None:
        """None if all is well. Else the two ends of a bad edge, and the number of such edges.

        The bad edges are those with one color at both ends or, if there are none, those that
        break the `rule`. A vertex without a color is at fault in neither way.
        """
        raise NotImplementedError

    def is_clique(self, vertices: Array) -> bool | None:
        """Whether distinct, rising vertices are pairwise adjacent. None leaves that to a pass."""
        return None

    def conflict_sets(self) -> tuple[Rows, Rows] | None:
        """Sets such that two vertices are adjacent exactly when some set holds both, if known.

        The first `Rows` has the members of each set, and the second the sets of each vertex (int64
        offsets, uint32 values). Repair, class sizes and constraints then list no edge.
        """
        return None

    def membership_counts(self) -> Array | None:
        """How many of the input's sets or rows hold each vertex, for `--weights memberships`."""
        return None

    def orders(self, objective: str | None) -> Iterable[tuple[str, Array]]:
        """Named orders of all vertices (uint32), which `greedy` tries after `Source.orders`.

        `objective` is what the user minimizes, or None for the number of colors.
        """
        return ()

    def further_orders(self, seed: int, pause: Callable[[], None]) -> Iterable[tuple[str, Array]]:
        """As `orders`, for slow ones. Each takes a round of `--effort` or `--time-limit`.

        Call `pause` several times a second. It raises when the time is over.
        """
        return ()

    def cost(self, colors: Array) -> float:
        """The `objective` of a whole coloring. Lower is better."""
        raise NotImplementedError

    def next_order(self, colors: Array, turn: int, seed: int) -> Array:
        """An order of all vertices (uint32) that may lower the `cost` of the best `colors` so far.

        It depends on its arguments alone. `turn` counts the calls from 0. By default, it
        is a shuffle.
        """
        return np.random.default_rng([seed % 2**64, turn]).permutation(len(colors))

    def report(self, colors: Array) -> dict[str, Any]:
        """Facts about a verified coloring to add to the report, as JSON values."""
        return {}
