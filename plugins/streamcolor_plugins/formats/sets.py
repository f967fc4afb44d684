"""Sets of items that must all differ, one set a line, such as each student's exams."""

import numpy as np

from streamcolor import Source
from streamcolor.formats import Dialect, GeneratedFormat, InputFile, Inputs
from streamcolor_plugins.formats._sets.memberships import Memberships
from streamcolor_plugins.formats._sniffing import CommentCount, ragged_delimiter


class Sets(GeneratedFormat):
    """A line for each set of items that must all differ."""

    suffixes = (".stu",)
    options = ("delimiter", "header", "comment")

    def generate(self, inputs: Inputs) -> Source:
        if not inputs.are_files:
            from streamcolor_plugins.formats._sets.objects import read_sets

            return read_sets(inputs)
        table = inputs.label_table()
        memberships = Memberships(inputs, "the sets' members")
        done = 0
        for file in inputs.files():
            skip = bool(file.options.header)
            comments = CommentCount(file)
            for rows in file.rows(_dialect(file)):
                comments.add(rows)
                sets = np.repeat(np.arange(done, done + len(rows)), rows.widths)
                codes = rows.codes[: len(sets)]
                # A spreadsheet pads short rows with empty cells.
                keep = rows.lengths(codes) != 0
                if skip and len(rows):
                    keep &= sets != done
                    skip = False
                items = table.ids(codes[keep], rows.text)
                memberships.add(sets[keep], items)
                done += len(rows)
            comments.report()
        labels = table.finish()
        memberships.renumber(table.renumber)
        return memberships.graph(len(labels), labels, "sets")


def _dialect(file: InputFile) -> Dialect:
    marks = file.comment_marks("#", "%")
    delimiter = ragged_delimiter(file, marks)
    return Dialect(
        delimiter=None if delimiter == " " else delimiter,
        comments=marks,
        quoting=True,
        long_lines=True,
    )
