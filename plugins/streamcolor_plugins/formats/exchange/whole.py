"""The formats that are loaded whole, outside the budget. Each has a loader beside this module."""

import importlib
import itertools
import re
from collections.abc import Iterator

from streamcolor import StreamColorError, flag
from streamcolor.formats import Edges, Format, InputFile, Record, Vertices, encode_labels

_BATCH = 1 << 14


class _WholeFormat(Format):
    _title: str
    _opening: str
    """A pattern that matches the start of such a file, without its comments."""
    _loader: str
    """The module with its function `load`, which only a file of this format pays to import."""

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

    def read(self, file: InputFile) -> Iterator[Record]:
        loader = importlib.import_module(f"{__package__}.{self._loader}")
        try:
            vertices, edges = loader.load(file)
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


class GraphMl(_WholeFormat):
    """GraphML. The labels are the nodes' ids."""

    suffixes = (".graphml",)
    _title, _opening = "GraphML", r"(?=<)(?s:.*?)<graphml\b"
    _loader = "xml_graphs"


class Gexf(_WholeFormat):
    """Gephi's GEXF. The labels are the nodes' ids."""

    suffixes = (".gexf",)
    _title, _opening = "GEXF", r"(?=<)(?s:.*?)<gexf\b"
    _loader = "xml_graphs"


class Gml(_WholeFormat):
    """GML. The labels are the nodes' own if those differ, and else their ids."""

    suffixes = (".gml",)
    _title = "GML"
    _opening = r'(?:(?:\w+[ \t]+"[^"]*"|(?:creator|version)\b.*|#.*)\s++)*+graph(?:\s|#.*+)*+\['
    _loader = "gml"


class NodeLink(_WholeFormat):
    """The JSON of NetworkX and D3, with a list of nodes and a list of links."""

    _title = "node-link JSON"
    _opening = r'\{(?s:.*?)"(?:nodes|links|edges)"\s*:\s*\[\s*[{\]]'
    _loader = "node_link"


class Pajek(_WholeFormat):
    """Pajek's .net. The labels are the vertices' own if those differ, and else their numbers."""

    _title = "Pajek"
    _loader = "pajek"

    def detect(self, file: InputFile) -> bool:
        """A description of any length may come first."""
        marked = (line for line in file.sample[:1024] if "*" in line)
        return any(re.match(r"(?i)\s*\*vertices\s+\d", line) for line in marked)


class Graph6(_WholeFormat):
    """The graph6 and sparse6 of nauty, through NetworkX. The vertices are 0 to n-1."""

    suffixes = (".g6", ".s6", ".graph6", ".sparse6")
    _title, _loader = "graph6", "graph6"

    def detect(self, file: InputFile) -> bool:
        if file.head.startswith((b">>graph6<<", b">>sparse6<<")):
            return True
        if file.head[:1] < b":" or file.options.delimiter is not None:
            return False
        lines = [line.strip() for line in file.sample[:16] if line.strip()]
        # Two labels with a bar between them, or a Pauli string, may have its length by chance.
        if not lines or all(re.fullmatch(r"\w+\|\w+|[IXYZ_]+", line) for line in lines):
            return False
        from streamcolor_plugins.formats.exchange.graph6 import is_graph6

        return all(map(is_graph6, lines))

    def detect_name(self, file: InputFile) -> bool:
        return file.base_name.endswith(self.suffixes) and not re.match(rb"\d+[ \t,]", file.head)
