"""Labels as the fields and arrays of an envelope, for checkpoints and the other party."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from streamcolor._base.kernel import Array
from streamcolor._labels.codes import MAX_LABEL_BYTES
from streamcolor._labels.sequences import (
    MAX_VERTICES,
    IntegerLabels,
    Labels,
    RangeLabels,
    TextLabels,
)


def pack_labels(labels: Labels) -> tuple[dict[str, Any], dict[str, Array]]:
    """The fields and arrays of a record, for labels that were read from files."""
    if isinstance(labels, RangeLabels):
        return {"labels": "range", "start": int(labels.start), "count": len(labels)}, {}
    if isinstance(labels, IntegerLabels):
        return {"labels": "integers"}, {"gaps": np.diff(labels.values, prepend=0)}
    assert isinstance(labels, TextLabels)
    arrays = {"text": labels.text, "lengths": np.diff(labels.offsets)}
    return {"labels": "text", "numeric": bool(labels.numeric)}, arrays


def unpack_labels(fields: Mapping[str, Any], arrays: Mapping[str, Array]) -> Labels:
    """The reverse. It raises `ValueError` for anything that a kernel could not safely read."""
    layout = {name: (array.dtype.name, array.ndim) for name, array in arrays.items()}
    match fields:
        case {"labels": "range", "start": int(start), "count": int(count)}:
            if 0 <= count <= MAX_VERTICES and 0 <= start <= 2**63 - count:
                return RangeLabels(count, start)
        case {"labels": "integers"} if layout == {"gaps": ("int64", 1)}:
            values = np.cumsum(arrays["gaps"])
            if values.min(initial=0) >= 0 and (values[1:] > values[:-1]).all():
                return IntegerLabels(values)
        case {"labels": "text", "numeric": bool(numeric)}:
            if layout == {"text": ("uint8", 1), "lengths": ("int64", 1)}:
                return _unpack_text(arrays["text"], arrays["lengths"], numeric)
    raise ValueError("these are not labels")


def _unpack_text(text: Array, lengths: Array, numeric: bool) -> Labels:
    offsets = np.concatenate([[0], np.cumsum(lengths)])
    if lengths.view(np.uint64).max(initial=0) > MAX_LABEL_BYTES or offsets[-1] + 8 > len(text):
        raise ValueError("the labels lie outside their text")
    str(text[: offsets[-1]].data, "utf-8", "surrogatepass")
    if (text[offsets[:-1][lengths > 0]] >> 6 == 0b10).any():
        raise ValueError("a label starts inside a character")
    return TextLabels(text, offsets, numeric)
