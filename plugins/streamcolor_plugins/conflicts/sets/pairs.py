"""Sets from a table with a row for each membership, such as `student,exam`.

The first field names a row of a matrix and the second names a column. Coloring the columns
therefore colors the exams, and no student has two of one color.
"""

import functools

from streamcolor import Source, UsageError, flag
from streamcolor.formats import Inputs
from streamcolor_plugins.formats import mtx

TABLE_FORMATS = ("edgelist", "csv", "excel", "parquet", "feather", "konect", "adjlist")
TABLE_OPTIONS = ("delimiter", "header", "columns", "comment")


def holds_pairs(inputs: Inputs) -> bool:
    """Whether the input is a table. If it is not, the options for tables are refused."""
    from streamcolor.formats import StoredEntries

    if not inputs.are_files:
        is_table = inputs.is_table
    elif inputs.options.format in (*TABLE_FORMATS, "mtx", "npz"):
        is_table = inputs.options.format in TABLE_FORMATS
    else:
        with inputs.first_file() as file:
            is_table = not (StoredEntries.are_in(file) or mtx.is_matrix_market(file))
    for option in () if is_table else TABLE_OPTIONS:
        if getattr(inputs.options, option) is not None:
            raise UsageError(f"{flag(option)} is for a table of pairs, and this is a matrix.")
    return is_table


def read_pairs(inputs: Inputs, side: str) -> Source:
    """The conflict graph of the "columns" or of the "rows"."""
    from streamcolor.formats import Pairs
    from streamcolor_plugins.conflicts.sets.memberships import Memberships

    if side not in ("columns", "rows"):
        raise UsageError(
            f"{flag('conflicts', side)} takes a sparse matrix, and this is a table. For a table "
            f"of pairs, pass {flag('conflicts', 'columns')} or {flag('conflicts', 'rows')}."
        )
    colored = int(side == "columns")
    pairs = Pairs(inputs, TABLE_FORMATS)
    memberships = Memberships(inputs, "the table's pairs")
    inputs.foresee(memberships.size)
    for ids in pairs.read():
        memberships.add(ids[1 - colored], ids[colored])
    labels, format = pairs.finish(colored), pairs.format
    memberships.renumber(functools.partial(pairs.renumber, colored))
    del pairs  # The tables of labels would stay in memory while the graph is built.
    return memberships.graph(len(labels), labels, format)
