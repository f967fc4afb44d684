"""JSON with a list of nodes and a list of links.

A link names its nodes by their ids. In the files of NetworkX 1 and of D3 up to version 3, it gives
their places in the list instead. Where the ids are numbers, both readings may fit.
"""

import itertools
import json
from typing import Any

from streamcolor.formats import InputFile
from streamcolor_plugins.formats.exchange.loaded import Loaded, relabeled

_Pair = tuple[Any, Any]


def load(file: InputFile) -> Loaded:
    data = json.loads("".join(file.read_text()))
    keys = [key for key in ("links", "edges") if key in data]
    if "nodes" not in data or len(keys) != 1:
        raise file.error(
            "this is JSON, but not the node-link kind, which has a list of nodes and one of links "
            "or edges. Load it in Python, and pass its edges as pairs."
        )
    nodes = [
        _hashable(node.get("id", node.get("key", at))) for at, node in enumerate(data["nodes"])
    ]
    written = [_ends(link) for link in data[keys[0]]]
    pairs = [(_hashable(u), _hashable(v)) for u, v in written]
    ends = {end for pair in pairs for end in pair}
    names = [node.get("name") for node in data["nodes"]]
    has_ids = any("id" in node or "key" in node for node in data["nodes"])
    if all(type(end) is int and 0 <= end < len(nodes) for pair in written for end in pair):
        if _are_places(file, data, nodes, pairs):
            pairs = [(nodes[u], nodes[v]) for u, v in pairs]
    elif not has_ids and ends.isdisjoint(nodes) and len(set(names)) == len(names):
        nodes, has_ids = names, True
    labels = dict(zip(map(str, nodes), names, strict=True))
    if len(labels) < len(nodes):
        raise file.error("two of its nodes have the same id.")
    edges = [(str(u), str(v)) for u, v in pairs]
    for stray in (end for pair in edges for end in pair if end not in labels):
        raise file.error(f"a link names {file.quote(stray)}, which is not the id of any node.")
    if not has_ids and any(names):
        return relabeled(file, labels, edges, "places")
    return list(labels), edges


def _are_places(
    file: InputFile, data: dict[str, Any], nodes: list[Any], pairs: list[_Pair]
) -> bool:
    """Whether ends that could all be places in the list of nodes are that, and not ids."""
    place_of = {str(node): at for at, node in enumerate(nodes)}
    ends = {end for pair in pairs for end in pair}
    # Only NetworkX 1 wrote the graph's attributes as a list.
    if not any(map(str.isdigit, place_of)) or isinstance(data.get("graph"), list):
        return True
    if all(place_of.get(str(end)) == end for end in ends) or "links" not in data:
        return False
    could_be_ids = all(str(end) in place_of for end in ends)
    if {"directed", "multigraph", "graph"} <= data.keys():
        # NetworkX keeps the type of an id, and lists links in the order of their nodes.
        as_places = _is_in_order(pairs, data["directed"])
        as_ids = ends.issubset(nodes) and _is_in_order(
            [(place_of[str(u)], place_of[str(v)]) for u, v in pairs], data["directed"]
        )
        if as_places != as_ids:
            return as_places
    if not could_be_ids:
        return False
    # Places would give the same graph with its labels shifted, as where ids count from 1.
    if all(map(str.isdigit, place_of)) and sorted(place_of, key=int) == list(place_of):
        file.notice("its links were read as ids, though they could be places in the list of nodes.")
        return False
    raise file.error(
        "its links could give the nodes' ids, or their places in the list, and the two graphs "
        'differ. If they are ids, rename "links" to "edges". If they are places, as NetworkX 1 and '
        'D3 3 wrote them, rename each node\'s "id" to "name".'
    )


def _is_in_order(places: list[_Pair], directed: bool) -> bool:
    rises = all(one[0] <= other[0] for one, other in itertools.pairwise(places))
    return rises and (directed or all(u <= v for u, v in places))


def _ends(link: Any) -> _Pair:
    keys = ("from", "to") if "from" in link and "source" not in link else ("source", "target")
    return link[keys[0]], link[keys[1]]


def _hashable(value: Any) -> Any:
    """JSON writes a tuple as a list, and D3 puts a link's nodes in the place of their ids."""
    if isinstance(value, dict):
        return _hashable(value["id"])
    return tuple(map(_hashable, value)) if isinstance(value, list) else value
