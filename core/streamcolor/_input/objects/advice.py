"""What to do with an array or a list that is not a pair for each edge.

Such data has several meanings, and advice that fits another one gives a wrong graph with no
word. So each piece of advice says which meaning it is for, and fits the shape at hand.
"""

import itertools
from collections.abc import Mapping, Sized
from typing import Any

import numpy as np

from streamcolor._base.kernel import Array
from streamcolor._base.wording import flag


def advice_on_cells() -> str:
    return (
        f"If each row lists the nodes of a mesh's cell, pass {flag('conflicts', 'cells')} to color "
        f"the cells, or {flag('conflicts', 'nodes')}."
    )


def advice_on_array(array: Array) -> str:
    if array.ndim != 2 or array.shape[1] < 2:
        return "Give it a row for each edge."
    rows, columns = array.shape
    advice = []
    if rows == columns:
        advice.append(f"If it is an adjacency matrix, pass {flag('format', 'matrix')}.")
    # A cell names each of its nodes once, so it is not all 0 and 1.
    may_be_cells = array.dtype.kind in "iu" and (rows != columns or array[:100].max() > 1)
    if may_be_cells:
        advice.append(advice_on_cells())
    if rows == 2:
        advice.append("If each column is an edge, pass array.T.")
    elif rows == 3 < columns:
        advice.append("If each column is an edge and its weight, pass array[:2].T.")
    # In a mesh, the later columns draw on the same numbers as the first two.
    head = array[:100]
    are_cells = may_be_cells and columns > 3 and bool(np.isin(head[:, -1], head[:, :2]).any())
    if columns == 3 or (rows > columns and not are_cells):
        advice.append("If each row is an edge and then its values, pass array[:, :2].")
    return " ".join(advice) or "Give it a row for each edge."


def advice_on_items(whole: Any, item: Any) -> str:
    """Sentences, each after a space, about an iterable in which this item is no pair."""
    if isinstance(item, str):
        return " If the items are the lines of a file, pass io.StringIO('\\n'.join(lines))."
    if isinstance(item, Mapping):
        return " If the items are the rows of a table, pass pandas.DataFrame(rows)."
    if not isinstance(item, Sized) or getattr(item, "ndim", 1) == 0:
        return ""
    count, widths = None, {len(item)}
    if isinstance(whole, list | tuple):
        count = len(whole)
        widths |= {len(row) for row in itertools.islice(whole, 1000) if isinstance(row, Sized)}
    advice = []
    if widths == {count}:
        advice.append(
            f"If they are the rows of an adjacency matrix, pass {flag('format', 'matrix')}."
        )
    if len(widths) == 1 and count in (2, 3) and len(item) > 2:
        lists = "edges" if count == 2 else "edges[:2]"
        advice.append(
            f"If the first lists the sources and the next the targets, pass zip(*{lists})."
        )
    is_wide = len(widths) == 1 and count is not None and 3 < len(item) >= count
    if min(widths) >= 2 and (len(widths) == 1 or widths == {2, 3}) and not is_wide:
        advice.append("Leave out weights, if they follow the ends: (edge[:2] for edge in edges).")
    if len(widths) > 1 or len(item) < 2:
        advice.append("If item i lists the neighbors of vertex i, pass dict(enumerate(edges)).")
        advice.append(f"If the members of each must all differ, pass {flag('format', 'sets')}.")
    return "".join(f" {sentence}" for sentence in advice)
