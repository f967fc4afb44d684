"""Labels as int64 *codes*, the form in which compiled code handles them.

A code that is not negative is that integer itself. A negative one is a span of the UTF-8 text
that goes with it. The text "12" and the integer 12 are one label.
"""

from collections.abc import Iterable

import numpy as np

from streamcolor._base.kernel import Array

LENGTH_BITS = 28

LENGTH_MASK = (1 << LENGTH_BITS) - 1

MAX_LABEL_BYTES = 1 << 16

NO_TEXT = np.zeros(0, np.uint8)


def spans(starts: Array, lengths: Array) -> Array:
    """The codes of the labels `text[start : start + length]`.

    A code that is not negative is that integer itself. A negative one is such a span of UTF-8.
    """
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


_WIDEST_INTEGER = 20


def encode_integers(values: Array) -> tuple[Array, Array]:
    """The codes, in the same shape, and the text for an array of any integer type."""
    codes = values.astype(np.int64, order="C")
    if not codes.size or codes.min() >= 0:
        return codes, NO_TEXT
    # Negative numbers, and unsigned ones from 2^63 up, travel as text.
    outside = codes < 0
    written = values[outside].astype(f"S{_WIDEST_INTEGER}")
    codes[outside] = spans(np.arange(len(written)) * _WIDEST_INTEGER, np.char.str_len(written))
    return codes, written.view(np.uint8)
