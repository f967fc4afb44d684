"""Text cut into blocks of whole lines, which are parsed on threads and given out in order."""

import codecs
import collections
import contextlib
import functools
import re
from collections.abc import Callable, Generator, Iterator

from streamcolor._base.budget import format_size
from streamcolor._base.errors import InputError, StreamColorError
from streamcolor._labels.records import Edges
from streamcolor._text.buffers import MAX_LINE, MAX_LONG_LINE, Plan, plan
from streamcolor._text.context import ReadContext
from streamcolor._text.decoding import TextFault, Utf8Stream
from streamcolor._text.rows import Dialect, PlainRows, TextRows

_BREAK = re.compile(rb"\r\n?|\n")
_QUOTE_ADVICE = 'A label that begins with a quote must itself be quoted, like """this"" one".'


class Text:
    """UTF-8 text, and the number of the last line that was given out."""

    def __init__(
        self, stream: Utf8Stream, context: ReadContext, error: Callable[[str, int], InputError]
    ) -> None:
        self.line = 0
        self._stream, self._budget, self._error = stream, context.budget, error
        self._plan: Plan = plan(context)
        self._block, self._at = b"", 0
        self._tail = b""

    def _next_block(self, limit: int, open_row: bytes = b"") -> bytes:
        """Whole lines, or nothing at the end. They follow `open_row`, and at least double it."""
        if self._at < len(self._block):
            block, self._block, self._at = self._block[self._at :], b"", 0
            return block
        size = self._plan.block_size
        pieces, held = [open_row, self._tail], len(open_row) + len(self._tail)
        wanted, cut = max(size, 2 * len(open_row)), None
        self._tail = b""
        while cut is None or held < wanted:
            try:
                piece = self._stream.read(min(wanted - held, size) if held < wanted else size)
            except TextFault:
                if cut is None:
                    raise
                break
            if not piece:
                ends = b"".join(pieces)
                if len(ends) == len(open_row):
                    return b""
                return ends if ends.endswith((b"\n", b"\r")) else ends + b"\n"
            # A CR at the very end may be the first half of a CRLF.
            last = piece.rfind(b"\n")
            if (last := max(last, piece.rfind(b"\r", last + 1, -1))) >= 0:
                cut = held + last + 1
            elif pieces[-1].endswith(b"\r"):
                cut = held
            pieces.append(piece)
            held += len(piece)
            if cut is None or open_row:
                self._check_length(held if cut is None else len(open_row), limit, bool(open_row))
        if (inside := cut - (held - len(pieces[-1]))) >= 0:
            # As usual the cut is in the last piece, so the block is copied only once.
            self._tail = pieces[-1][inside:]
            return b"".join([*pieces[:-1], memoryview(pieces[-1])[:inside]])
        data = b"".join(pieces)
        self._tail = data[cut:]
        return data[:cut]

    def _check_length(self, length: int, limit: int, quoted: bool) -> None:
        if length > limit and quoted:
            raise TextFault(f"a quote opens here, and is not closed within {format_size(limit)}.")
        if length > limit:
            raise TextFault(f"this line is longer than the limit of {format_size(limit)}.")
        if length > 2 * self._plan.block_size + (1 << 12):
            # A long line needs about 12 times its length, for copies of its text, its label
            # codes and its edges.
            what = "a quoted field, or a quote left open," if quoted else "a line"
            if self._budget.given and 12 * length > self._budget.total and not quoted:
                length += self._rest_of_line(limit - length)
            try:
                self._budget.require_so_far(12 * length, f"{what} of {format_size(length)}")
            except StreamColorError as error:
                raise TextFault(str(error)) from None

    def _rest_of_line(self, most: int) -> int:
        """Measure the rest of a line that will be refused, so that the advice covers it all."""
        length = 0
        with contextlib.suppress(TextFault):
            while length < most and (piece := self._stream.read(self._plan.block_size)):
                length += len(piece)
                if _BREAK.search(piece):
                    break
        return length

    def readline(self) -> str | None:
        if self._at == len(self._block):
            try:
                self._block, self._at = self._next_block(MAX_LINE), 0
            except TextFault as fault:
                raise self._error(str(fault), self.line + 1) from None
        if (found := _BREAK.search(self._block, self._at)) is None:
            return None
        line, self._at = self._block[self._at : found.start()], found.end()
        self.line += 1
        return line.decode().removeprefix("\ufeff")

    def pieces(self) -> Iterator[str]:
        decode = codecs.getincrementaldecoder("utf-8")().decode
        piece = self._block[self._at :] + self._tail
        self._block, self._at, self._tail = b"", 0, b""
        try:
            while piece := piece or self._stream.read(self._plan.block_size):
                yield decode(piece)
                self.line += piece.count(b"\n")
                piece = b""
        except TextFault as fault:
            raise self._error(str(fault), self.line + 1) from None

    def scan(
        self, dialect: Dialect, plain: PlainRows | None
    ) -> Generator[Edges | TextRows, None, None]:
        from streamcolor._text.parser import Parsed, Parser

        limit = MAX_LONG_LINE if dialect.long_lines else MAX_LINE
        idle = [Parser(dialect, plain) for _ in range(self._plan.depth)]
        busy: collections.deque[tuple[Parser, Callable[[], Parsed]]] = collections.deque()
        # A quoted field may run on into the next block, which therefore waits for this one.
        quoted: Callable[[], Parsed] | None = None
        ended, fault, pool, first = False, None, None, True
        with contextlib.ExitStack() as stack:
            while True:
                while idle and not ended:
                    open_row = quoted().rest if quoted else b""
                    try:
                        block = self._next_block(limit, open_row)
                        if open_row and not block:
                            raise TextFault(f"a quote opens and is never closed. {_QUOTE_ADVICE}")
                    except (TextFault, InputError) as error:
                        block, fault = b"", error
                    if ended := not block:
                        break
                    parser = idle.pop()
                    result = functools.cache(functools.partial(parser.parse, block))
                    if self._plan.threads and not first:
                        if pool is None:
                            from concurrent.futures import ThreadPoolExecutor

                            pool = stack.enter_context(ThreadPoolExecutor(self._plan.threads))
                        result = pool.submit(parser.parse, block).result  # type: ignore[assignment]
                    quoted = result if dialect.quoting and b'"' in block else None
                    busy.append((parser, result))
                    first = False
                if not busy:
                    break
                parser, finished = busy.popleft()
                parsed = finished()
                if isinstance(parsed.content, TextRows):
                    parsed.content.lines[:] += self.line
                    parsed.content.comment_lines[:] += self.line
                self.line += parsed.num_lines
                yield parsed.content
                if parsed.stray_quote:
                    problem = f"a quoted field is followed by more text. {_QUOTE_ADVICE}"
                    raise self._error(problem, self.line + 1)
                idle.append(parser)
        if isinstance(fault, TextFault):
            raise self._error(str(fault), self.line + 1)
        if fault is not None:
            raise fault
