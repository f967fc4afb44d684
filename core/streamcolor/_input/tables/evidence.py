"""What a table's first rows say against taking its first two columns for the ends of the edges.

The two ends draw on the same labels, a row id never repeats, and a relation's name is not a
vertex. None of that holds for every graph: `user,item,rating` has ends with no label in common,
and a small rating may equal a user's id. So the first two columns stand unless the rows speak
against them and for another pair.
"""

import functools
import itertools
import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from streamcolor._input.spellings import is_integer, number_in
from streamcolor._input.tables import names as naming

_WIDEST = 32
_NO_LABEL = re.compile(r"\d{4}-\d\d-\d\d.*|true|false|", re.IGNORECASE)
_TIME = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}([ T].*)?|\d\d?:\d\d(:[\d.]+)?")
# Unix time has had ten digits, or thirteen in milliseconds, since 2001. A date may be 20240117.
_STAMP = re.compile(r"1\d{9}(\d{3})?|(19|20)\d\d(0\d|1[012])[0-3]\d")
_SIGNS = {"+", "-", "+1", "-1"}
_CHANGES = {"a", "d", "i", "r", "add", "ins", "insert", "del", "delete", "remove"}
# Ratings, signs and hop counts are this small, and meet small ids by chance.
_SMALL = 10


class Objection(NamedTuple):
    reason: str
    better: tuple[int, int]
    is_sure: bool
    """Whether the better pair can be taken without asking."""


def _is_fraction(field: str) -> bool:
    return not (number_in(field) or 0.0).is_integer()


class _Column:
    def __init__(self, place: int, name: str, values: list[str]) -> None:
        self.place, self.name = place, name
        self.values = [re.sub(r"(?<=\d)\.0+$", "", v) if "." in v else v for v in values]
        self.labels = set(self.values) - {""}
        is_whole = self.labels and all(
            len(value) < 32 and is_integer(value) for value in self.values
        )
        self.numbers = list(map(int, self.values)) if is_whole else []

    @property
    def title(self) -> str:
        return f"the column {self.name!r}" if self.name else f"column {self.place + 1}"

    @functools.cached_property
    def may_be_end(self) -> bool:
        odd = sum(bool(_is_fraction(v) or _NO_LABEL.fullmatch(v)) for v in self.values)
        return 2 * odd < len(self.values) and not naming.names_a_measure(self.name)

    @functools.cached_property
    def is_text(self) -> bool:
        return 2 * sum(not is_integer(value) for value in self.values) > len(self.values)

    @property
    def never_repeats(self) -> bool:
        return len(self.labels) == len(self.values)

    @property
    def counts(self) -> bool:
        """Whether it runs as 1, 2, 3 or e1, e2, e3 do."""
        found = [re.fullmatch(r"(\D*)([0-9]{1,18})", value) for value in self.values]
        steps = {match and (match[1], int(match[2]) - row) for row, match in enumerate(found)}
        return len(found) > 1 and len(steps) == 1 and None not in steps

    @property
    def makes(self) -> set[str]:
        """The labels' patterns of capitals, small letters and digits."""
        marked = (re.sub(r"[A-Z]+", "A", re.sub(r"[a-z]+", "a", label)) for label in self.labels)
        return {re.sub(r"\d+", "0", label) for label in marked}


def _overlap(one: _Column, other: _Column) -> float:
    return len(one.labels & other.labels) / max(len(one.labels | other.labels), 1)


def _are_twins(one: _Column, other: _Column) -> bool:
    return naming.are_twins(one.name, other.name)


def share_labels(sample: Sequence[Sequence[str]], one: int, other: int) -> bool:
    """Whether some label occurs in both of these columns."""
    ones, others = ({row[at] for row in sample if at < len(row)} for at in (one, other))
    return bool(ones & others - {""})


def describes_first(sample: Sequence[Sequence[str]], one: int, other: int) -> bool:
    """Whether labels come again in one column, and always with the same label in the other."""
    rows = [(row[one], row[other]) for row in sample if len(row) > max(one, other)]
    return len({first for first, _ in rows}) == len({*rows}) < len({*map(tuple, sample)})


def objection(
    names: Sequence[str], sample: Sequence[Sequence[str]], kept: Sequence[int]
) -> Objection | None:
    """Why the first two of the `kept` columns are not the ends, if the rows show that."""
    columns = [
        _Column(at, names[at], [row[at] if at < len(row) else "" for row in sample])
        for at in kept[:_WIDEST]
    ]
    if len(columns) < 3 or not sample or _are_twins(*columns[:2]):
        return None
    rest = [column for column in columns[2:] if column.may_be_end]
    for test in (_by_neighbors, _by_relation, _by_row_id, _by_event):
        if rest and (found := test(columns[0], columns[1], rest)):
            return found
    return None


def _best(reason: str, pairs: list[tuple[_Column, _Column]], is_sure: bool) -> Objection:
    """Among pairs that name the same vertices, ids tell them apart where names may not."""
    twins = [pair for pair in pairs if _are_twins(*pair)] or pairs
    best = [pair for pair in twins if all(naming.names_an_id(c.name) for c in pair)] or twins
    one, other = max(best, key=lambda pair: _overlap(*pair))
    return Objection(reason, (one.place, other.place), is_sure and len(best) == 1)


def _describes(one: _Column, other: _Column) -> bool:
    """Whether each label of either column goes with just one of the other, as a name and an id."""
    pairs = set(zip(one.values, other.values, strict=True))
    return len(pairs) in (len(one.labels), len(other.labels)) and not _overlap(one, other)


def _by_neighbors(first: _Column, second: _Column, rest: list[_Column]) -> Objection | None:
    """The first two columns describe one end, and later ones with matching names the other."""
    pairs = [pair for pair in itertools.product((first, second), rest) if _are_twins(*pair)]
    shown = [pair for pair in pairs if _overlap(*pair) or naming.names_an_id(pair[0].name)]
    both = len({one.place for one, _ in pairs}) == 2
    is_named = any(naming.names_a_neighbor(other.name) for _, other in pairs)
    is_shown = any(_overlap(one, other) for one, other in pairs if one is first)
    if _overlap(first, second) or not (
        is_named or is_shown or (both and _describes(first, second))
    ):
        return None
    reason = f"{first.title} and {second.title} have no label in common"
    return _best(reason, shown or pairs, is_named or is_shown)


def _by_relation(first: _Column, second: _Column, rest: list[_Column]) -> Objection | None:
    """The second column says how the first is related to a later one, or describes the first."""
    if _overlap(first, second) or len(first.values) < 2:
        return None
    reason = f"{second.title} has no label in common with {first.title}, which a later one has"
    is_constant = len(second.labels) == 1 and second.is_text
    if first.is_text:
        shared = [other for other in rest if other.is_text and _overlap(first, other)]
    else:
        shared = [
            other
            for other in rest
            if _overlap(first, other) >= (0.01 if is_constant else 0.5)
            and (
                (second.is_text and not second.never_repeats)
                or max(other.numbers, default=0) > _SMALL
            )
        ]
    # A column that repeats the first in the same rows is a copy of it, not the other end.
    shared = [other for other in shared if other.values != first.values]
    if shared:
        pairs = [(first, other) for other in shared]
        aliases = [(second, other) for other in rest if _overlap(second, other)]
        is_relation = second.is_text and not aliases
        most = max(_overlap(*pair) for pair in pairs)
        is_strong = (is_constant or most >= 0.2) if first.is_text else (is_constant and most >= 0.5)
        return _best(reason, pairs + aliases, is_relation and is_strong)
    # In the first rows of a large graph, the two ends may not have met yet.
    third = rest[0]
    is_few = is_constant or (second.is_text and 8 * len(second.labels) <= len(second.values))
    is_varied = len(third.labels) > max(len(second.labels), 1 if first.is_text else _SMALL)
    is_alike = third.makes & first.makes and (is_constant or not second.makes & first.makes)
    if is_few and is_varied and is_alike:
        reason = f"{second.title} has so few values that they look like the names of relations"
        return Objection(reason, (first.place, third.place), False)
    return None


def _by_row_id(first: _Column, second: _Column, rest: list[_Column]) -> Objection | None:
    """The first column numbers the rows, dates them, or gives each the same kind."""
    is_named = naming.names_a_row(first.name) and first.never_repeats
    is_kind = first.is_text and len(first.labels) == 1 < len(first.values)
    is_date = bool(first.labels) and all(map(_NO_LABEL.fullmatch, first.values))
    if not (is_named or is_kind or is_date or first.counts):
        return None
    reason = f"{first.title} never repeats, like a row id"
    if is_kind or is_date:
        reason = (
            f"{first.title} {'holds dates or flags' if is_date else 'is the same in every row'}"
        )
    ends = [second, *rest] if second.may_be_end else rest
    pairs = list(itertools.combinations(ends, 2))
    own = _overlap(first, second)
    twins = [pair for pair in pairs if _are_twins(*pair)]
    if twins and (is_named or any(second in pair for pair in twins)):
        return _best(reason, twins, True)
    if is_kind or is_date:
        shared = [pair for pair in pairs if second in pair and _overlap(*pair) >= 0.2]
        return _best(reason, shared, False) if shared and not own else None
    shared = [pair for pair in pairs if _overlap(*pair) > own and (is_named or second in pair)]
    if shared and (is_named or any(one.is_text for one, _ in shared)):
        return _best(reason, shared, is_named or not own)
    # Plain numbers: a tree may list each child once, with its parent and a weight.
    third, count = rest[0], len(first.values)
    if not (second.numbers and third.numbers) or is_named:
        return None
    if any(u == v for u, v in zip(second.numbers, third.numbers, strict=True)):
        return None
    has_loops = any(u == v for u, v in zip(first.values, second.values, strict=True))
    is_shared = _overlap(second, third) >= 0.5 and (has_loops or _overlap(second, third) > own)
    is_copy = count > 2 and first.values == second.values
    is_shown = (
        not own or is_copy or (not second.never_repeats and (count >= 12 or bool(first.name)))
    )
    middles = sorted(sorted(column.numbers)[count // 2] for column in (second, third))
    is_spread = count >= 20 and 4 * count < middles[0] <= middles[1] < 3 * middles[0]
    # pandas counts from 0. Its edges are then drawn from one range, or have their lower end first.
    lower, higher = sorted([max(second.numbers), max(third.numbers)])
    is_like = 4 * higher < 5 * lower or all(map(int.__lt__, second.numbers, third.numbers))
    are_ends = is_like and bool(_overlap(second, third)) and max(third.numbers) > _SMALL
    is_index = count >= 20 and first.values[0] == "0" and not first.name
    is_index = is_index and are_ends and not second.never_repeats
    if (is_shared and is_shown) or (is_spread and 2 * len(third.labels) > count) or is_index:
        return Objection(reason, (second.place, third.place), False)
    return None


def _by_event(first: _Column, second: _Column, rest: list[_Column]) -> Objection | None:
    """The first column says when or how an edge came about, as in a log, and the ends follow."""
    # A date and a time of day may have a column each.
    ends = [column for column in (second, *rest) if column.may_be_end and not _are_times(column)]
    if len(ends) < 2 or (ends[0] is not second and not _are_times(first)):
        return None
    one, other = ends[0], max(ends[1:], key=lambda column: _overlap(ends[0], column))
    has_loops = any(map(str.__eq__, one.values, other.values))
    is_shared = _overlap(one, other) >= 0.2 and not has_loops
    # Labels such as 1.5 look like times, and then those of both ends do.
    if one is not second and first.makes == second.makes and not is_shared:
        return None
    is_other_kind = one.is_text or (first.is_text and max(other.numbers, default=0) > _SMALL)
    changes = {label.lower() for label in first.labels}
    if len(changes) > 1 and (changes <= _SIGNS or (is_shared and changes <= _CHANGES)):
        reason = "holds signs, as in a log of changes, whose removed edges would be colored too"
    elif _are_times(first) or not any(map(str.isalnum, "".join(first.labels))):
        reason = "holds times or marks"
    elif not has_loops and _are_ticks(first, one, other, is_shared):
        reason = "holds numbers that look like times"
    elif is_shared and is_other_kind and not any(_overlap(first, end) for end in ends):
        reason = f"has no label in common with {one.title}, which a later one has"
    else:
        return None
    if first.is_text and _overlap(first, second):
        return None
    return Objection(f"{first.title} {reason}", (one.place, other.place), False)


def _are_times(column: _Column) -> bool:
    """Whether it holds dates, times of day, or seconds with fractions."""
    timely = sum(bool(_is_fraction(value) or _TIME.fullmatch(value)) for value in column.values)
    return 2 * timely >= len(column.values)


def _are_ticks(first: _Column, one: _Column, other: _Column, is_shared: bool) -> bool:
    """Whether whole numbers are time stamps, or rise in even steps or far from the ids that follow.

    A list of weighted edges may be in order too, but its first ends are among the ids.
    """
    times, ids = first.numbers, one.numbers + other.numbers
    if not (times and one.numbers and other.numbers):
        return False
    step = math.gcd(*(time - times[0] for time in times))
    is_even = step >= 5 and len(first.labels) > 2
    is_above = min(times) > 2 * max(ids)
    are_stamps = is_above and all(map(_STAMP.fullmatch, first.labels))
    are_ids = max(other.numbers) > _SMALL
    lower, higher = sorted([max(one.numbers), max(other.numbers)])
    is_like = are_ids and higher < 4 * lower
    if sorted(times) not in (times, times[::-1]):
        return are_stamps and (is_shared or (is_like and first.never_repeats and len(times) >= 20))
    if is_shared:
        is_below = min(times) > 0 and 2 * max(times) + _SMALL < min(ids)
        return is_even or is_below or are_stamps or (is_above and are_ids)
    # In the first rows of a long log, the two ends may not have met yet. Its pairs then recur,
    # or each has its lower end first.
    pairs = list(zip(one.numbers, other.numbers, strict=True))
    is_ordered = len(pairs) > 3 and all(u < v for u, v in pairs)
    recur = len({*pairs}) < len({*zip(times, pairs, strict=True)})
    return is_like and is_above and (are_stamps or is_ordered or (is_even and recur))
