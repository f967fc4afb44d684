"""Numbering and sorting a few text labels, with no compiled code.

For a small file, this takes less time than loading the kernels of `interning.py` and
`ordering.py`, let alone compiling them. The results are the same.
"""

from decimal import Decimal
from typing import Any

import numpy as np

from streamcolor._base.kernel import Array
from streamcolor._labels.codes import LENGTH_BITS, LENGTH_MASK, MAX_LABEL_BYTES, spans
from streamcolor._labels.sequences import Labels, TextLabels, is_plain_integer

MOST_CODES = 1024


def _written(codes: Array, text: Array) -> list[bytes]:
    data = text.data
    return [
        data[~code >> LENGTH_BITS :][: ~code & LENGTH_MASK].tobytes() if code < 0 else b"%d" % code
        for code in codes.tolist()
    ]


def _joined(names: list[bytes], padding: int) -> tuple[Array, Array]:
    """The names end to end, and where each starts and the last ends."""
    text = np.frombuffer(bytearray().join([*names, bytes(padding)]), np.uint8)
    return text, np.cumsum([0, *map(len, names)], dtype=np.int64)


def intern(codes: Array, text: Array, padding: int) -> tuple[Array, Array, Array] | None:
    """Each code's index among the distinct labels, their codes, and the text of those.

    It is None if a label is an integer or is unsound, since the kernels deal with those.
    """
    lengths = ~codes & LENGTH_MASK
    is_sound = (lengths <= MAX_LABEL_BYTES) & ((~codes >> LENGTH_BITS) + lengths <= len(text))
    if not (is_sound & (codes < 0)).all():
        return None
    places: dict[bytes, int] = {}
    indices = [places.setdefault(name, len(places)) for name in _written(codes, text)]
    if any(map(bytes.isdigit, places)):
        return None
    pool, offsets = _joined(list(places), padding)
    return np.array(indices, np.uint32), spans(offsets[:-1], np.diff(offsets)), pool


def sort_as_text(codes: Array, pool: Array) -> tuple[Labels, Array]:
    """The labels in vertex order, and the index in `codes` of each."""
    names = _written(codes, pool)
    numeric = all(is_plain_integer(name.decode("latin-1")) for name in names)
    # Unlike int, Decimal takes any number of digits.
    keys: list[Any] = [Decimal(name.decode()) for name in names] if numeric else names
    order = sorted(range(len(names)), key=keys.__getitem__)
    labels = TextLabels(*_joined([names[at] for at in order], 8), numeric)
    return labels, np.array(order, np.uint32)
