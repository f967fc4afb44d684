"""The problem before the labels are known, as arrays of the right sizes that take no memory."""

import contextlib
import os
from typing import Any

import attrs
import numpy as np

from streamcolor._base.errors import StreamColorError
from streamcolor._base.kernel import Array
from streamcolor._engine.settings import Settings
from streamcolor._interface.backends import Rows
from streamcolor._interface.problem import Problem
from streamcolor._text.context import ReadContext
from streamcolor._text.raw import RawFile


def outline_problem(settings: Settings, count: int, has_lists: bool) -> Problem:
    given = settings.constraints
    problem = Problem(
        precolored=None if settings.precolored is None else _filled(-1, count),
        has_list=np.broadcast_to(True, count) if has_lists else None,
        weights=None if given.weights is None else _filled(1, count),
        colors=given.colors,
        max_class_size=given.cap,
    )
    # Only a given budget is refused, so only that is worth another reading of the constraints.
    if not settings.budget.given:
        return problem
    context = attrs.evolve(settings.context(), notice=lambda _message: None)
    # A fault in a file is reported when the problem is stated, with the labels at hand.
    with contextlib.suppress(StreamColorError):
        if given.cap is None and _can_be_read_again(given.max_class_size):
            from streamcolor._colorfiles.capacities import read_capacities

            colors, capacities = read_capacities(given.max_class_size, context)
            problem = attrs.evolve(problem, colors=colors, capacities=capacities)
        problem = attrs.evolve(problem, barred=_rows(given.barred, count, context))
        # Lists alone may be streamed, but beside another constraint they are held.
        others = (given.colors, given.barred, given.weights, given.max_class_size)
        if any(other is not None for other in others):
            problem = attrs.evolve(problem, lists=_rows(settings.options.lists, count, context))
    return problem


def _filled(value: int, size: int) -> Array:
    return np.broadcast_to(np.int64(value), size)


def _can_be_read_again(given: Any) -> bool:
    if isinstance(given, str | os.PathLike):
        return RawFile(given).rereadable
    return hasattr(given, "items")


def _rows(lists: Any, count: int, context: ReadContext) -> Rows | None:
    if not _can_be_read_again(lists):
        return None
    from streamcolor._input.lists.sources import ListSource

    records = ListSource(lists).records(context, lambda codes, _text: np.zeros(len(codes), bool))
    return Rows(_filled(0, count + 1), _filled(0, sum(len(record.colors) for record in records)))
