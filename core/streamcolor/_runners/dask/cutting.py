"""Cutting a file into pieces that are read apart, and mean together what the file means.

A piece of text is read as a file of its own: the file's preamble, and then the piece's lines.
Its `head` and `sample` are those of the whole file, so every piece gets the same format, header,
delimiter and encoding. Whether a cut fell inside a quoted field shows only afterwards, when the
piece before it ends with a quote open. `reading.py` then has the rest read without cuts.
"""

import codecs
import contextlib
import functools
import itertools
import re
from collections.abc import Iterator, Sequence
from typing import IO, Any, NamedTuple

import attrs
import numpy as np

from streamcolor._base.errors import StreamColorError
from streamcolor._base.kernel import Array
from streamcolor._input.detection import Chosen, Detector, selected_format
from streamcolor._text.context import ReadContext
from streamcolor._text.file import InputFile
from streamcolor._text.raw import Bytes, RawFile
from streamcolor._text.rows import Dialect, PlainRows

BYTES_AN_EDGE = 8
_WINDOW = 1 << 16
_LONGEST_PREAMBLE = 1 << 22
# In these, the bytes of CR and LF are never part of another character, and no line changes how
# the next is decoded.
_BYTEWISE = re.compile(
    r"utf-8(-sig)?|ascii|cp(125\d|437|85\d|86\d|874|932|949|950)|iso8859-\d+|mac-\w+|koi8-\w"
    r"|shift_jis|euc_(jp|kr)|gb(k|2312|18030)|big5"
)


class Lines(NamedTuple):
    """The lines that begin from byte `start` up to byte `stop`."""

    start: int
    stop: int
    body: int
    """The byte at which the preamble ends."""
    unit: str
    """The NumPy type of the text's code units."""
    skipped: int = 0
    """The lines between the preamble and `start`, if they are known."""
    follows_utf8: bool = False
    """Whether those lines have shown that a file with no declared encoding is UTF-8."""


@attrs.frozen
class Piece:
    file: RawFile
    part: Lines | range | None = None
    """A range is of the format's blocks, and None is the whole file."""
    tallies: Array | None = None
    """What all the pieces counted, for the empty piece that makes the checks of the whole."""
    lead: RawFile | None = None
    """The input's first file with the same ending, if that is another."""


def choose_format(file: InputFile, context: ReadContext) -> Chosen:
    return selected_format(context.options) or Detector(context.notice).detect(file)


def cut(raw_file: RawFile, context: ReadContext, size: int) -> list[Piece]:
    """Pieces of about `size` bytes of text or of edges, or else the whole file as one."""
    parts: Sequence[Lines | range] = []
    # What is wrong with a file is reported by its reading, in its turn among the files.
    with (
        contextlib.suppress(StreamColorError),
        _Preamble(raw_file.on_another_machine(), context) as file,
    ):
        # Packed bytes can be read only in order.
        is_plain = file._plain is not None and not file.container
        if is_plain and hasattr(plugin := choose_format(file, context).plugin, "cut_at"):
            places = plugin.cut_at(file)
            if isinstance(places, str):
                parts = _cut_lines(file, plugin, size)
            elif places is not None:
                parts = _group_blocks(places, max(1, size // BYTES_AN_EDGE))
    return [Piece(raw_file, part) for part in parts] if len(parts) > 1 else [Piece(raw_file)]


def _group_blocks(edges: Sequence[int], most: int) -> list[range]:
    bounds, held = [0], 0
    for block, count in enumerate(edges):
        if held and held + count > most:
            bounds.append(block)
            held = 0
        held += count
    return list(itertools.starmap(range, itertools.pairwise([*bounds, len(edges)])))


class _ReachedRows(Exception):
    pass


class _Preamble(InputFile):
    def _scan(self, dialect: Dialect, plain: PlainRows | None) -> Any:
        raise _ReachedRows


def _cut_lines(file: _Preamble, plugin: Any, size: int) -> list[Lines]:
    unit, mark = _code_unit(file.head, file._text._stream._encoding)
    if unit is None or file._plain is None:
        return []
    try:
        for _ in plugin.read(file):
            pass
    except _ReachedRows:
        starts = itertools.chain([mark], _line_starts(file._plain, unit, 0, _LONGEST_PREAMBLE))
        if (body := next(itertools.islice(starts, file.line, None), None)) is not None:
            length = file._plain.seek(0, 2) - body
            count = max(1, -(-length // size))
            bounds = [body + length * number // count for number in range(count + 1)]
            return [Lines(*ends, body, unit) for ends in itertools.pairwise(bounds)]
    return []


def _code_unit(head: bytes, encoding: str | None) -> tuple[str | None, int]:
    """The type of the code units, if the text can be cut, and the bytes in its mark."""
    if encoding is None or _BYTEWISE.fullmatch(encoding):
        return "u1", len(codecs.BOM_UTF8) * head.startswith(codecs.BOM_UTF8)
    for bits, (order, sign) in itertools.product((16, 32), [("le", "<"), ("be", ">")]):
        name = f"utf-{bits}-{order}"
        has_mark = head.startswith("\ufeff".encode(name))
        if encoding == name or (encoding == f"utf-{bits}" and has_mark):
            return f"{sign}u{bits // 8}", bits // 8 * has_mark
    return None, 0


def _line_starts(file: IO[bytes], unit: str, start: int, stop: int | None) -> Iterator[int]:
    """The places after line breaks, from byte `start` to somewhat past `stop`."""
    width = np.dtype(unit).itemsize
    at = max(0, -(-start // width) - 1) * width
    while stop is None or at < stop:
        file.seek(at)
        # One more unit shows whether a CR at the window's end is half of a CRLF.
        data = file.read(_WINDOW + width)
        if not len(units := np.frombuffer(data, unit, len(data) // width)):
            return
        is_break = (units == ord("\n")) | (units == ord("\r"))
        is_break[:-1] &= (units[:-1] != ord("\r")) | (units[1:] != ord("\n"))
        yield from (at + width * (np.flatnonzero(is_break[: _WINDOW // width]) + 1)).tolist()
        at += _WINDOW


def _bytes_of(file: IO[bytes], lines: Lines) -> Iterator[bytes]:
    start, stop, body, unit = lines[:4]
    if start > body:
        start = next(_line_starts(file, unit, start, stop), stop)
    if start < stop:
        stop = next(_line_starts(file, unit, stop, None), file.seek(0, 2))
    for at, end in (0, body), (start, stop):
        file.seek(at)
        while at < end:
            if not (data := file.read(min(end - at, 1 << 19))):
                raise OSError("it has become shorter")
            at += len(data)
            yield data


class PieceFile(InputFile):
    """A piece, as its format sees it. It keeps what the format says, for the client to join."""

    def __init__(self, piece: Piece, context: ReadContext) -> None:
        self._piece = piece
        self._origin = piece.file.on_another_machine()
        super().__init__(self._origin, context, context.options.member)
        self.counts: tuple[int, ...] | None = None
        self.row_notices: list[tuple[str, int]] = []
        """Those that name one of the piece's lines, whose true number is not known yet."""
        self._preamble: int | None = None
        if isinstance(piece.part, range):
            self.blocks = piece.part

    @property
    def _text(self) -> Any:
        lines = self._piece.part
        if self._started is not None or not isinstance(lines, Lines):
            return super()._text
        # The decoder is chosen by the file's true start, and then fed the piece.
        text = super()._text
        _, file = RawFile(self._origin).open(self._stack)
        assert file is not None
        text._stream._source = Bytes(functools.partial(self._pull, _bytes_of(file, lines)))
        if lines.follows_utf8:
            text._stream._encoding = "utf-8"
        return text

    def _pull(self, pieces: Iterator[bytes], _size: int) -> bytes:
        try:
            return next(pieces, b"")
        except OSError as error:
            raise self.error(f"cannot read it: {error.strerror or error}.") from error

    def _scan(self, dialect: Dialect, plain: PlainRows | None) -> Any:
        if isinstance(self._piece.part, Lines):
            self._preamble = self.line
            self._text.line += self._piece.part.skipped
        return super()._scan(dialect, plain)

    def notice(self, message: str, line: int | None = None) -> None:
        if (
            line is None
            or self._preamble is None
            or line <= self._preamble
            or self._piece.tallies is not None
        ):
            super().notice(message, line)
        else:
            self.row_notices.append((message, line - self._skipped))

    def tally(self, *counts: int) -> Array | None:
        if self._piece.part is None:
            return super().tally(*counts)
        self.counts = counts
        return self._piece.tallies

    @property
    def _skipped(self) -> int:
        return self._piece.part.skipped if isinstance(self._piece.part, Lines) else 0

    def ending(self) -> "Ending":
        """Call it when the format has read to the end."""
        self._finish()
        self._origin.confirm()
        if self._preamble is None:
            return Ending(self.counts)
        lines = self.line - self._preamble - self._skipped
        return Ending(self.counts, lines, self._text._stream._encoding, self.row_notices)


class Ending(NamedTuple):
    """What a piece has shown that matters to the pieces after it."""

    counts: tuple[int, ...] | None = None
    lines: int = 0
    encoding: str | None = None
    """None if the file declares none, and the piece is all ASCII."""
    row_notices: Sequence[tuple[str, int]] = ()
