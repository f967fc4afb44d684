"""Labels as the files of a session hold them: lines of JSON, each a list of some labels."""

import itertools
import json
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from streamcolor._base.errors import UsageError
from streamcolor._base.kernel import Array
from streamcolor._labels.sequences import quote

_LABELS_A_LINE = 1 << 10
_PLAIN = (str, int, float, bool, type(None))


def _as_json(label: Any) -> Any:
    """A subclass is refused, since it would come back as another type."""
    if isinstance(label, np.generic) and label.dtype.kind in "biufSU":
        label = label.item()
    kind = type(label)
    # Python refuses to write an integer in decimal once it has some thousands of digits.
    if kind is int and label.bit_length() > 2000:
        return {"integer": hex(label)}
    if kind in _PLAIN:
        return label
    if kind is tuple:
        return list(map(_as_json, label))
    if kind is frozenset:
        return {"set": list(map(_as_json, label))}
    if kind is bytes:
        return {"bytes": label.hex()}
    raise TypeError(kind.__name__)


def _from_json(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(_from_json, value))
    if not isinstance(value, dict):
        return value
    if "set" in value:
        return frozenset(map(_from_json, value["set"]))
    return int(value["integer"], 16) if "integer" in value else bytes.fromhex(value["bytes"])


def encode(labels: Iterable[Any]) -> Array:
    text, remaining = bytearray(), iter(labels)
    while some := list(itertools.islice(remaining, _LABELS_A_LINE)):
        for index, label in enumerate(some):
            try:
                some[index] = _as_json(label)
            except TypeError as error:
                raise UsageError(
                    f"the session cannot be saved, since the label {quote(label)} is or holds a "
                    f"value of the type {error}. A file holds text, bytes, int, float, bool and "
                    "None, and tuples and frozensets of those."
                ) from None
        text += json.dumps(some, separators=(",", ":")).encode() + b"\n"
    return np.frombuffer(text, np.uint8)


def decode(text: Array) -> Iterator[Any]:
    start = 0
    for end in np.flatnonzero(text == ord("\n")).tolist():
        yield from map(_from_json, json.loads(text[start:end].tobytes()))
        start = end + 1
