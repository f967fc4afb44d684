"""The line protocol of `streamcolor live`."""

import codecs
import re
from collections.abc import Callable, Iterator
from typing import IO, Any

import numpy as np

from streamcolor._base.errors import InputError
from streamcolor._base.signals import uninterrupted
from streamcolor._labels.sequences import quote
from streamcolor._session.journal import Journal
from streamcolor._session.session import Session

_READ_SIZE = 1 << 16
_LONGEST_LINE = 1 << 12
_COLORS_A_WRITE = 1 << 14
# A run of plain edge lines, which is parsed and added as one batch, or else any one line.
_NEXT = re.compile(rb"((?:\d{1,10}[ \t]\d{1,10}\r?\n){8,}+)|.*\n")
_INTEGER = re.compile(rb"[-+]?\d{1,100}")


class LineProtocol:
    """Reads "u v" and "?" lines, and writes a line of colors for each "?"."""

    def __init__(
        self,
        session: Session,
        answers: IO[str],
        complain: Callable[[str], None],
        journal: Journal | None = None,
    ) -> None:
        self._session, self._answers, self._complain = session, answers, complain
        self._journal = journal
        self._line = self.bad_lines = 0

    def serve(self, source: Any) -> None:
        """Act on each line as soon as it is whole, until the end of `source`."""
        unfinished = b""
        while data := source.read1(_READ_SIZE):
            whole, newline, rest = (unfinished + data).rpartition(b"\n")
            self._take(whole + newline)
            unfinished = rest[: _LONGEST_LINE + 1]
        if unfinished:
            self._take(unfinished + b"\n")

    def _take(self, text: bytes) -> None:
        matches = _NEXT.finditer(text if self._line else text.removeprefix(codecs.BOM_UTF8))
        try:
            while self._up_to_query(matches):
                self._answer()
        finally:
            # What has been read cannot be read again, so its edges are kept come what may.
            while self._session._why_unusable() is None and self._up_to_query(matches):
                pass
        if self._journal is not None:
            self._journal.write()

    def _up_to_query(self, matches: Iterator[re.Match[bytes]]) -> bool:
        """Take lines up to the next "?", and say whether there was one."""
        with uninterrupted():
            for match in matches:
                if match[0].strip() == b"?" and len(match[0]) <= _LONGEST_LINE:
                    self._line += 1
                    return True
                if match[1] is None or not self._take_edges(match[1]):
                    for line in match[0].split(b"\n")[:-1]:
                        self._take_line(line)
        return False

    def _take_edges(self, text: bytes) -> bool:
        edges = np.fromstring(text, np.int64, sep=" ").reshape(-1, 2)
        try:
            self._session.add_edges(edges)
        except InputError:
            return False
        if self._journal is not None:
            self._journal.add_edges(edges)
        self._line += len(edges)
        return True

    def _take_line(self, line: bytes) -> None:
        self._line += 1
        words = line.split()
        try:
            if words and words[0].startswith(b"#"):
                return
            if len(line) > _LONGEST_LINE:
                raise InputError(f"it is longer than {_LONGEST_LINE:,} bytes.")
            if len(words) == 2 and all(map(_INTEGER.fullmatch, words)):
                u, v = map(int, words)
                self._session.add_edge(u, v)
                if self._journal is not None:
                    self._journal.add_edge(u, v)
            elif words:
                found = quote(line.strip().decode(errors="replace"))
                raise InputError(f'expected two vertex numbers or "?", found {found}.')
        except InputError as error:
            self.bad_lines += 1
            self._complain(f"standard input, line {self._line}: {error} The line was skipped.")

    def _answer(self) -> None:
        if self._journal is not None:
            self._journal.commit()
        colors = self._session.query().colors
        for start in range(0, len(colors), _COLORS_A_WRITE):
            some = " ".join(map(str, colors[start : start + _COLORS_A_WRITE].tolist()))
            self._answers.write(f" {some}" if start else some)
        self._answers.write("\n")
        self._answers.flush()
