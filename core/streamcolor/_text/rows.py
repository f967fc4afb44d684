"""How to split lines into fields, and the result."""

import functools

import attrs
import numpy as np

from streamcolor._base.kernel import Array
from streamcolor._labels.codes import LENGTH_BITS, LENGTH_MASK, decode_label

LARGEST = 2**63 - 1


@attrs.frozen(kw_only=True)
class Dialect:
    """The rules by which `InputFile.rows` splits lines."""

    delimiter: str | None = None
    """One ASCII character, around which spaces are trimmed. None is any run of spaces and tabs."""
    comments: tuple[str, ...] = ()
    """The marks that make a line a comment, when they begin it."""
    trailing_comments: int | None = None
    """After this many fields, one that begins with a mark ends the row."""
    attributes: bool = False
    """Whether a field there that begins with "{" ends the row too."""
    quoting: bool = False
    """Whether a field may stand in double quotes, as in CSV."""
    numbers_follow: bool = False
    """Whether any run of spaces, punctuation and brackets splits the fields after the first."""
    keep_empty: bool = False
    """Whether an empty line is a row, with no fields."""
    long_lines: bool = False
    """Whether a line may be as long as a vertex's neighbors are many."""
    keep_last: bool = False
    """Whether the empty fields at the end of a row count, if the row has any other."""


@attrs.frozen(kw_only=True)
class PlainRows:
    """The shape of the rows that `InputFile.edges` turns into edges at full speed."""

    prefix: str = ""
    """A letter that begins each, as a field of its own."""
    skip: int = 0
    """The integer fields before the two ends."""
    extra: int | None = 0
    """The fields after them. None allows anything."""
    lowest: int = 0
    highest: tuple[int, int] = (LARGEST, LARGEST)
    """The bounds on the first end and on the second."""


@attrs.frozen(eq=False, slots=False)
class TextRows:
    """A block of lines, split. Row i is `codes[offsets[i]:offsets[i+1]]`, from `lines[i]`.

    The arrays are int64, and valid until the next block. Comments are left out, and so are the
    empty fields at the end of a row, unless the dialect keeps them.
    """

    codes: Array
    offsets: Array
    lines: Array
    text: Array
    comment_lines: Array
    """The numbers of the lines that were skipped as comments."""
    trailing_comments: int
    """How many rows ended in a comment."""

    def __len__(self) -> int:
        return len(self.lines)

    @functools.cached_property
    def widths(self) -> Array:
        """The number of fields in each row."""
        return np.diff(self.offsets)

    def column(self, index: int) -> Array:
        """The codes in one column, which every row must have."""
        codes: Array = self.codes[self.offsets[:-1] + index]
        return codes

    def field(self, code: int) -> str:
        """The text of one code."""
        return str(decode_label(code, self.text))

    def row(self, index: int) -> list[str]:
        """The fields of one row."""
        codes = self.codes[self.offsets[index] : self.offsets[index + 1]]
        return [self.field(code) for code in codes.tolist()]

    def line_of(self, position: int) -> int:
        """The line that holds `codes[position]`."""
        return int(self.lines[np.searchsorted(self.offsets, position, "right") - 1])

    def select(self, keep: Array) -> "TextRows":
        """The rows that a boolean array marks."""
        if keep.all():
            return self
        widths = self.widths
        return attrs.evolve(
            self,
            codes=self.codes[np.repeat(keep, widths)],
            offsets=np.concatenate([[0], np.cumsum(widths[keep])]),
            lines=self.lines[keep],
        )

    def lengths(self, codes: Array) -> Array:
        """The bytes in each field of text, and -1 for each integer."""
        # Without a branch, since integers and text may alternate at random.
        lengths: Array = ~codes & LENGTH_MASK
        lengths |= ~(codes >> 63)
        return lengths

    def equal(self, codes: Array, word: str) -> Array:
        """Which codes are this text, which must not be a plain integer."""
        wanted = word.encode()
        found = np.flatnonzero(self.lengths(codes) == len(wanted))
        for place, byte in enumerate(wanted):
            found = found[self.text[(~codes[found] >> LENGTH_BITS) + place] == byte]
        matches = np.zeros(len(codes), bool)
        matches[found] = True
        return matches

    def integers(self, codes: Array) -> Array:
        """Flat codes as numbers, "007" as 7. What is not digits alone stays negative."""
        if not len(codes) or codes.min() >= 0:
            return codes
        found = np.flatnonzero((codes < 0) & ((~codes & LENGTH_MASK) <= 18))
        starts, lengths = ~codes[found] >> LENGTH_BITS, ~codes[found] & LENGTH_MASK
        values, valid = np.zeros(len(found), np.int64), lengths > 0
        for place in range(int(lengths.max(initial=0))):
            inside = place < lengths
            digits = self.text[starts + place * inside] - np.uint8(ord("0"))
            valid &= digits < 10
            values = np.where(inside, values * 10 + digits, values)
        numbers = codes.copy()
        numbers[found[valid]] = values[valid]
        return numbers
