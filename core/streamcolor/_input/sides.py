"""Noticing that a table's two columns share no label, so that its graph needs only two colors.

That is seldom the graph that the user meant: `student,exam` is a timetable's list of enrolments.
"""

from collections.abc import Iterator

import numpy as np

from streamcolor._base.kernel import Array
from streamcolor._base.wording import flag
from streamcolor._input.reader import EdgeReader, ListBatch, ReaderWrapper
from streamcolor._interface.source import Source
from streamcolor._text.context import ReadContext

_TABLES = {"edgelist", "csv", "excel", "parquet", "feather", "pandas", "arrow"}
_MOST_SLOTS = 1 << 24
_FIRST_LOOK = 1 << 10


def watching_sides(opened: EdgeReader | Source, context: ReadContext) -> EdgeReader | Source:
    """A reader of a table that gives the notice, and any other input as it is."""
    # With an option such as a distance, another graph is colored than that of the rows.
    if isinstance(opened, EdgeReader) and opened.format in _TABLES and not context.options.own:
        return _SidesReader(opened, context)
    return opened


class _SidesReader(ReaderWrapper):
    """Marks the ids of each column in slots of its own, until a slot has both marks.

    Two ids may share a slot. That can only withhold the notice, and never gives a false one.
    """

    def __init__(self, reader: EdgeReader, context: ReadContext) -> None:
        super().__init__(reader)
        self._notice = context.notice
        self._slots = min(1 << (context.budget.total // 64).bit_length(), _MOST_SLOTS)
        self._marks: Array | None = None
        self._was_read = False

    @property
    def nbytes(self) -> int:  # type: ignore[override]
        return self._reader.nbytes + (0 if self._marks is None else self._marks.nbytes)

    def read(self) -> Iterator[Array | ListBatch]:
        is_apart, self._was_read = not self._was_read, True
        edges = batches = 0
        for batch in self._reader.read():
            if is_apart and not isinstance(batch, ListBatch) and len(batch):
                edges, batches = edges + len(batch), batches + 1
                # Checking is slow, so it is done only for batches 1, 2, 4, 8 and so on.
                is_apart = self._mark(batch, checks=batches.bit_count() == 1)
            yield batch
        marks, self._marks = self._marks, None
        if marks is not None and edges > 1 and not np.any(marks[0], where=marks[1]):
            self._notice(
                f"{self.name}: its two columns share no label, so two colors suffice. If they name "
                f"two kinds of thing, as student,exam does, {flag('conflicts', 'columns')} colors "
                "the second kind, so that no student has two exams of one color."
            )

    def _mark(self, batch: Array, checks: bool) -> bool:
        """Whether the columns may still be apart. Unless it `checks`, it only marks the ids."""
        # Most graphs show a shared label at once, and need no slots.
        if self._marks is None and np.isin(*batch[:_FIRST_LOOK].T).any():
            return False
        if self._marks is None:
            self._marks = np.zeros((2, self._slots), bool)
        # Provisional ids rise from 0 and from the middle, and those go to different halves.
        ones, others = ((batch + (batch >> 31) * (self._slots // 2)) & self._slots - 1).T
        self._marks[0][ones] = self._marks[1][others] = True
        if checks and (self._marks[0][others].any() or self._marks[1][ones].any()):
            self._marks = None
        return self._marks is not None
