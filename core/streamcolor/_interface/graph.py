"""What a plugin is told about the graph."""

import attrs

from streamcolor._base.kernel import Array
from streamcolor._interface.problem import Problem
from streamcolor._interface.structure import Structure
from streamcolor._labels.sequences import Labels, RangeLabels


@attrs.frozen(eq=False)
class Graph:
    """All that is known of a graph without its edges. Vertices are `0..num_vertices-1`.

    In a `Session` the edges are yet to come: `max_degree` is the promised limit, and
    `num_edges` and `degrees` are None.
    """

    num_vertices: int
    max_degree: int
    num_edges: int | None = None
    degrees: Array | None = None
    """Each vertex's degree (int64)."""
    labels: Labels = attrs.Factory(lambda self: RangeLabels(self.num_vertices), takes_self=True)
    """Each vertex's name in the input, for messages and reports."""
    precolored: Array | None = None
    """The color that each vertex must keep (int64), or -1."""
    has_list: Array | None = None
    """Whether each vertex's list arrives through `on_list`. The others may take `0..degree`."""
    clique: Array | None = None
    """Vertices that the source knows to be pairwise adjacent."""
    orders: tuple[str, ...] = ()
    """The greedy orders that the source recommends trying."""
    structure: Structure | None = None
    """The source's way to color first-fit without a pass, if it has one."""
    problem: Problem = attrs.field()
    """What a valid answer is, the presets and lists above included."""

    @problem.default
    def _plain_problem(self) -> Problem:
        return Problem(precolored=self.precolored, has_list=self.has_list, structure=self.structure)
