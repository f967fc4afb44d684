"""Fields of text that spell numbers. Every test for a number in a table is here."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from streamcolor._base.kernel import Array
from streamcolor._labels.codes import LENGTH_BITS, LENGTH_MASK, spans
from streamcolor._labels.records import Edges
from streamcolor._labels.sequences import is_plain_integer, quote

NOTHING = ("", "false", "na", "n/a", "nan", "null", "none", "<na>")
"""How tables write an entry that is absent, in lower case."""
_WIDEST = 40
_INTEGER = re.compile(r"[-+]?[0-9]+")
_NUMBER = re.compile(r"[-+]?([0-9]+[.,]?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_WHOLE_FLOAT = re.compile(r"-?(0|[1-9][0-9]*)[.,]0*")
_EXPONENT = re.compile(r"-?[0-9]\.[0-9]{1,24}[eE]\+[01][0-9]")


def is_integer(field: str) -> bool:
    """Whether a field is digits, with or without a sign."""
    return _INTEGER.fullmatch(field) is not None


def number_in(field: str) -> float | None:
    """The number that a field spells, with a decimal point or comma, or else None."""
    return float(field.replace(",", ".")) if _NUMBER.fullmatch(field) else None


def written(value: Any, whole: bool = False) -> str:
    """A cell as a CSV file would have it. `whole` writes 2.0 as 2."""
    if isinstance(value, float | np.floating):
        if value != value:
            return ""
        if whole and float(value).is_integer():
            return str(int(value))
    return "" if value is None or type(value).__name__ in ("NAType", "NaTType") else str(value)


def _spelled(codes: Array, text: Array) -> Array:
    """Flat negative codes as an array of byte strings. A long one is cut short."""
    starts, lengths = ~codes >> LENGTH_BITS, np.minimum(~codes & LENGTH_MASK, _WIDEST)
    width = int(lengths.max(initial=0))
    cells = np.zeros((len(codes), max(width, 1)), np.uint8)
    for place in range(width):
        cells[:, place] = text.take(starts + place, mode="clip") * (place < lengths)
    return cells.view(f"S{max(width, 1)}").reshape(-1)


def nonzero_fields(codes: Array, text: Array) -> Array:
    """Which of these flat codes are neither zero, however it is written, nor empty."""
    found = codes > 0
    places = np.flatnonzero((codes < 0) & (~codes & LENGTH_MASK > 0))
    written = _spelled(codes[places], text)
    rest = np.strings.lstrip(written, b"+-0.,")
    is_zero = (rest == b"") | np.strings.startswith(rest, b"e") | np.strings.startswith(rest, b"E")
    is_zero &= np.strings.str_len(rest) < np.strings.str_len(written)
    forms = {form.encode() for word in NOTHING for form in (word, word.upper(), word.title())}
    found[places] = ~(is_zero | np.isin(written, [*forms, b"NaN"]))
    return found


def _is_whole_float(field: str) -> bool:
    if _EXPONENT.fullmatch(field):
        return float(field).is_integer() and abs(float(field)) < 2**53
    return _WHOLE_FLOAT.fullmatch(field) is not None


def without_fraction(field: str) -> str:
    """A whole float such as "2.0" as "2", and any other field as it is."""
    if not _is_whole_float(field):
        return field
    return str(int(float(field))) if _EXPONENT.fullmatch(field) else re.split("[.,]", field)[0]


def whole_float_ids(
    ends: Iterable[Sequence[str]], notice: Callable[[str], None]
) -> Callable[[Edges], Edges] | None:
    """A function that turns "2.0" into 2, if the first edges show that those are the same id.

    They do if one end is always an integer and the other always a whole float, which is what
    pandas makes of a column of integers in which one was ever missing.
    """
    columns = list(zip(*filter(all, ends), strict=True))
    for integers, floats in (columns, columns[::-1]) if columns else ():
        if all(map(_is_whole_float, floats)) and all(map(is_plain_integer, integers)):
            notice(
                "one end's column has integers and the other whole floats, so "
                f"{quote(floats[0])} and {without_fraction(floats[0])} were taken "
                "for the same vertex, and so on."
            )
            return _without_fractions
    return None


def _without_fractions(edges: Edges) -> Edges:
    codes = edges.codes.flatten()
    places = np.flatnonzero((codes < 0) & (~codes & LENGTH_MASK < _WIDEST))
    if not len(places):
        return edges
    written = _spelled(codes[places], edges.text)
    bare = np.strings.rstrip(written, b"0")
    number = np.strings.rstrip(bare, b".,")
    lengths = np.strings.str_len(number)
    digits = np.strings.lstrip(number, b"-")
    is_whole = (lengths + 1 == np.strings.str_len(bare)) & np.strings.isdigit(digits)
    codes[places[is_whole]] = spans(~codes[places[is_whole]] >> LENGTH_BITS, lengths[is_whole])
    scaled = np.flatnonzero(np.strings.find(written, b"+") > 2)
    forms, inverse = np.unique(written[scaled], return_inverse=True)
    texts = [form.decode("latin-1") for form in forms.tolist()]
    whole = [int(float(t)) if _EXPONENT.fullmatch(t) and _is_whole_float(t) else -1 for t in texts]
    values = np.array(whole, np.int64)[inverse]
    codes[places[scaled[values >= 0]]] = values[values >= 0]
    return Edges(codes.reshape(-1, 2), edges.text)
