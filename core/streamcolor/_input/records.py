"""What formats yield.

Labels travel as int64 *codes*. A code that is not negative is that integer itself. A negative
one is a span of UTF-8 in the record's `text`, made by `spans` or `encode_labels`. The text
"12" and the integer 12 are one label.
"""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

import numpy as np

from streamcolor._kernel import Array

LENGTH_BITS = 28
LENGTH_MASK = (1 << LENGTH_BITS) - 1
MAX_LABEL_BYTES = 1 << 16
NO_TEXT = np.zeros(0, np.uint8)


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


def spans(starts: Array, lengths: Array) -> Array:
    """The codes of the labels `text[start : start + length]`."""
    capped = np.minimum(np.asarray(lengths, np.int64), LENGTH_MASK)
    codes: Array = ~(np.asarray(starts, np.int64) << LENGTH_BITS | capped)
    return codes


def encode_labels(labels: Iterable[object]) -> tuple[Array, Array]:
    """The flat codes and the text for Python labels, each taken as `str` writes it."""
    encoded = [str(label).encode("utf-8", "surrogatepass") for label in labels]
    lengths = np.fromiter(map(len, encoded), np.int64, len(encoded))
    text = np.frombuffer(bytearray().join(encoded), np.uint8)
    return spans(np.cumsum(lengths) - lengths, lengths), text


def decode_label(code: int, text: Array) -> int | str:
    if code >= 0:
        return int(code)
    start, length = divmod(~int(code), 1 << LENGTH_BITS)
    return text[start : start + length].tobytes().decode("utf-8", "surrogatepass")


def decode_labels(codes: Array, text: Array) -> list[int | str]:
    return [decode_label(code, text) for code in codes.tolist()]
