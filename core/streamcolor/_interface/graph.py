"""What a plugin is told: the graph's measurements, the run's services, and events."""

from collections.abc import Callable
from typing import Any

import attrs

from streamcolor._base.kernel import Array
from streamcolor._interface.events import Event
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


@attrs.frozen(eq=False)
class Run:
    """The services of one run."""

    memory: int
    """Bytes that the algorithm may use: the budget, less what the engine holds."""
    announce: Callable[[Event], None]
    """Send an event to every `on_event`."""
    notice: Callable[[str], None]
    """Tell the user something that is not an error."""
    report: dict[str, Any] = attrs.Factory(dict)
    """Facts to add to the report, as JSON values."""
    audited: bool = False
    """Whether a contract or an observer listens. If not, costly events can be skipped."""
    encoding: str | None = None
    """The encoding that the user named for the input, for `formats.open_file`."""
