"""Reading the files of one graph, each through its format."""

import contextlib
from collections.abc import Iterator, Sequence

import attrs

from streamcolor._base.errors import InputError, UsageError
from streamcolor._base.wording import flag
from streamcolor._input.detection import Chosen, Detector
from streamcolor._input.inputs import Inputs
from streamcolor._input.lists.sources import ListSource
from streamcolor._input.record_reader import RecordReader
from streamcolor._labels.records import Record
from streamcolor._text.context import ReadContext
from streamcolor._text.file import InputFile


@contextlib.contextmanager
def blaming_archive(file: InputFile) -> Iterator[None]:
    """The first file of a tar archive may be no graph only because a later one is the graph."""
    try:
        yield
    except InputError:
        try:
            file._unpacked.check_members()
        except InputError as rivals:
            if flag("member") in str(rivals):
                raise rivals from None
        raise


class FileReader(RecordReader):
    """Shards of one graph, each in a format of its own."""

    def __init__(
        self,
        inputs: Inputs,
        context: ReadContext,
        named: Chosen | None,
        tables: Sequence[str] | None = None,
    ) -> None:
        """If the files are read as pairs, `tables` names the formats that they may be in."""
        self._inputs, self._named, self._tables = inputs, named, tables
        self._detector = Detector(context.notice)
        self._chosen: list[Chosen] = []
        raw_files = inputs._all_raw_files()
        others = len(raw_files) - 1
        super().__init__(
            tuple,
            context,
            name=raw_files[0].name + (f" and {others} more" if others else ""),
            rereadable=all(raw_file.rereadable for raw_file in raw_files),
        )
        streams = [
            *raw_files,
            *([self._lists.raw_file] if self._lists and self._lists.raw_file else []),
        ]
        streams = [raw_file for raw_file in streams if not raw_file.rereadable]
        for index, raw_file in enumerate(streams):
            if any(raw_file.same_file(earlier) for earlier in streams[:index]):
                raise UsageError(f"{raw_file.name} is given twice, and can be read only once.")
        with inputs.first_file() as file, blaming_archive(file):
            self.first = self._choose(0, file)

    def _choose(self, index: int, file: InputFile) -> Chosen:
        if index == len(self._chosen):
            chosen = self._named or self._detector.detect(file)
            options = self._context.options
            if self._tables is not None:
                if chosen.name not in self._tables:
                    raise file.error(
                        f"it is in the format {chosen.name!r}, and {flag('conflicts')} takes a "
                        "table of pairs or a sparse matrix."
                    )
                # The options that made it a table of pairs are not its format's to honor.
                options = attrs.evolve(options, own={})
            if chosen.generates and index:
                raise file.error(f"a {chosen.name} file cannot be mixed with files of edges.")
            self._chosen.append(chosen)
            self.format = ", ".join(dict.fromkeys(one.name for one in self._chosen))
            if len(self._inputs._all_raw_files()) == 1:
                chosen.check(options)
        return self._chosen[index]

    def _records(self) -> Iterator[Record]:
        all_declared = True
        with contextlib.closing(self._inputs._files(self._context)) as files:
            for index, file in enumerate(files):
                self._place, self._range = file.name, None
                with blaming_archive(file):
                    yield from self._choose(index, file).plugin.read(file)
                all_declared &= self._range is not None
        self.declares_order = all_declared

    def _wants(self, lists: ListSource) -> bool:
        """Not if they are those of a graph file, which have just been read."""
        raw_file = lists.raw_file
        if raw_file is None or not self._context.embedded_lists:
            return True
        return not any(map(raw_file.same_file, self._inputs._all_raw_files()))
