"""The one statement of what a valid answer is, and of what makes one better."""

import attrs

from streamcolor._base.errors import UsageError
from streamcolor._base.kernel import Array
from streamcolor._base.wording import flag
from streamcolor._interface.backends import Rows
from streamcolor._interface.structure import Structure


@attrs.frozen(eq=False, kw_only=True)
class Problem:
    """All that is asked beyond different colors at the two ends of each edge.

    The user's options build it, algorithms that declare `keeps_constraints` read it as
    `graph.problem`, and the engine verifies every answer against it. None means no constraint.
    Colors and weights are int64, and colors rise within an array or a row.
    """

    precolored: Array | None = None
    """The color that each vertex must keep, or -1."""
    colors: Array | None = None
    """The only colors that may be used."""
    has_list: Array | None = None
    """Whether each vertex must take a color from a list of its own."""
    lists: Rows | None = None
    """Those lists, a row for each vertex. They are held only under `keeps_constraints`."""
    barred: Rows | None = None
    """A row for each vertex, of the colors that it must not take."""
    weights: Array | None = None
    """What each vertex adds to the size of its class, if that is not 1."""
    max_class_size: int | None = None
    """The most weight in any class."""
    capacities: Array | None = None
    """The most weight in the class of each of `colors`."""
    structure: Structure | None = None
    """The source's structure, which checks the `rule` and measures the `objective`."""
    objective: str | None = None
    """What is minimized, if that is not the number of colors."""

    def __attrs_post_init__(self) -> None:
        offered = None if self.structure is None else self.structure.objective
        if self.objective == "shots" and offered != "shots":
            raise UsageError(f"{flag('minimize', 'shots')} needs Pauli strings with coefficients.")
        if self.objective not in (None, offered):
            raise UsageError(f"{flag('minimize')} takes groups or shots, not {self.objective!r}.")

    @property
    def rule(self) -> str | None:
        """What the source asks of a coloring, such as "each entry can be recovered"."""
        return None if self.structure is None else self.structure.rule
