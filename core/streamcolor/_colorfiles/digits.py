"""Rows of integers as text, by table look-up, so that writing loads no kernel."""

import functools

import numpy as np

from streamcolor._base.kernel import Array

_BASE = 10_000


@functools.cache
def _table() -> Array:
    """Four digits a word: without leading zeros, with them, and with a lone 0 left out."""
    numbers = np.arange(_BASE)[:, None]
    powers = np.array([1000, 100, 10, 1])
    padded = (numbers // powers % 10 + ord("0")).astype(np.uint8)
    blank = padded * (numbers >= powers)
    bare = blank.copy()
    bare[0, -1] = ord("0")
    return np.stack([bare, padded, blank, padded]).view(np.uint32).reshape(2, 2 * _BASE)


def format_rows(*pieces: bytes | Array) -> bytes:
    """Join, row by row, constants of at most four bytes and columns of non-negative integers."""
    words: list[Array] = []
    for piece in pieces:
        if isinstance(piece, bytes):
            words.append(np.frombuffer(piece.ljust(4, b"\0"), np.uint32))
        else:
            words.extend(reversed(_words(piece)))
    rows = np.empty((max(map(len, words)), len(words)), np.uint32)
    for column, word in enumerate(words):
        rows[:, column] = word
    return rows.tobytes().translate(None, b"\0")


def _words(numbers: Array) -> list[Array]:
    """The digits in groups of four, the lowest group first, with NUL for what is not shown."""
    lowest, higher = _table()
    words: list[Array] = []
    while numbers.max() >= _BASE:
        rest = numbers // _BASE
        group = numbers - (rest - (rest > 0)) * _BASE
        words.append((higher if words else lowest).take(group))
        numbers = rest
    return [*words, (higher if words else lowest).take(numbers)]
