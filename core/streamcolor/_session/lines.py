"""The line protocol of `streamcolor live`."""

import codecs
import json
import re
from collections.abc import Callable, Iterator
from typing import IO, Any

import numpy as np

from streamcolor._base.errors import InputError, UsageError
from streamcolor._base.signals import uninterrupted
from streamcolor._session import entries
from streamcolor._session.journal import Journal
from streamcolor._session.session import Session

_READ_SIZE = 1 << 16
_LONGEST_LINE = 1 << 12
_COLORS_A_WRITE = 1 << 14
# A run of plain edge lines, which is parsed and added as one batch, or else any one line.
_NEXT = re.compile(rb"((?:\d{1,10}[ \t]\d{1,10}\r?\n){8,}+)|.*\n")


class LineProtocol:
    """Reads lines of updates and of questions, and writes a line for each question."""

    def __init__(
        self,
        session: Session,
        answers: IO[str],
        complain: Callable[[str], None],
        journal: Journal | None = None,
    ) -> None:
        self._session, self._answers, self._complain = session, answers, complain
        self._journal = journal
        self._line = self.bad_lines = self.questions = 0
        self._has_sizes = session.max_degree is not None
        # A session that Python saved may have labels that are not text. A line spells them.
        labels = () if self._has_sizes else session._graph.labels
        self._spelled = {str(one): one for one in labels if not isinstance(one, str | None)}
        for label in labels if self._spelled else ():
            if isinstance(label, str):
                self._spelled.pop(label, None)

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
        lines = self._lines_in(matches)
        try:
            while (question := self._up_to_question(lines)) is not None:
                self._answer(question)
        finally:
            # What has been read cannot be read again, so its updates are kept come what may.
            while self._session._driver.failure is None and self._up_to_question(lines):
                pass
        if self._journal is not None:
            self._journal.write()

    def _lines_in(self, matches: Iterator[re.Match[bytes]]) -> Iterator[bytes]:
        """The lines that could not be taken as a batch."""
        for match in matches:
            if match[1] is None or not self._has_sizes or not self._take_edges(match[1]):
                yield from match[0].split(b"\n")[:-1]

    def _up_to_question(self, lines: Iterator[bytes]) -> entries.Entry | None:
        """Take lines up to the next that asks something, and return that."""
        with uninterrupted():
            for line in lines:
                self._line += 1
                try:
                    if (entry := self._entry_in(line)) is None:
                        continue
                    if entry[0] == "?":
                        for label in entry[1:]:
                            self._session._vertices.number(label)
                        return entry
                    self._apply(entry)
                except (InputError, UsageError) as error:
                    self.bad_lines += 1
                    self._complain(
                        f"standard input, line {self._line}: {error} The line was skipped."
                    )
        return None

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

    def _entry_in(self, line: bytes) -> entries.Entry | None:
        if line.lstrip().startswith(b"#"):
            return None
        if len(line) > _LONGEST_LINE:
            raise InputError(f"it is longer than {_LONGEST_LINE:,} bytes.")
        if not line.strip():
            return None
        if self._has_sizes:
            return entries.numbered_entry(line)
        sign, *labels = entries.labelled_entry(line)
        return sign, *(map(self._label_for, labels) if self._spelled else labels)

    def _label_for(self, text: str) -> Any:
        return self._spelled.get(text, text)

    def _apply(self, entry: entries.Entry) -> None:
        entries.apply(self._session, entry)
        if self._journal is not None:
            self._journal.add(entry)

    def _answer(self, question: entries.Entry) -> None:
        asks_changes = len(question) == 1 and not self._has_sizes
        if self._journal is not None:
            if asks_changes:
                with uninterrupted():
                    self._apply((entries.OFFER,))
            self._journal.commit()
        self.questions += 1
        if asks_changes:
            self._print_changes()
            return
        if len(question) > 1:
            self._answers.write(str(self._session.color_of(question[1])))
        else:
            colors = self._session.query().colors
            for start in range(0, len(colors), _COLORS_A_WRITE):
                some = " ".join(map(str, colors[start : start + _COLORS_A_WRITE].tolist()))
                self._answers.write(f" {some}" if start else some)
        self._answers.write("\n")
        self._answers.flush()

    def _print_changes(self) -> None:
        with uninterrupted():
            changes = self._session.changes()
            try:
                spelled = {str(label): color for label, color in changes.items()}
                self._answers.write(json.dumps(spelled) + "\n")
                self._answers.flush()
            except BaseException:
                vertices = self._session._vertices
                vertices.changes.take_back(map(vertices.number, changes))
                raise
            if self._journal is not None:
                self._journal.add((entries.TOLD,))
