"""GraphML and GEXF."""

import re
from typing import Any

from streamcolor.formats import InputFile
from streamcolor_plugins.formats.exchange.loaded import Loaded


def _kind(element: Any) -> str:
    return str(element.tag).rpartition("}")[2]


def load(file: InputFile) -> Loaded:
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
