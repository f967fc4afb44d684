"""A capacity for each color, from a file in the form of a coloring or from a mapping."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from streamcolor._base.errors import InputError
from streamcolor._base.kernel import Array
from streamcolor._base.mappings import items_of
from streamcolor._colorfiles.read import as_whole
from streamcolor._colorfiles.rows import ColorRows, file_rows
from streamcolor._labels.sequences import quote
from streamcolor._text.context import ReadContext
from streamcolor._text.file import open_file


def read_capacities(given: Any, context: ReadContext) -> tuple[Array, Array]:
    """The colors, rising, and the capacity of each."""
    if hasattr(given, "items"):
        items = list(items_of(given, "max_class_size"))
        rows = ColorRows([color for color, _ in items], [size for _, size in items])
        return _checked([rows], "max_class_size")
    with open_file(given, context.options.encoding, context.notice) as file:
        return _checked(file_rows(file, False, ("color", "capacity")), file.name)


def _checked(chunks: Iterable[ColorRows], name: str) -> tuple[Array, Array]:
    capacities: dict[int, int] = {}
    for rows in chunks:
        if not capacities and rows.text and as_whole(rows.labels[0], text=True) < 0:
            rows = rows.below_header()
        for index, fields in enumerate(zip(rows.labels, rows.colors, strict=True)):
            where = rows.where(index, name)
            color, capacity = (as_whole(field, rows.text, is_amount=True) for field in fields)
            if min(color, capacity) < 0:
                raise InputError(
                    f"{where}: expected a color and its capacity, two whole numbers from 0, "
                    f"found {quote(fields[0])} and {quote(fields[1])}."
                )
            if capacities.setdefault(color, capacity) != capacity:
                raise InputError(
                    f"{where}: color {color} is given two capacities, {capacities[color]} and "
                    f"{capacity}. Keep one."
                )
    if not capacities:
        raise InputError(f"{name}: no color is given a capacity, so none could be used.")
    colors, sizes = np.array(sorted(capacities.items()), np.int64).T.copy()
    return colors, sizes
