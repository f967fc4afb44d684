"""Loading whole files, with a check wherever NetworkX would give another graph unasked."""

import json
import re
from typing import Any

from streamcolor import UsageError
from streamcolor.formats import InputFile
from streamcolor_plugins.formats import _numbered
from streamcolor_plugins.formats.exchange.whole import Loaded, graph6_size, relabeled

# What a vertex takes in a NetworkX graph.
_BYTES_A_VERTEX = 400


def _networkx(file: InputFile, title: str) -> Any:
    try:
        import networkx
    except ImportError as error:
        raise UsageError(
            f"{file.name}: this is {title}, and reading it needs NetworkX. "
            "Run: pip install networkx"
        ) from error
    return networkx


def _loaded(graph: Any) -> Loaded:
    return list(graph), graph.edges()


def _kind(element: Any) -> str:
    return str(element.tag).rpartition("}")[2]


def xml(file: InputFile) -> Loaded:
    """The nodes and edges of GraphML or GEXF, at any depth.

    NetworkX's own readers drop a graph that is nested in a node, and stop at mixed directions
    and at an attribute of the wrong type, so the elements are taken straight from the tree.
    """
    from xml.etree import ElementTree

    if re.match(rb"<\?xml[^>]*encoding=.(?!utf)", file.head, re.IGNORECASE):
        root = ElementTree.parse(file.seekable()).getroot()
    else:
        root = ElementTree.fromstring("".join(file.read_text()).lstrip("\ufeff \t\r\n"))
    waiting = [child for child in root if _kind(child) == "graph"]
    if len(waiting) != 1:
        raise file.error(f"it holds {len(waiting)} graphs, and a file must hold one.")
    nodes, edges = [], []
    while waiting:
        element = waiting.pop()
        if (kind := _kind(element)) == "hyperedge":
            raise file.error("it has hyperedges, so it is no graph.")
        if kind == "node":
            nodes.append(element.attrib["id"])
        elif kind == "edge":
            edges.append((element.attrib["source"], element.attrib["target"]))
        if kind in ("graph", "nodes", "edges", "node", "edge"):
            waiting += reversed(element)
    if strays := {end for pair in edges for end in pair}.difference(nodes):
        file.notice(f"an edge names {file.quote(min(strays))}, which is not among its nodes.")
    return list(dict.fromkeys([*nodes, *strays])), edges


def gml(file: InputFile) -> Loaded:
    networkx = _networkx(file, "GML")
    # NetworkX refuses a repeated edge unless the file says that it may have some, and takes a
    # number such as 1e-05, which other tools write, for a number and a key.
    text = "".join(file.read_text()).replace("\r\n", "\n").replace("\r", "\n")
    text = re.sub(r"(?m)^([^#\n]*?\bgraph\s*\[)", r"\1 multigraph 1 ", text, count=1)
    text = re.sub(r'("[^"]*")|(?<=\s)([-+]?\d+)(?=[eE][-+]?\d+\s)', _with_point, text)
    graph = networkx.parse_gml(text.split("\n"), label=None)
    for attribute in "label", "name":
        labels = {node: data.get(attribute) for node, data in graph.nodes(data=True)}
        if any(label not in (None, "") for label in labels.values()):
            return relabeled(file, labels, graph.edges(), "ids")
    return _loaded(graph)


def _with_point(match: re.Match[str]) -> str:
    return match[1] or f"{match[2]}.0"


def node_link(file: InputFile) -> Loaded:
    networkx = _networkx(file, "node-link JSON")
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
    pairs = [_ends(link) for link in data[keys[0]]]
    ends = {end for pair in pairs for end in pair}
    names = [node.get("name") for node in data["nodes"]]
    has_ids = any("id" in node or "key" in node for node in data["nodes"])
    if ends and ends.isdisjoint(nodes):
        # D3's links give the nodes' places in the list, or else their names.
        if all(type(end) is int and 0 <= end < len(nodes) for end in ends) and not any(
            str(node).isdigit() for node in nodes
        ):
            pairs = [(nodes[u], nodes[v]) for u, v in pairs]
        elif not has_ids and len(set(names)) == len(names):
            nodes, has_ids = names, True
    graph = networkx.Graph()
    graph.add_nodes_from(map(str, nodes))
    if len(graph) < len(nodes):
        raise file.error("two of its nodes have the same id.")
    graph.add_edges_from((str(u), str(v)) for u, v in pairs)
    if len(graph) > len(nodes):
        stray = file.quote(list(graph)[len(nodes)])
        raise file.error(f"a link names {stray}, which is not the id of any of its nodes.")
    if not has_ids and any(names):
        return relabeled(file, dict(zip(graph, names, strict=True)), graph.edges(), "places")
    return _loaded(graph)


def _ends(link: Any) -> tuple[Any, Any]:
    keys = ("from", "to") if "from" in link and "source" not in link else ("source", "target")
    return _hashable(link[keys[0]]), _hashable(link[keys[1]])


def _hashable(value: Any) -> Any:
    """JSON writes a tuple as a list, and D3 puts a link's nodes in the place of their ids."""
    if isinstance(value, dict):
        return _hashable(value["id"])
    return tuple(map(_hashable, value)) if isinstance(value, list) else value


def graph6(file: InputFile) -> Loaded:
    networkx = _networkx(file, "graph6")
    lines = "".join(file.read_text()).split()
    if len(lines) != 1:
        raise file.error(
            f"it holds {len(lines):,} graphs, one on each line. Give each line as a file of its "
            "own, or on standard input."
        )
    line = re.sub(r"^>>(graph|sparse)6<<", "", lines[0])
    if not re.fullmatch(r":?[?-~]+", line):
        raise file.error("it has a character that graph6 and sparse6 do not use.", 1)
    size = _numbered.check_size(file, graph6_size(line.removeprefix(":"))[0], 1)
    # A few characters can declare more vertices than any machine holds.
    file.budget.require(_BYTES_A_VERTEX * size, f"the {size:,} vertices of {file.name}")
    read = networkx.from_sparse6_bytes if line[0] == ":" else networkx.from_graph6_bytes
    return _loaded(read(line.encode()))
