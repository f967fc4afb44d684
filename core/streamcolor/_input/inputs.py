"""The files that a source names, and what a generated format is given."""

import contextlib
import os
from collections.abc import Generator, Iterator
from typing import Any

from streamcolor._input.containers import Origin
from streamcolor._input.feed import Reading
from streamcolor._input.file import InputFile
from streamcolor._input.table import LabelTable


def is_file(source: object) -> bool:
    """Whether this is a path, "-" or a file object."""
    if isinstance(source, str | os.PathLike):
        return True
    # Arrow's readers of tables have a `read` too.
    return callable(getattr(source, "read", None)) and not hasattr(type(source), "schema")


def files_in(source: Any) -> list[Any] | None:
    """The files that a source names, or None if it is something else."""
    if is_file(source):
        return [source]
    if isinstance(source, list | tuple) and source and all(map(is_file, source)):
        return list(source)
    return None


class Inputs:
    """All that the user gave: one file, several, or a Python object."""

    def __init__(self, source: Any, reading: Reading) -> None:
        self.source = source
        """The argument of `streamcolor.color`, as it came."""
        self.options = reading.options
        """`pauli`, `conflicts`, `delimiter` and the other input options, as attributes."""
        self.budget = reading.budget
        """Call `budget.require(size, purpose)` before taking much memory."""
        self.notice = reading.notice
        self._reading = reading
        self._origins: list[Origin] | None = None
        self._opened: InputFile | None = None

    @property
    def are_files(self) -> bool:
        """Whether the source is a file or a list of them. Any string counts as a path."""
        return files_in(self.source) is not None

    def files(self) -> Iterator[InputFile]:
        """Open each file in turn. It is closed when the next is asked for."""
        return self._files(self._reading)

    def label_table(self) -> LabelTable:
        """An empty table, for numbering labels as the readers of edges do."""
        return LabelTable(self.budget)

    def _all_origins(self) -> list[Origin]:
        if self._origins is None:
            self._origins = [Origin(file) for file in files_in(self.source) or []]
        return self._origins

    @contextlib.contextmanager
    def _first(self) -> Iterator[InputFile]:
        """A look at the first file. A pipe stays open, since its start cannot be read again."""
        origin = self._all_origins()[0]
        with contextlib.ExitStack() as stack:
            file = stack.enter_context(InputFile(origin, self._reading))
            yield file
            if not origin.rereadable:
                self._opened = file
                stack.pop_all()

    def _files(self, reading: Reading) -> Generator[InputFile, None, None]:
        origins = self._all_origins()
        sizes = [origin.size for origin in origins]
        total = None if None in sizes else sum(filter(None, sizes))
        done = 0
        for origin in origins:
            opened, self._opened = self._opened, None
            with opened or InputFile(origin, reading) as file:
                origin.on_read = lambda count, done=done: reading.progress(done + count, total)
                yield file
                file._finish()
            done += origin.size or origin.position
