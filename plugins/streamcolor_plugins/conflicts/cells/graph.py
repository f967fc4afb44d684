"""The conflict graph of a mesh: that of sets, with a set for each node or for each cell."""

from collections.abc import Iterator

from streamcolor import Array, InputError, Source, UsageError, flag
from streamcolor.formats import Inputs
from streamcolor_plugins.conflicts.cells.orders import (
    bytes_for_orders,
    growing_order,
    lattice_order,
)
from streamcolor_plugins.conflicts.cells.reading import read_cells
from streamcolor_plugins.conflicts.sets.memberships import Memberships
from streamcolor_plugins.conflicts.sets.sizes import size_of_sets
from streamcolor_plugins.conflicts.sets.structure import SetStructure

# A mesh is usually numbered along its geometry, and then its own order is hard to beat.
_FIRST_ORDERS = ("natural", "largest-first")


def mesh_graph(inputs: Inputs) -> Source:
    side = inputs.options.conflicts
    if side not in ("cells", "nodes"):
        raise UsageError(
            f"say what to color in a mesh: pass {flag('conflicts', 'cells')} or "
            f"{flag('conflicts', 'nodes')}."
        )
    cells = read_cells(inputs)
    num_nodes = cells.num_nodes
    if side == "nodes" and (given := inputs.options.num_vertices) is not None:
        if given < num_nodes:
            raise InputError(
                f"{cells.name} has {num_nodes:,} nodes, not {flag('num_vertices', given)}."
            )
        num_nodes = int(given)
    items, sets = (cells.count, num_nodes) if side == "cells" else (num_nodes, cells.count)
    size, for_orders = size_of_sets(cells.memberships, items, sets, 0), bytes_for_orders(items)
    size = size._replace(kept=size.kept + for_orders, orders=_FIRST_ORDERS)
    inputs.budget.require(inputs.budget_for(size), f"{cells.count:,} cells and their nodes")
    memberships = Memberships(inputs, "the cells' nodes")
    memberships.expect(cells.memberships, items, sets)
    for numbers, nodes in cells.batches():
        memberships.add(*((nodes, numbers) if side == "cells" else (numbers, nodes)))
    name, format = cells.name, cells.format
    del cells
    graph = memberships.graph(items, None, format)
    assert isinstance(graph.structure, SetStructure)
    graph.name, graph.orders, graph.nbytes = name, _FIRST_ORDERS, graph.nbytes + for_orders
    graph.structure = _MeshStructure(graph.structure.family, graph.structure.alone)
    return graph


class _MeshStructure(SetStructure):
    def orders(self, objective: str | None) -> Iterator[tuple[str, Array]]:
        order = growing_order(self.family)
        yield "breadth-first", order
        yield "lattices", lattice_order(self.family, order)
