"""GML: keys, each followed by a number, a string in quotes, or more keys in brackets.

NetworkX's reader is not used. It splits lines before it finds strings, so a quote in a comment
hides the lines after it, and it stops at values such as `Inf` that have no bearing on the graph.
"""

import contextlib
import re
from collections.abc import Iterator
from html.entities import name2codepoint
from typing import Any, NamedTuple

from streamcolor.formats import InputFile
from streamcolor_plugins.formats.exchange.loaded import Loaded, relabeled

_GAP = r"(?:\s|#.*+)*+"
# A string goes on over several lines only if it ends as a value does, which the opening quote of
# the next string does not.
_VALUE = r'"[^"\n]*+"|"[^"]*+"(?![^\s\]])|\[|[^\s\[\]"#]++'
_STEP = re.compile(rf"{_GAP}(?:(\])|([^\W\d][\w.-]*+){_GAP}({_VALUE})|(\Z)|(?=.))")
_REQUIRED = {"node": ("id",), "edge": ("source", "target")}
_KEPT = ("id", "label", "name", "source", "target")


class _Record(NamedTuple):
    key: str
    start: int
    values: dict[str, Any]


def load(file: InputFile) -> Loaded:
    text = "".join(file.read_text()).replace("\r\n", "\n").replace("\r", "\n")
    nodes: dict[Any, dict[str, Any]] = {}
    edges: list[tuple[Any, Any]] = []
    graphs = 0
    for parent, (key, start, values) in _records(file, text):
        graphs += (parent, key) == ("", "graph")
        if parent != "graph" or key not in _REQUIRED:
            continue
        for needed in _REQUIRED[key]:
            if needed not in values:
                raise file.error(f"this {key} has no {needed}.", _line(text, start))
        if key == "edge":
            edges.append((values["source"], values["target"]))
        elif nodes.setdefault(values["id"], values) is not values:
            raise file.error(
                f"two nodes have the id {file.quote(values['id'])}.", _line(text, start)
            )
    if graphs != 1:
        raise file.error(f"it holds {graphs} graphs, and a file must hold one.")
    for stray in (end for pair in edges for end in pair if end not in nodes):
        raise file.error(f"an edge names {file.quote(stray)}, which is not the id of any node.")
    for attribute in "label", "name":
        labels = {node: values.get(attribute) for node, values in nodes.items()}
        if any(label not in (None, "") for label in labels.values()):
            return relabeled(file, labels, edges, "ids")
    return list(nodes), edges


def _records(file: InputFile, text: str) -> Iterator[tuple[str, _Record]]:
    """Each pair of brackets as it closes, with the key of the pair around it."""
    around = [_Record("", 0, {})]
    for step in _STEP.finditer(text):
        closer, key, value, end = step.groups()
        if value == "[":
            around.append(_Record(key, step.start(2), {}))
        elif key in _KEPT:
            kind, _, values = around[-1]
            if key in values and key in _REQUIRED.get(kind, ()):
                raise file.error(f"this {kind} has a second {key}.", _line(text, step.end()))
            values.setdefault(key, _meaning(value))
        elif closer and len(around) > 1:
            record = around.pop()
            yield around[-1].key, record
        elif end is not None and len(around) > 1:
            problem = (
                f"the bracket after {around[-1].key!r} is not closed. The file may be cut off."
            )
            raise file.error(problem, _line(text, around[-1].start))
        elif end is not None:
            return
        elif key is None:
            at = step.end() - bool(closer)
            found = file.quote(text[at : at + 80].partition("\n")[0])
            raise file.error(f"expected a key and its value, found {found}.", _line(text, at))


def _line(text: str, at: int) -> int:
    return text.count("\n", 0, at) + 1


def _meaning(value: str) -> Any:
    if value.startswith('"'):
        joined = re.sub(r"\s*\n\s*", " ", value[1:-1])
        return re.sub(r"&#?\w+;", _character, joined)
    if value[-1] in "0123456789." and "_" not in value:
        for kind in int, float:
            with contextlib.suppress(ValueError):
                return kind(value)
    return value


def _character(reference: re.Match[str]) -> str:
    """Numbers are code points, also those that HTML would replace or drop."""
    name = reference[0][1:-1]
    with contextlib.suppress(KeyError, ValueError, OverflowError):
        if name.startswith("#"):
            return chr(int(name[2:], 16) if name[1] in "xX" else int(name[1:]))
        return chr(name2codepoint[name])
    return reference[0]
