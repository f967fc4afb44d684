"""Sets that the caller holds as Python objects."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from streamcolor import Array, InputError, Source, UsageError, flag
from streamcolor.formats import InputFile, Inputs
from streamcolor_plugins.conflicts.sets.memberships import Memberships

_BATCH = 1 << 14
# A dict's entry and its int, and the list that is sorted.
_BYTES_A_LABEL = 160


def read_sets(inputs: Inputs) -> Source:
    """The source is an iterable of sets, or a mapping whose values are those."""
    for option in ("delimiter", "header", "comment"):
        if getattr(inputs.options, option) is not None:
            raise UsageError(f"{flag(option)} is for files, and these sets are in memory.")
    memberships, done = Memberships(inputs, "the sets' members"), 0
    numbers: dict[Any, int] = {}
    census = None
    for batch in _batches(inputs.source):
        items = list(itertools.chain.from_iterable(batch))
        try:
            fresh = [item for item in dict.fromkeys(items) if item not in numbers]
        except TypeError as error:
            raise InputError(f"the sets: an item cannot be a vertex: {error}.") from None
        if any(map(_is_missing, fresh)):
            raise InputError("the sets: a missing value cannot be a vertex. Leave it out.")
        numbers.update(zip(fresh, itertools.count(len(numbers))))
        sets = np.repeat(np.arange(done, done + len(batch)), list(map(len, batch)))
        memberships.add(sets, np.fromiter(map(numbers.__getitem__, items), np.uint32, len(items)))
        done += len(batch)
        if not inputs.budget.given:
            inputs.budget.require(_BYTES_A_LABEL * len(numbers), "the sets' labels")
        elif census is not None or _BYTES_A_LABEL * len(numbers) > inputs.budget.total:
            # From here on labels are only counted, so that the refusal can say what would do.
            census = census or inputs.census()
            census.add_objects(list(numbers))
            numbers.clear()
    if census is not None:
        least = max(_BYTES_A_LABEL * census.count, inputs.budget.total + 1)
        memberships.require(census.count, 8 * census.count, least=least)
    labels = _in_order(numbers)
    places = np.argsort(np.fromiter(map(numbers.__getitem__, labels), np.int64, len(labels)))

    def renumber(items: Array) -> None:
        items[:] = places[items]

    memberships.renumber(renumber)
    return memberships.graph(len(labels), labels, "sets")


def _batches(source: Any) -> Iterator[list[list[Any]]]:
    if hasattr(source, "tocoo"):
        raise InputError(
            f"for a sparse matrix with a row for each set, pass {flag('conflicts', 'columns')} in "
            f"place of {flag('format', 'sets')}."
        )
    if hasattr(source, "columns"):
        raise InputError(
            "a table is not a collection of sets. If each row names a set and then one of its "
            f"items, pass {flag('conflicts', 'columns')} in place of {flag('format', 'sets')}."
        )
    if not isinstance(source, Iterable):
        raise InputError(f"expected an iterable of sets, found {InputFile.quote(source)}.")
    batch: list[list[Any]] = []
    size = 0
    for key, one in source.items() if isinstance(source, Mapping) else enumerate(source):
        if isinstance(one, str | bytes) or not isinstance(one, Iterable):
            raise InputError(
                f"the sets, item {key!r}: expected a set or a list, found {InputFile.quote(one)}."
            )
        batch.append(one.tolist() if isinstance(one, np.ndarray) else list(one))
        size += len(batch[-1]) + 1
        if size >= _BATCH:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _is_missing(item: Any) -> bool:
    if isinstance(item, float | np.floating):
        return bool(np.isnan(item))
    return item is None or type(item).__name__ in ("NAType", "NaTType")


def _in_order(labels: Iterable[Any]) -> list[Any]:
    """Sorted, since the order in which a set gives its items differs from process to process."""
    try:
        return sorted(labels)
    except TypeError:
        return sorted(labels, key=lambda label: (type(label).__name__, repr(label)))
