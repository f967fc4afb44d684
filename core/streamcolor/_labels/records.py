"""What formats yield. Labels travel in them as int64 codes: see `spans`."""

from typing import NamedTuple, TypeAlias

from streamcolor._base.kernel import Array
from streamcolor._labels.codes import NO_TEXT


class Edges(NamedTuple):
    """A `(k, 2)` array of codes, and the uint8 text that the negative ones point into."""

    codes: Array
    text: Array = NO_TEXT


class Vertices(NamedTuple):
    """A flat array of codes, for vertices that exist whether or not an edge names them."""

    codes: Array
    text: Array = NO_TEXT


class VertexRange(NamedTuple):
    """The file's vertices are exactly the integers from `start` to `stop - 1`.

    Yield it before the edges, and refuse an edge outside it.
    """

    start: int
    stop: int


class Lists(NamedTuple):
    """Color lists: the vertex `codes[i]`, on `lines[i]`, has `colors[offsets[i]:offsets[i+1]]`.

    Colors are int64, in any order, and may repeat. They may be sorted in place.
    """

    codes: Array
    offsets: Array
    colors: Array
    lines: Array
    text: Array = NO_TEXT


Record: TypeAlias = Edges | Vertices | VertexRange | Lists
