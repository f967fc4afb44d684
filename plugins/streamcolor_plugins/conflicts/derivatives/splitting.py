"""Splitting a Jacobian's entries between forward and reverse products.

One dense row costs a forward product for every column, and one dense column a reverse product for
every row. So the rows of more than t entries are read by reverse products, and the others by
forward ones. A column with more than u entries in those dense rows would make them all conflict,
so it gets a forward product of its own. Many values of t and u are tried, on the matrix and on its
transpose, each with one quick coloring of either side.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from streamcolor import Array, distinct_edges
from streamcolor_plugins.conflicts.derivatives.patterns import pattern_of, rows_of
from streamcolor_plugins.kit.rows import adjacency

_MOST_IN_DENSE_ROWS = (1, 2, 4, 8, np.inf)

ColumnColorer = Callable[[Any], Array]
"""Colors the columns of a pattern."""


class Classes(NamedTuple):
    """The product that each column and each row takes part in, from 0, or -1 for none."""

    columns: Array
    rows: Array

    @property
    def products(self) -> int:
        return int(self.columns.max(initial=-1) + self.rows.max(initial=-1)) + 2

    def transposed(self) -> "Classes":
        return Classes(self.rows, self.columns)


class _Split(NamedTuple):
    least_products: int
    entries: tuple[Array, Array]
    """The rows and the columns, which are exchanged if it is a split of the transpose."""
    is_dense: Array
    is_alone: Array
    is_transposed: bool

    def classes(self, color: ColumnColorer) -> Classes:
        (rows, columns), shape = self.entries, (len(self.is_dense), len(self.is_alone))
        is_shared, in_dense_row = ~self.is_alone[columns], self.is_dense[rows]
        forward, reverse = is_shared & ~in_dense_row, is_shared & in_dense_row
        of_columns = column_classes(pattern_of(rows[forward], columns[forward], shape), color)
        of_rows = column_classes(pattern_of(columns[reverse], rows[reverse], shape[::-1]), color)
        of_columns[self.is_alone] = of_columns.max() + 1 + np.arange(self.is_alone.sum())
        classes = Classes(of_columns, of_rows)
        return classes.transposed() if self.is_transposed else classes


def column_classes(pattern: Any, color: ColumnColorer) -> Array:
    """A class for each column, with no gaps between classes. An empty column needs none."""
    classes = np.full(pattern.shape[1], -1)
    if pattern.nnz:
        is_used = np.bincount(pattern.indices, minlength=len(classes)) > 0
        classes[is_used] = np.unique(color(pattern)[is_used], return_inverse=True)[1]
    return classes


def best_classes(pattern: Any, color: ColumnColorer) -> Classes:
    """The fewest products that were found. `color` is called at most four times."""
    height, width = pattern.shape
    longest_row = int(np.diff(pattern.indptr).max(initial=0))
    longest_column = int(np.bincount(pattern.indices).max(initial=0))
    one_sided = [
        (longest_row, lambda: Classes(column_classes(pattern, color), np.full(height, -1))),
        (
            longest_column,
            lambda: Classes(np.full(width, -1), column_classes(pattern.T.tocsr(), color)),
        ),
    ]
    one_sided.sort(key=lambda side: side[0])
    best, winner = one_sided[0][1](), None
    for split in sorted(_splits(pattern), key=lambda split: split.least_products):
        if split.least_products >= best.products:
            break
        if (classes := split.classes(_quick_colors)).products < best.products:
            best, winner = classes, split
    others = [] if winner is None else [winner.classes(color)]
    if one_sided[1][0] < best.products:
        others.append(one_sided[1][1]())
    best = min([best, *others], key=lambda classes: classes.products)
    return _by_stars(pattern, best.products) or best


def _by_stars(pattern: Any, to_beat: int) -> Classes | None:
    """A star coloring of a square pattern, made symmetric, serves for the columns and the rows.

    It wins where dense rows are nested, as in a tree, so that no one length tells them apart.
    """
    from streamcolor_plugins.conflicts.derivatives.star import star_first_fit

    if pattern.shape[0] != pattern.shape[1] or to_beat <= 4:
        return None
    rows, columns = rows_of(pattern), pattern.indices
    ends = np.column_stack([rows, columns]).astype(np.uint32)[rows != columns]
    around = adjacency(pattern.shape[0], distinct_edges(ends))
    best, order = None, np.argsort(-np.diff(around.offsets), kind="stable")
    for wary in (False, True):
        if (colors := star_first_fit(*around, order, None, wary, (to_beat - 1) // 2)) is not None:
            to_beat = (best := Classes(colors, colors.copy())).products
    return best


def _splits(pattern: Any) -> Iterator[_Split]:
    entries = rows_of(pattern), pattern.indices
    yield from _splits_by_rows(entries, pattern.shape, False)
    yield from _splits_by_rows(entries[::-1], pattern.shape[::-1], True)


def _splits_by_rows(
    entries: tuple[Array, Array], shape: tuple[int, int], is_transposed: bool
) -> Iterator[_Split]:
    """Each distinct split, for t in steps of about √2."""
    rows, columns = entries
    lengths = np.bincount(rows, minlength=shape[0])
    limits = np.unique(np.rint(2 ** np.arange(0, 32, 0.5)))
    dense_counts = set()
    for limit in limits[limits < lengths.max(initial=0)]:
        is_dense = lengths > limit
        if (count := int(is_dense.sum())) in dense_counts:
            continue
        dense_counts.add(count)
        in_dense_row = is_dense[rows]
        in_dense = np.bincount(columns[in_dense_row], minlength=shape[1])
        alone_counts = set()
        for most in _MOST_IN_DENSE_ROWS:
            is_alone = in_dense > most
            if (alone := int(is_alone.sum())) in alone_counts:
                continue
            alone_counts.add(alone)
            forward = np.bincount(rows[~(in_dense_row | is_alone[columns])]).max(initial=0)
            least = alone + int(forward + in_dense[~is_alone].max(initial=0))
            yield _Split(least, entries, is_dense, is_alone, is_transposed)


def _quick_colors(pattern: Any) -> Array:
    """Largest-first, with neither a search for a clique nor a check, which the winner gets."""
    from streamcolor_plugins.conflicts.sets.degrees import count_degrees
    from streamcolor_plugins.conflicts.sets.family import family_of, keys_of
    from streamcolor_plugins.conflicts.sets.first_fit import first_fit

    family = family_of(keys_of(rows_of(pattern), pattern.indices), pattern.shape[1])
    return first_fit(family, np.argsort(-count_degrees(family), kind="stable"), None)
