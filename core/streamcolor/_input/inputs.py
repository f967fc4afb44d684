"""The files that a source names, and what a generated format is given."""

import contextlib
from collections.abc import Callable, Generator, Iterator
from typing import TYPE_CHECKING, Any

from streamcolor._base.budget import with_buffers
from streamcolor._interface.source import SourceSize
from streamcolor._labels.table import LabelTable
from streamcolor._text.context import ReadContext
from streamcolor._text.file import InputFile
from streamcolor._text.folders import doubt_about_parts, raw_files
from streamcolor._text.raw import RawFile, files_in

if TYPE_CHECKING:
    from streamcolor._labels.census import Census


class Inputs:
    """All that the user gave: one file, several, or a Python object."""

    def __init__(self, source: Any, reading: ReadContext) -> None:
        context = reading
        self.source = source
        """The argument of `streamcolor.color`, as it came."""
        self.options = context.options
        """`delimiter`, the format's own options and the other input options, as attributes."""
        self.budget = context.budget
        """Call `budget.require(size, purpose)` before taking much memory."""
        self.workers = context.workers
        """The threads that may run at once."""
        self.notice = context.notice
        self._context = context
        self._raw_files: list[RawFile] | None = None
        self._opened: InputFile | None = None

    @property
    def are_files(self) -> bool:
        """Whether the source is a file or a list of them. Any string counts as a path."""
        return files_in(self.source) is not None

    @property
    def is_table(self) -> bool:
        """Whether the source is a frame, or a table that speaks Arrow."""
        from streamcolor._input.objects.recognition import table_reader_for

        return table_reader_for(self.source) is not None

    def files(self) -> Iterator[InputFile]:
        """Open each file in turn. It is closed when the next is asked for."""
        return self._files(self._context)

    def label_table(self) -> LabelTable:
        """An empty table, for numbering labels as the readers of edges do."""
        return LabelTable(self.budget)

    def census(self) -> "Census":
        """For counting labels that are too many to hold: `add_objects(labels)`, then `count`."""
        from streamcolor._labels.census import Census

        return Census()

    def budget_for(self, size: SourceSize, label_bytes: int = 0) -> int:
        """The budget in which a source can be built and the job can then be done."""
        running = with_buffers(size.kept + label_bytes + self._context.run_bytes(size))
        return max(size.building + label_bytes, running)

    def foresee(self, size: Callable[[int], SourceSize]) -> None:
        """Say what the source will take for so many vertices, before filling a `label_table`.

        If the labels outgrow the budget, the refusal can then name a budget for the whole job.
        """
        if self.budget.census is not None:
            self.budget.census.source_size = size

    def _all_raw_files(self) -> list[RawFile]:
        if self._raw_files is None:
            self._raw_files = raw_files(self.source)
            if doubt := doubt_about_parts(self.source):
                self.notice(doubt)
        return self._raw_files

    @contextlib.contextmanager
    def first_file(self) -> Iterator[InputFile]:
        """A look at the first file. A pipe stays open, since its start cannot be read again,
        and so does a workbook, which is slow to load."""
        raw_file = self._all_raw_files()[0]
        with contextlib.ExitStack() as stack:
            opened, self._opened = self._opened, None
            file = opened or InputFile(raw_file, self._context, self.options.member)
            stack.enter_context(file)
            yield file
            if not raw_file.rereadable or file.container == "workbook":
                self._opened = file
                stack.pop_all()

    def _files(self, context: ReadContext) -> Generator[InputFile, None, None]:
        every = self._all_raw_files()
        sizes = [raw_file.size for raw_file in every]
        total = None if None in sizes else sum(filter(None, sizes))
        context.shared["folders"] = {folder for one in every for folder in one.folders}
        done = 0
        for raw_file in every:
            opened, self._opened = self._opened, None
            with opened or InputFile(raw_file, context, self.options.member) as file:
                raw_file.on_read = lambda count, done=done: context.progress(done + count, total)
                yield file
                file._finish()
            done += raw_file.size or raw_file.position
