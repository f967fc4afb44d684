"""Sets of items that must all differ, one set a line, such as each student's exams."""

import re

import numpy as np

from streamcolor import Source
from streamcolor.formats import Dialect, GeneratedFormat, InputFile, Inputs
from streamcolor_plugins.formats._sniffing import CommentCount, ragged_delimiter


class Sets(GeneratedFormat):
    """A line for each set of items that must all differ."""

    suffixes = (".stu",)
    options = ("delimiter", "header", "comment")

    def generate(self, inputs: Inputs) -> Source:
        if not inputs.are_files:
            from streamcolor_plugins.conflicts.sets.objects import read_sets

            return read_sets(inputs)
        from streamcolor_plugins.conflicts.sets.memberships import Memberships

        table = inputs.label_table()
        memberships = Memberships(inputs, "the sets' members")
        inputs.foresee(memberships.size)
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
            comments.report(trailing=True)
        labels = table.finish()
        memberships.renumber(table.renumber)
        return memberships.graph(len(labels), labels, "sets")


def _dialect(file: InputFile) -> Dialect:
    marks = file.comment_marks("#", "%")
    delimiter = ragged_delimiter(file, marks)
    return Dialect(
        trailing_comments=1 if marks and _has_trailing_comments(file, marks, delimiter) else None,
        delimiter=None if delimiter == " " else delimiter,
        comments=marks,
        quoting=True,
        long_lines=True,
    )


def _has_trailing_comments(file: InputFile, marks: tuple[str, ...], delimiter: str) -> bool:
    """Whether a mark after a line's items starts a comment. Items can be hashtags, too."""
    mark = "(?:" + "|".join(map(re.escape, marks)) + ")"
    lines = [re.sub(r'"[^"]*"', "0", line[:4096]).strip() for line in file.sample[:4096]]
    lines = [line for line in lines if not line.startswith(marks)]
    # Where the first mark on a line follows an item that is not a number.
    cuts = (re.split(rf"\s({mark})", line, maxsplit=1) for line in lines)
    rests = [cut[2] for cut in cuts if len(cut) == 3 and re.search(r"[^\d\s,;|]", cut[0])]
    stands_alone = any(not rest[:1].strip() for rest in rests)
    if stands_alone and delimiter != " ":
        file.notice(
            "a comment mark after an item that is text is part of the item, since blanks do not "
            "split these items. Put comments on lines of their own."
        )
    return stands_alone or not rests
