"""The connected components of a stream, by a forest in which parents are lower than children."""

import attrs
import numpy as np

from streamcolor import Array, Fold, State, frozen, lean
from streamcolor_plugins.kit.components import join
from streamcolor_plugins.kit.integers import wide


@attrs.frozen(eq=False)
class FindComponents(Fold):
    """The least vertex of each vertex's component."""

    title = "finding components"
    digest_key = "FindComponents"
    num_vertices: int

    def empty(self) -> State:
        return {"parents": np.arange(self.num_vertices, dtype=np.uint32)}

    def add_edges(self, state: State, edges: Array) -> None:
        _join_ends(state["parents"], frozen(edges))

    def seal(self, state: State) -> State:
        return {"parents": self.finish(state)}

    def merge(self, state: State, other: State) -> State:
        own = self.empty()
        vertices = own["parents"].copy()
        for part in (state, other):
            # No parent is above its child, which also keeps another party's state in range.
            parents = np.minimum(part["parents"], vertices)
            self.add_edges(own, np.column_stack([vertices, parents]))
        return self.seal(own)

    def finish(self, state: State) -> Array:
        roots: Array = state["parents"]
        while not np.array_equal(higher := roots[roots], roots):
            roots = higher
        return roots


@lean
def _join_ends(parents: Array, edges: Array) -> None:
    for index in range(len(edges)):
        join(parents, wide(edges[index, 0]), wide(edges[index, 1]))
