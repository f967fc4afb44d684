"""Lower bounds on the colors, which end the rounds once they are met."""

from streamcolor import Passes
from streamcolor_plugins.improving import orders
from streamcolor_plugins.improving.workspace import Workspace


def seek_bound(work: Workspace) -> Passes[None]:
    """For first colorings that see too little of the graph to find a clique on their way."""
    yield from work.seek_clique(orders.make_order("largest-first", work.graph, work.run, 0))
