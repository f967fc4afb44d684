"""The constraints as the user gave them, checked as far as that needs no graph."""

import itertools
import os
import re
from collections.abc import Iterable
from typing import Any

import attrs
import numpy as np

from streamcolor._base.edges import sorted_distinct
from streamcolor._base.errors import InputError, UsageError
from streamcolor._base.kernel import Array, frozen
from streamcolor._base.wording import checked_option, flag
from streamcolor._colorfiles.read import as_whole
from streamcolor._labels.sequences import quote

MEMBERSHIPS = "memberships"
_MOST_COLORS = 1 << 24
_RANGE = re.compile(r"([0-9]{1,18})(?:\s*-\s*([0-9]{1,18}))?")


def _listed_colors(given: Any) -> Array | None:
    """Rising colors, from text such as "1-21,36" or from an iterable of integers."""
    if given is None:
        return None
    example = f"such as {flag('colors', '1-21')} or {flag('colors', '36,40,44')}"
    if isinstance(given, str):
        parts = [_RANGE.fullmatch(part.strip()) for part in given.split(",")]
        ranges = [(int(part[1]), int(part[2] or part[1]) + 1) for part in parts if part]
        if len(ranges) < len(parts) or any(start >= stop for start, stop in ranges):
            raise UsageError(f"{flag('colors')} takes colors, {example}, not {quote(given)}.")
        fits = sum(stop - start for start, stop in ranges) <= _MOST_COLORS
        colors = np.concatenate([np.arange(*one) for one in ranges]) if fits else np.empty(0)
    elif isinstance(given, Iterable) and not isinstance(given, bytes):
        listed = itertools.islice(given, _MOST_COLORS + 1)
        colors = np.fromiter((as_whole(color, text=False) for color in listed), np.int64)
    else:
        raise UsageError(
            f"{flag('colors')} takes the colors themselves, {example}, not {quote(given)}. "
            f"For a number of colors, use {flag('max_colors')}."
        )
    if not 0 < len(colors) <= _MOST_COLORS or colors.min() < 0:
        raise UsageError(
            f"{flag('colors')} takes from 1 to {_MOST_COLORS:,} colors, each a whole number from 0."
        )
    return frozen(sorted_distinct(colors))


def _is_missing(given: Any) -> bool:
    is_local = isinstance(given, str | os.PathLike) and "://" not in str(given) and given != "-"
    return is_local and not os.path.exists(given)


def _class_sizes(given: Any) -> Any:
    is_file = isinstance(given, str | os.PathLike) and not _is_missing(given)
    return given if is_file or hasattr(given, "items") else checked_option("max_class_size", given)


@attrs.frozen(kw_only=True, eq=False)
class Constraints:
    """The options for algorithms that declare `keeps_constraints`. Files are not yet read."""

    colors: Array | None = attrs.field(default=None, converter=_listed_colors)
    barred: Any = None
    weights: Any = None
    max_class_size: Any = attrs.field(default=None, converter=_class_sizes)
    """A number, or a file or a mapping with a capacity for each color."""
    minimize: Any = None

    def __attrs_post_init__(self) -> None:
        # Reading the graph may take long, so a file that is missing is refused before it.
        for name, given in (("barred", self.barred), ("weights", self.weights)):
            if _is_missing(given) and (name, given) != ("weights", MEMBERSHIPS):
                raise InputError(f"{os.fspath(given)}: there is no such file, for {flag(name)}.")

    @property
    def cap(self) -> int | None:
        """The size that no class may pass, if it is the same for all."""
        return self.max_class_size if isinstance(self.max_class_size, int) else None

    @property
    def objective(self) -> Any:
        return None if self.minimize == "groups" else self.minimize


CONSTRAINT_NAMES = list(attrs.fields_dict(Constraints))
