"""The one decision on every table: is it a matrix or edges, and which columns are their ends?

Text, workbooks, frames and Arrow tables each supply a `Sample`, and get the same answer.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from streamcolor._base.errors import InputError
from streamcolor._base.wording import flag
from streamcolor._input.spellings import number_in
from streamcolor._input.tables import columns, parts
from streamcolor._input.tables.columns import Ends
from streamcolor._input.tables.matrices import MatrixForm
from streamcolor._input.tables.names import well_known_columns

SAMPLE_ROWS = 100


class Sample(NamedTuple):
    """A table's first rows, as text."""

    rows: Sequence[Sequence[str]] = ()
    """Those below the header, with a field for each name."""
    grid: Sequence[Sequence[str]] = ()
    """The same as a matrix would have them: any header first, and any names of rows in front."""
    is_whole: bool = False
    """Whether the table has no more rows."""
    header: bool | None = True
    """Whether `grid` begins with a header, or None if only its content can tell."""


def shape_of(
    names: Sequence[object],
    look: Callable[[], Sample],
    options: Any,
    place: str = "the table",
    notice: Callable[[str], None] = lambda _message: None,
    lead: Ends | None = None,
    is_matrix: bool = False,
) -> Ends | MatrixForm:
    """What a table holds. A doubt is an `InputError`, which begins with `place`, as notices do.

    `names` are those of the columns, all "" without a header. `look` is called only if the names
    and the input `options` leave the answer open. `lead` is the answer for the first part of the
    same table, and `is_matrix` says that the user has called it a matrix.
    """
    written = [str(name).strip() for name in names]
    if is_matrix:
        _, grid, is_whole, header = look()
        forms = (MatrixForm.of(grid, is_whole, header, given) for given in (False, True))
        return next(form for form in forms if form and form.is_sure)
    if options.columns is not None:
        ends = columns.named(names, options.columns, place)
        parts.check_numbers(ends, lead, place)
        return ends
    if (same := parts.as_in_first_part(written, lead, place)) is not None:
        return same
    sample = Sample() if well_known_columns(written, surely=True) else look()
    if any(len(row) > 2 for row in sample.grid):
        form = MatrixForm.of(sample.grid, sample.is_whole, sample.header)
        if options.two_kinds and (form or _has_entries(sample.rows)):
            raise InputError(
                f"{place}: this looks like a matrix, not a table of pairs. If it is one, save it "
                "as Matrix Market, or pass it as a NumPy or SciPy matrix. If each row is a pair, "
                f"name its two columns with {flag('columns', 'A,B')}."
            )
        if form and not form.is_sure:
            raise InputError(f"{place}: {form.doubt}")
        if form:
            return form
    ends = columns.found(written, sample.rows, place, notice, options.two_kinds)
    parts.check_like_first_part(ends, lead, place)
    return ends._replace(first=min(ends[:2]), second=max(ends[:2])) if options.two_kinds else ends


def _has_entries(rows: Sequence[Sequence[str]]) -> bool:
    """Whether the rows hold a rectangular matrix: after the first column, numbers and many gaps."""
    width = max(map(len, rows), default=0)
    cells = [[*row[1:], *[""] * (width - len(row))] for row in rows]
    values = [[number_in(field or "0") for field in column] for column in zip(*cells, strict=True)]
    if len(values) < 2 or any(None in column for column in values):
        return False
    # One column of flags may follow the pairs, but a matrix has its zeros all over.
    return sum(4 * column.count(0) >= len(rows) for column in values) > len(values) / 2
