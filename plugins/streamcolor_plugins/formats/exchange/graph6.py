"""The graph6 and sparse6 of nauty, through NetworkX."""

import re

from streamcolor import UsageError
from streamcolor.formats import InputFile
from streamcolor_plugins.formats import _numbered
from streamcolor_plugins.formats.exchange.loaded import Loaded

# What a vertex takes in a NetworkX graph.
_BYTES_A_VERTEX = 400


def load(file: InputFile) -> Loaded:
    try:
        import networkx
    except ImportError as error:
        raise UsageError(
            f"{file.name}: this is graph6, and reading it needs NetworkX. Run: pip install networkx"
        ) from error
    lines = "".join(file.read_text()).split()
    if len(lines) != 1:
        raise file.error(
            f"it holds {len(lines):,} graphs, one on each line. Give each line as a file of its "
            "own, or on standard input."
        )
    line = re.sub(r"^>>(graph|sparse)6<<", "", lines[0])
    if not re.fullmatch(r":?[?-~]+", line):
        raise file.error("it has a character that graph6 and sparse6 do not use.", 1)
    size = _numbered.check_size(file, _size(line.removeprefix(":"))[0], 1)
    # A few characters can declare more vertices than any machine holds.
    file.budget.require(_BYTES_A_VERTEX * size, f"the {size:,} vertices of {file.name}")
    read = networkx.from_sparse6_bytes if line[0] == ":" else networkx.from_graph6_bytes
    graph = read(line.encode())
    return list(graph), graph.edges()


def _size(line: str) -> tuple[int, int]:
    """The number of vertices, and the characters that give it."""
    skip, width = (2, 6) if line.startswith("~~") else (1, 3) if line.startswith("~") else (0, 1)
    digits = [ord(letter) - 63 for letter in line[skip : skip + width]]
    return sum(digit << 6 * at for at, digit in enumerate(reversed(digits))), skip + width


def is_graph6(line: str) -> bool:
    if not re.fullmatch(r":?[?-~]+", line):
        return False
    size, used = _size(line)
    # The sample may hold only the start of a long line.
    is_long = line.startswith("~") and len(line) > 1 << 15
    return line[0] == ":" or is_long or len(line) == used + (size * (size - 1) // 2 + 5) // 6
