"""The formats that are loaded whole, outside the budget. `loaders` and `pajek` do the loading."""

import itertools
import re
from collections.abc import Iterable, Iterator
from typing import Any

from streamcolor import StreamColorError, flag
from streamcolor.formats import Edges, Format, InputFile, Record, Vertices, encode_labels

_BATCH = 1 << 14
Loaded = tuple[list[Any], Iterable[tuple[Any, Any]]]
"""The vertices, and the edges between them."""


class _WholeFormat(Format):
    _title: str
    _opening: str
    """A pattern that matches the start of such a file, without its comments."""

    def detect(self, file: InputFile) -> bool:
        lines = (line for line in file.sample[:64] if not line.startswith(("#", "%", "//")))
        # Most files begin with a number, and need not pay for compiling the patterns.
        if not (first := next(filter(None, map(str.lstrip, lines)), "0"))[0].isdigit():
            start = "\n".join([first[:65536], *(line[:1024] for line in lines)])
            return re.match(self._opening, start, re.IGNORECASE) is not None
        return False

    def detect_name(self, file: InputFile) -> bool:
        """An edge list is one whatever its name, but what is empty or XML is none."""
        return super().detect_name(file) and file.head.lstrip()[:1] in (b"", b"<")

    def _load(self, file: InputFile) -> Loaded:
        raise NotImplementedError

    def read(self, file: InputFile) -> Iterator[Record]:
        try:
            vertices, edges = self._load(file)
        except (StreamColorError, MemoryError):
            raise
        except Exception as error:  # The parsers raise whatever a damaged file leads them to.
            cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)[:200]
            raise file.error(
                f"cannot read it as {self._title}. It may be cut off or damaged: "
                f"{cause or type(error).__name__}."
            ) from error
        file.notice(
            f"{self._title} is loaded whole, so this holds the graph in memory, outside the "
            f"budget of {flag('memory')}. An edge list is read within it."
        )
        if len(set(map(str, vertices))) < len(vertices):
            raise file.error('two of its vertices are written alike, as 1 and "1" are.')
        if "" in vertices:
            raise file.error("one of its vertices has an empty name.")
        for start in range(0, len(vertices), _BATCH):
            yield Vertices(*encode_labels(vertices[start : start + _BATCH]))
        ends = itertools.chain.from_iterable(edges)
        while some := list(itertools.islice(ends, _BATCH)):
            codes, text = encode_labels(some)
            yield Edges(codes.reshape(-1, 2), text)


def relabeled(
    file: InputFile, labels: dict[Any, Any], edges: Iterable[tuple[Any, Any]], otherwise: str
) -> Loaded:
    """The graph under these labels if they tell its vertices apart, and else under their keys."""
    distinct = {str(label) for label in labels.values() if label not in (None, "")}
    if len(distinct) == len(labels):
        return list(labels.values()), ((labels[u], labels[v]) for u, v in edges)
    file.notice(
        f"its vertices' names are missing or not distinct, so their {otherwise} label them."
    )
    return list(labels), edges


class GraphMl(_WholeFormat):
    """GraphML. The labels are the nodes' ids."""

    suffixes = (".graphml",)
    _title, _opening = "GraphML", r"(?=<)(?s:.*?)<graphml\b"

    def _load(self, file: InputFile) -> Loaded:
        from streamcolor_plugins.formats.exchange.loaders import xml

        return xml(file)


class Gexf(_WholeFormat):
    """Gephi's GEXF. The labels are the nodes' ids."""

    suffixes = (".gexf",)
    _title, _opening = "GEXF", r"(?=<)(?s:.*?)<gexf\b"

    def _load(self, file: InputFile) -> Loaded:
        from streamcolor_plugins.formats.exchange.loaders import xml

        return xml(file)


class Gml(_WholeFormat):
    """GML, through NetworkX. The labels are the nodes' own if those differ, and else their ids."""

    suffixes = (".gml",)
    _title, _opening = "GML", r"(?:(?:creator|version)\b.*\s+)*graph\s*\["

    def _load(self, file: InputFile) -> Loaded:
        from streamcolor_plugins.formats.exchange.loaders import gml

        return gml(file)


class NodeLink(_WholeFormat):
    """The JSON of NetworkX and D3, with a list of nodes and a list of links."""

    _title = "node-link JSON"
    _opening = r'\{(?s:.*?)"(?:nodes|links|edges)"\s*:\s*\[\s*[{\]]'

    def _load(self, file: InputFile) -> Loaded:
        from streamcolor_plugins.formats.exchange.loaders import node_link

        return node_link(file)


class Pajek(_WholeFormat):
    """Pajek's .net. The labels are the vertices' own if those differ, and else their numbers."""

    _title, _opening = "Pajek", r"(?:\*network.*\s+)?\*vertices\s+\d"

    def _load(self, file: InputFile) -> Loaded:
        from streamcolor_plugins.formats.exchange.pajek import load

        return load(file)


class Graph6(_WholeFormat):
    """The graph6 and sparse6 of nauty, through NetworkX. The vertices are 0 to n-1."""

    suffixes = (".g6", ".s6", ".graph6", ".sparse6")
    _title = "graph6"

    def detect(self, file: InputFile) -> bool:
        if file.head.startswith((b">>graph6<<", b">>sparse6<<")):
            return True
        if file.head[:1] < b":" or file.options.delimiter is not None:
            return False
        lines = [line.strip() for line in file.sample[:16] if line.strip()]
        # Two labels with a bar between them, or a Pauli string, may have its length by chance.
        if not lines or all(re.fullmatch(r"\w+\|\w+|[IXYZ_]+", line) for line in lines):
            return False
        return all(map(_is_graph6, lines))

    def detect_name(self, file: InputFile) -> bool:
        return file.base_name.endswith(self.suffixes) and not re.match(rb"\d+[ \t,]", file.head)

    def _load(self, file: InputFile) -> Loaded:
        from streamcolor_plugins.formats.exchange.loaders import graph6

        return graph6(file)


def graph6_size(line: str) -> tuple[int, int]:
    """The number of vertices, and the characters that give it."""
    skip, width = (2, 6) if line.startswith("~~") else (1, 3) if line.startswith("~") else (0, 1)
    digits = [ord(letter) - 63 for letter in line[skip : skip + width]]
    return sum(digit << 6 * at for at, digit in enumerate(reversed(digits))), skip + width


def _is_graph6(line: str) -> bool:
    if not re.fullmatch(r":?[?-~]+", line):
        return False
    size, used = graph6_size(line)
    # The sample may hold only the start of a long line.
    is_long = line.startswith("~") and len(line) > 1 << 15
    return line[0] == ":" or is_long or len(line) == used + (size * (size - 1) // 2 + 5) // 6
