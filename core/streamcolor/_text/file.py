"""One open input, as formats see it."""

import contextlib
import copy
import functools
import re
from collections.abc import Callable, Collection, Iterator
from pathlib import PurePath
from typing import IO, Any, Self, cast

import numpy as np

from streamcolor._base.budget import MB, Budget
from streamcolor._base.errors import InputError
from streamcolor._base.kernel import Array
from streamcolor._labels.records import Edges
from streamcolor._labels.sequences import quote
from streamcolor._text.blocks import Text
from streamcolor._text.context import ReadContext
from streamcolor._text.decoding import Utf8Stream, decode_sample
from streamcolor._text.packed.archives import Unpacked, copy_to_disk
from streamcolor._text.raw import Bytes, RawFile
from streamcolor._text.rows import Dialect, PlainRows, TextRows

_HEAD = 1 << 16
_LONGEST_SAMPLE = 1 << 22
_PREAMBLE = re.compile(r"\s*(?:[#%]|c\s|c$|$)")
_DELIMITERS = {
    **dict.fromkeys(("tab", "\\t"), "\t"),
    **dict.fromkeys(("space", "whitespace", "\\s", "\\s+"), " "),
    **dict.fromkeys(("bar", "pipe"), "|"),
    "comma": ",",
    "semicolon": ";",
}


class InputFile:
    """A file or pipe, unpacked and decoded, to be read once from start to end.

    Read it either as text (`readline`, `lines`, `rows`, `edges`, in any mix) or as bytes
    (`read`, `seekable`). `head` and `sample` look ahead, and use nothing up.
    """

    blocks: range | None = None
    """The blocks to read, of those that the format's `cut_at` gave. None is all of them."""
    columns_read: Collection[int] | None = None
    """A format that needs only some columns sets them, from 0. Others may then hold errors."""

    def __init__(self, origin: RawFile, reading: ReadContext, member: str | None = None) -> None:
        raw_file, context = origin, reading
        self.name = raw_file.name
        """What messages call it."""
        self.options = context.options
        """`delimiter`, `header`, `columns`, `comment` and `ignore_counts`, as attributes."""
        self.budget = context.budget
        self.wants_lists = context.embedded_lists
        """Whether `Lists` records would be used."""
        self.shared = context.shared
        """A dict in which a format can note something for the later files of the same input."""
        self._context = context
        with contextlib.ExitStack() as stack:
            self._unpacked = unpacked = Unpacked(raw_file, context, member, stack)
            self._bytes, self._plain = unpacked.stream, unpacked.plain
            self.head: bytes = self._bytes.peek(_HEAD)
            """The first 64 KB, unpacked."""
            self._stack = stack.pop_all()
        self.base_name = PurePath(unpacked.name).name.lower()
        """Its name in lower case, without folders or an ending such as ".gz"."""
        self.folders = raw_file.folders
        """Those between the folder that the user named and this file."""
        self.container = unpacked.container
        """It is "workbook" for a sheet, which comes as text with tabs, and "npz" for SciPy's."""
        is_utf8 = raw_file.is_text or self.container == "workbook"
        self._encoding = "utf-8" if is_utf8 else self.options.encoding
        self._decoded: Utf8Stream | None = None
        self._started: Text | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._started = None
        self._stack.close()

    def error(self, problem: str, line: int | None = None) -> InputError:
        """An error to raise, which names this file and the line."""
        # A cell that only looks empty is the likely cause of whatever else seems wrong.
        cause = self._unpacked.unknown_cell(self.columns_read)
        return cause or InputError(f"{self._place(line)}: {problem}")

    def notice(self, message: str, line: int | None = None) -> None:
        """Tell the user of something that is no error."""
        self._context.notice(f"{self._place(line)}: {message}")

    def _place(self, line: int | None) -> str:
        return self.name if line is None else f"{self.name}, line {line}"

    @staticmethod
    def quote(text: object) -> str:
        """Text from the file, made short and safe to show in a message."""
        return quote(text)

    def comment_marks(self, *usual: str) -> tuple[str, ...]:
        """The marks of comments: those given here, unless `--comment` says otherwise."""
        mark = self.options.comment
        if mark is None:
            return usual
        return () if mark.strip().lower() in ("", "none", "off") else (mark.strip(),)

    @property
    def delimiter(self) -> str | None:
        """`--delimiter` as a character, with names such as "tab" undone. " " is any blanks."""
        given = self.options.delimiter
        if given is None:
            return "\t" if self.container == "workbook" else None
        return _DELIMITERS.get(given.lower(), given)

    @functools.cached_property
    def sample(self) -> list[str]:
        """The first lines, through any opening comments and some way on. Binary data ends it.

        Ask for it before reading.
        """
        size = _HEAD
        while True:
            data = self._bytes.peek(size)
            text = decode_sample(data, self._encoding, self._context.beside)
            lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
            whole = len(data) < size
            if not lines[-1] or (not whole and len(lines) > 1):
                lines.pop()
            enough = len(lines) > 8 and not _PREAMBLE.match(lines[-8])
            if whole or enough or len(text) < len(data) // 5 or size >= _LONGEST_SAMPLE:
                return lines
            size *= 4

    @property
    def _text(self) -> Text:
        if self._started is None:
            if self.container == "npz":
                raise self.error("this is a sparse matrix that SciPy saved, not text.")
            stream = Utf8Stream(self._bytes, self._encoding, self.notice, self._context.beside)
            self._decoded, self._started = stream, Text(stream, self._context, self.error)
        return self._started

    @property
    def line(self) -> int:
        """The number of the last line that was read."""
        return self._text.line

    @property
    def last_lines(self) -> list[str]:
        """Once all is read: the last few lines. The very last is empty after a line break."""
        tail = self._decoded.tail if self._decoded else b""
        return re.split(r"\r\n?|\n", tail.decode(errors="replace"))

    def readline(self) -> str | None:
        """The next line without its line break, or None at the end."""
        return self._text.readline()

    def lines(self) -> Iterator[str]:
        """The remaining lines, at the speed of Python. `line` has the number of each."""
        return iter(self.readline, None)

    def read_text(self) -> Iterator[str]:
        """The remaining text in pieces, for a format that has no lines."""
        return self._text.pieces()

    def rows(self, dialect: Dialect) -> Iterator[TextRows]:
        """The remaining lines, split into fields by compiled code, a block at a time."""
        return cast(Iterator[TextRows], self._scan(dialect, None))

    def edges(self, dialect: Dialect, plain: PlainRows) -> Iterator[Edges | TextRows]:
        """As `rows`, but a block of nothing but plain rows comes as `Edges`, much faster."""
        return self._scan(dialect, plain)

    def _scan(self, dialect: Dialect, plain: PlainRows | None) -> Iterator[Edges | TextRows]:
        return self._stack.enter_context(contextlib.closing(self._text.scan(dialect, plain)))

    def tally(self, *counts: int) -> Array | None:
        """Call it once, after the last row, with the counts that checks of the whole file need.

        The result has a row of them for each piece that the file was cut into. It is None
        while other pieces are unread, and the checks are then left to a later reading.
        """
        return np.array([counts], np.int64)

    def read(self, size: int) -> bytes:
        """The next bytes. Fewer than `size` come only at the end."""
        return self._bytes.read(size)

    def seekable(self) -> IO[bytes]:
        """All the bytes, with random access. A pipe or packed file is copied to disk first."""
        if self._plain is None:
            self._plain = copy_to_disk(self._bytes, self.name, self._context.scratch, self._stack)
        self._plain.seek(0)
        return self._plain

    def from_start(self) -> "InputFile":
        """One more reading of all the file, for a `with` block, as `seekable` allows it.

        A format that reads twice takes both readings from here.
        """
        again = copy.copy(self)
        again._bytes = Bytes(self.seekable().read)
        again._stack, again._started = contextlib.ExitStack(), None
        return again

    def _finish(self) -> None:
        """Read to the end of a packed file, where its checksum is."""
        while self._plain is None and self._bytes.read(_HEAD):
            pass
        if error := self._unpacked.unknown_cell(self.columns_read):
            raise error
        for remark in self._unpacked.remarks:
            self.notice(remark)


@contextlib.contextmanager
def open_file(
    path: Any, encoding: str | None = None, notice: Callable[[str], None] = lambda _message: None
) -> Iterator[InputFile]:
    """Open a file that goes with a graph, such as an order, unpacked and decoded as graphs are.

    `encoding` is the graph's. It applies only if this file is not UTF-8, and has no mark.
    """
    # Such a file is read beside a graph that has the budget, so it takes small blocks.
    context = ReadContext(budget=Budget(8 * MB), notice=notice, beside=encoding or "cp1252")
    with InputFile(RawFile(path), context) as file:
        yield file
        file._finish()
