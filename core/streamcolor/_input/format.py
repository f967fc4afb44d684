"""The base classes of format plugins."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, Literal

from streamcolor._base.kernel import Array
from streamcolor._input.inputs import Inputs
from streamcolor._interface.source import Source
from streamcolor._labels.records import Lists, Record
from streamcolor._text.file import InputFile


class FormatBase:
    """What any format can declare. A plain class may define just the parts that it needs."""

    suffixes: tuple[str, ...] = ()
    """Endings of file names, such as ".col". They count when no format knows the content."""
    options: tuple[str, ...] = ()
    """The options that it honors: any of "delimiter", "header", "columns" and "comment", and
    names of its own. Each is an attribute of `file.options`, None unless given."""
    selected_by: str | None = None
    """One of its options, which selects this format whenever it is given."""
    selected_values: tuple[str, ...] = ()
    """If any, only these values of that option select it, ahead of a format that takes all."""
    also_named: tuple[str, ...] = ()
    """What `--format` may say beside that option: the kinds of file that this format reads."""

    def detect(self, file: InputFile) -> bool:
        """Whether the content is surely in this format. Look at `file.head` or `file.sample`."""
        return False

    def detect_name(self, file: InputFile) -> bool:
        """Whether the name speaks for this format, when the content has not settled it."""
        return file.base_name.endswith(self.suffixes)

    def read_lists(
        self, file: InputFile, knows: Callable[[Array, Array], Array]
    ) -> Iterator[Lists] | None:
        """The color lists in a file given as `--lists`, or None if it is in another format.

        `knows(codes, text)` says which labels are vertices of the graph.
        """
        return None


class Format(FormatBase):
    """A format whose files spell out their edges."""

    def read(self, file: InputFile) -> Iterator[Record]:
        """The file's records. Each is used up before the next is asked for.

        Leave loops and repeats in. Report a fault with `raise file.error(...)`.
        """
        raise NotImplementedError

    def cut_at(self, file: InputFile) -> Literal["lines"] | Sequence[int] | None:
        """Where the file may be cut, so that several machines read it. By default, nowhere.

        "lines" promises that `read` takes its preamble with `readline` and all else with one
        call of `rows` or `edges`, and that a row's meaning depends only on `sample` and the
        preamble. Checks of the whole file go through `file.tally`. A sequence gives the edges
        in each of the file's blocks, of which `read` then reads only `file.blocks`.
        """
        return None


class GeneratedFormat(FormatBase):
    """A format whose input implies a graph too large to spell out."""

    def generate(self, inputs: Inputs) -> Source:
        """Read all the input, and return the source that generates its edges."""
        raise NotImplementedError

    def detect_object(self, source: Any) -> bool:
        """Whether a Python object, or a path that does not exist, is surely meant for it."""
        return False
