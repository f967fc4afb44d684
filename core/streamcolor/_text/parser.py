"""One block of text at a time through the kernels, in buffers that are used again."""

from typing import NamedTuple

import numpy as np

from streamcolor._base.errors import UsageError
from streamcolor._base.kernel import Array
from streamcolor._base.wording import flag
from streamcolor._labels.records import Edges
from streamcolor._text import splitting
from streamcolor._text.pairs import read_short_pairs
from streamcolor._text.rows import LARGEST, Dialect, PlainRows, TextRows

# A small file is not worth compiling or loading a second kernel for.
_LARGE_BLOCK = 1 << 15


class Parsed(NamedTuple):
    """A block's whole rows. Line numbers count from the block's start."""

    content: Edges | TextRows
    num_lines: int
    rest: bytes = b""
    """From the start of a row whose quote is still open."""
    stray_quote: bool = False
    """Whether the next row is at fault."""


def _classes(dialect: Dialect) -> Array:
    classes = np.zeros(256, np.uint8)
    classes[list(b" \t\v\f\x1a")] = splitting.BLANK
    if dialect.numbers_follow:
        classes[list(b",;|:\"'[]{}()")] = splitting.PUNCTUATION
    if dialect.attributes:
        classes[ord("{")] = splitting.BRACE
    for mark in dialect.comments:
        classes[mark.encode()[0]] = splitting.MARK
    if delimiter := dialect.delimiter or ("," if dialect.numbers_follow else None):
        if len(delimiter.encode()) != 1 or delimiter in '"\r\n\0' or delimiter.isdigit():
            raise UsageError(
                f"{flag('delimiter')} takes one ASCII character that is no digit or quote, or "
                f"'tab' or 'space', not {delimiter!r}."
            )
        classes[ord(delimiter)] = splitting.DELIMITER
    classes[list(b"\r\n")] = splitting.BREAK
    return classes


def _marks(dialect: Dialect) -> Array:
    encoded = [mark.encode() for mark in dialect.comments]
    if any(len(mark) > 8 for mark in encoded):
        raise UsageError(f"{flag('comment')} takes a mark of at most 8 bytes, or 'none'.")
    rows = [((1 << 8 * len(mark)) - 1, int.from_bytes(mark, "little")) for mark in encoded]
    return np.array(rows, np.uint64).reshape(-1, 2)


class Parser:
    """What `parse` returns is valid until it is called again."""

    def __init__(self, dialect: Dialect, plain: PlainRows | None) -> None:
        self._quoting = dialect.quoting
        self._classes, self._marks = _classes(dialect), _marks(dialect)
        delimited = dialect.delimiter is not None
        trailing = LARGEST if dialect.trailing_comments is None else dialect.trailing_comments
        rules = [delimited, dialect.quoting, dialect.numbers_follow, dialect.keep_empty, trailing]
        self._rules = np.array([*rules, delimited and dialect.keep_last], np.int64)
        self._shape = None
        if plain is not None and not any(mark[0].isdigit() for mark in dialect.comments):
            extra = -1 if plain.extra is None else plain.extra
            shape = [delimited, ord(plain.prefix or "\0"), plain.skip, extra, max(plain.lowest, 0)]
            self._shape = np.array([*shape, *plain.highest], np.int64)
        # Whether to try `read_short_pairs`. Once a block fails it, this parser stops trying.
        self._bare = plain is not None and not (plain.prefix or plain.skip or plain.extra)
        self._text = np.zeros(0, np.uint8)
        self._codes = self._offsets = self._lines = self._comments = np.zeros(0, np.int64)

    def _load(self, block: bytes) -> None:
        end = len(block)
        # The room for one very long line is given back.
        if not end + splitting.PADDING <= len(self._text) <= 2 * end + (1 << 20):
            size = end + min(end // 8, 1 << 12) + splitting.PADDING
            self._text = np.empty(size, np.uint8)
            self._codes = np.empty(size // 2 + splitting.PADDING, np.int64)
        self._text[:end] = np.frombuffer(block, np.uint8)
        self._text[end : end + splitting.PADDING] = 0

    def parse(self, block: bytes) -> Parsed:
        self._load(block)
        if (count := self._read_short_pairs(block)) >= 0:
            return Parsed(Edges(self._codes[:count].reshape(-1, 2)), count // 2)
        if self._shape is not None and self._may_be_pairs(block, prefix=self._shape[1]):
            count, num_lines = splitting.scan_pairs(
                self._text, len(block), self._classes, self._shape, self._codes
            )
            if count >= 0:
                return Parsed(Edges(self._codes[:count].reshape(-1, 2)), num_lines)
        return self._split(block)

    def _may_be_pairs(self, block: bytes, prefix: int) -> bool:
        """A file of names begins with a letter, and so never has `scan_pairs` compiled."""
        if block[:1].isalpha() and block[0] != prefix:
            return False
        return not (self._quoting and b'"' in block)

    def _read_short_pairs(self, block: bytes) -> int:
        if self._shape is None or not self._bare or len(block) < _LARGE_BLOCK:
            return -1
        delimited, *_, lowest, highest_first, highest_second = self._shape.tolist()
        separator = (block[:16].lstrip(b"0123456789") or b"0")[0]
        if self._classes[separator] != (splitting.DELIMITER if delimited else splitting.BLANK):
            return -1
        highest = min(highest_first, highest_second)
        count = read_short_pairs(self._text, len(block), separator, lowest, highest, self._codes)
        self._bare = count >= 0
        return count

    def _split(self, block: bytes) -> Parsed:
        while True:
            if not len(self._offsets):
                self._make_room(min(len(block) // 8, 1 << 16) + 1, 64)
            status, used, num_lines, rows, comments, trailing = splitting.split_rows(
                self._text,
                len(block),
                self._classes,
                self._marks,
                self._rules,
                self._codes,
                self._offsets,
                self._lines,
                self._comments,
            )
            if status != splitting.FULL:
                break
            if comments == len(self._comments):
                self._make_room(len(self._lines), 8 * comments)
            elif rows == len(self._lines):
                self._make_room(2 * rows, len(self._comments))
            else:
                self._codes = np.empty(2 * len(self._codes), np.int64)
            self._load(block)  # Doubled quotes were undone in place.
        content = TextRows(
            self._codes[: self._offsets[rows]],
            self._offsets[: rows + 1],
            self._lines[:rows],
            self._text,
            self._comments[:comments],
            trailing,
        )
        if status == splitting.STRAY_QUOTE:
            return Parsed(content, num_lines, stray_quote=True)
        return Parsed(content, num_lines, block[used:])

    def _make_room(self, rows: int, comments: int) -> None:
        self._offsets, self._lines = np.empty(rows + 1, np.int64), np.empty(rows, np.int64)
        self._comments = np.empty(comments, np.int64)
