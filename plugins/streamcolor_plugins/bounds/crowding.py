"""A clique that is confined to fewer colors than it has vertices.

That is a pigeonhole problem, which takes a solver exponential time. It is also the usual way for
lists to fail, as when too many clashing exams must all be in the mornings. So each of the most
common lists is tried: do the vertices that may take no other colors hold too large a clique?
"""

from collections.abc import Callable

import numpy as np

from streamcolor import Refutation
from streamcolor_plugins.bounds.clique import CliqueSearch
from streamcolor_plugins.bounds.question import Question
from streamcolor_plugins.kit.rows import rows_among

_LISTS_TRIED, _WORK_FOR_A_LIST = 64, 1 << 22


def crowded_clique(question: Question, pause: Callable[[], None]) -> Refutation | None:
    """A refutation of any number of colors, if one turns up."""
    lists, holders, counts = np.unique(question.allowed, True, False, True, axis=0)
    # A limit on colors may cut the spare slots short of the colors that they stand for.
    limit = question.colors
    is_cut = limit is not None and question.spare == limit - len(question.anchors)
    if is_cut and not question.spare:
        return None
    for index in np.argsort(-counts, kind="stable")[:_LISTS_TRIED]:
        pause()
        slots = question.may_take(holders[index : index + 1])[0]
        size = int(slots.sum())
        confined = np.flatnonzero(~(question.allowed & ~lists[index]).any(axis=1))
        if len(confined) <= size or (is_cut and slots[len(question.named) :].any()):
            continue
        search = CliqueSearch(rows_among(question.rows, confined.astype(np.uint32)), size, pause)
        search.advance(_WORK_FOR_A_LIST, size + 1)
        if len(search.clique):
            return Refutation(
                colors=None,
                witness=confined[search.clique],
                edges=np.column_stack(np.triu_indices(size + 1, 1)).astype(np.uint32),
                spare=size,
                pinned=size + 1,
            )
    return None
