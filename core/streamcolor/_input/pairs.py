"""A table whose two columns name different kinds of thing, such as students and exams."""

from collections.abc import Iterator, Sequence

import attrs

from streamcolor._base.kernel import Array
from streamcolor._input.inputs import Inputs
from streamcolor._input.opening import open_table
from streamcolor._labels.sequences import Labels


class Pairs:
    """The rows of a file or a frame, with each of the two columns numbered on its own.

    The student 7 and the exam 7 are therefore unrelated. Side 0 is the first of the two columns,
    and side 1 is the second. Formats and columns are found as they are for edges.
    """

    def __init__(self, inputs: Inputs, formats: Sequence[str]) -> None:
        """`formats` names those that count as tables. A file in another one is refused."""
        # The lists and the number of vertices belong to the graph that is made of the pairs.
        options = attrs.evolve(inputs.options, lists=None, num_vertices=None)
        context = attrs.evolve(inputs._context, options=options, embedded_lists=False)
        self._reader = open_table(inputs, context, formats)
        self._sides = self._reader.for_one_column(), self._reader.for_one_column()

    @property
    def format(self) -> str | None:
        """The format that was read, for the summary."""
        return self._reader.format

    def read(self) -> Iterator[tuple[Array, Array]]:
        """The provisional ids (uint32) of both sides, a batch at a time. Call it once."""
        return self._reader.read_apart(*self._sides)

    def finish(self, side: int) -> Labels:
        """After `read`: the labels of one side, in vertex order."""
        return self._sides[side].finish()

    def renumber(self, side: int, ids: Array) -> None:
        """After `finish`: turn provisional ids of that side into places among its labels."""
        self._sides[side].renumber(ids)
