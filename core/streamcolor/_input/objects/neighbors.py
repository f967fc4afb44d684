"""Mappings from each vertex to its neighbors, and the views of a NetworkX graph's edges."""

import itertools
import operator
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from streamcolor._base.errors import InputError
from streamcolor._base.kernel import Array
from streamcolor._input.lists.checking import ListChecker
from streamcolor._input.objects.iterables import IterableReader
from streamcolor._input.reader import EdgeReader, ListBatch
from streamcolor._input.tables.names import well_known_columns
from streamcolor._labels.sequences import quote
from streamcolor._text.context import ReadContext

_SAMPLE = 100
_BATCH = 1 << 14


def edge_view_reader(view: Any, context: ReadContext) -> EdgeReader:
    """A multigraph's keys, and any data, follow the two ends."""
    return IterableReader(lambda: map(operator.itemgetter(0, 1), view), context)


def refuse_node_view(_view: Any, _context: ReadContext) -> EdgeReader:
    raise InputError("these are a graph's nodes or degrees, not its edges. Pass the graph itself.")


class NeighborsReader(IterableReader):
    """A key with no neighbors is a vertex too."""

    def __init__(self, mapping: Mapping[Any, Any], context: ReadContext) -> None:
        super().__init__(self._pairs, context)
        self.name, self.format, self._mapping = "the mapping", "neighbors", mapping
        first = dict(itertools.islice(mapping.items(), _SAMPLE))
        for vertex, neighbors in first.items():
            _check_neighbors(vertex, neighbors)
        _refuse_lookalikes(mapping, first, context)

    def _pairs(self) -> Iterator[Any]:
        rows = (
            zip(itertools.repeat(vertex), _check_neighbors(vertex, neighbors))
            for vertex, neighbors in self._mapping.items()
        )
        return itertools.chain.from_iterable(rows)

    def _edges(self, checker: ListChecker) -> Iterator[Array | ListBatch]:
        vertices = iter(self._mapping)
        while some := list(itertools.islice(vertices, _BATCH)):
            self._number(some)
        yield from super()._edges(checker)


def _check_neighbors(vertex: Any, neighbors: Any) -> Any:
    is_flat = not isinstance(neighbors, str | bytes) and getattr(neighbors, "ndim", 1) == 1
    if isinstance(neighbors, Collection) and is_flat:
        return neighbors.tolist() if hasattr(neighbors, "tolist") else neighbors
    advice = "If each value is its key's one neighbor, pass mapping.items()."
    if isinstance(vertex, tuple | frozenset) and len(vertex) == 2:
        advice = "If its keys are the edges, pass list(mapping)."
    elif isinstance(neighbors, Iterator):
        advice = "Make each value a list."
    elif vertex in ("directed", "multigraph"):
        advice = "If it is node-link data, pass networkx.node_link_graph(mapping)."
    raise InputError(
        "a mapping is not a source of edges unless it gives each vertex a collection of "
        f"neighbors, and {quote(vertex)} has {quote(neighbors)}. {advice}"
    )


def _is_key(mapping: Mapping[Any, Any], item: Any) -> bool:
    try:
        return item in mapping
    except TypeError:
        return False


def _refuse_lookalikes(
    mapping: Mapping[Any, Any], first: dict[Any, Any], context: ReadContext
) -> None:
    """Mappings of collections in which those are not the neighbors. No key is then among them."""
    items = [item for row in first.values() for item in itertools.islice(row, _SAMPLE)]
    if not items or any(_is_key(mapping, item) for item in items):
        return
    if "nodes" in first and ("links" in first or "edges" in first):
        advice = (
            "lists nodes and edges. If it is node-link data, pass "
            "networkx.node_link_graph(mapping). If its edges are pairs, pass those."
        )
    elif all(isinstance(item, tuple | list) and len(item) > 1 for item in items):
        places = [at for at in (0, 1) if any(_is_key(mapping, item[at]) for item in items)]
        if not places and isinstance(next(iter(first)), tuple):
            return
        at = max(places or [0], key=lambda at: sum(_is_key(mapping, item[at]) for item in items))
        advice = (
            f"has neighbors such as {quote(items[0])}. If each is a vertex and a weight, pass "
            f"{{u: [item[{at}] for item in row] for u, row in mapping.items()}}. If each is a "
            "vertex, pass networkx.from_dict_of_lists(mapping)."
        )
    elif all(isinstance(key, str) for key in first) and len(set(map(len, first.values()))) == 1:
        advice = (
            "looks like the columns of a table. If it is, pass pandas.DataFrame(mapping). If its "
            "keys are vertices, pass networkx.from_dict_of_lists(mapping)."
        )
        if not well_known_columns(list(first)):
            if len(first) > 1:
                context.notice(
                    "the mapping: took its keys for vertices, though none is a neighbor. If they "
                    "name the columns of a table, pass pandas.DataFrame(mapping)."
                )
            return
    else:
        return
    raise InputError(f"the mapping {advice}")
