"""Matching the columns of a table's later parts with those of its first part, the `lead`."""

from collections.abc import Sequence

from streamcolor._base.errors import InputError
from streamcolor._base.wording import flag
from streamcolor._input.tables.columns import Ends, candidates, listed
from streamcolor._input.tables.names import well_known_columns


def as_in_first_part(names: list[str], lead: Ends | None, place: str) -> Ends | None:
    """The ends of a later part of a table, if it has the columns that the first part's ends had."""
    if lead is None or (same := _by_name(names, lead)) is None:
        return None
    if {*(well_known_columns(names, surely=True) or same[:2])} != {*same[:2]}:
        return None
    if not lead.is_shown and {*same[:2]} != {*candidates(names)[:2]}:
        raise _unlike_first_part(names, lead, place)
    return same


def check_numbers(ends: Ends, lead: Ends | None, place: str) -> None:
    """Refuse numbers of columns that point to other names than they did in the first part."""
    same = _by_name(ends.names, lead)
    if lead is not None and same is not None and {*same[:2]} != {*ends[:2]}:
        raise _unlike_first_part(ends.names, lead, place)


def check_like_first_part(ends: Ends, lead: Ends | None, place: str) -> None:
    """Refuse a later part whose own ends contradict those of the first part."""
    if lead is None or well_known_columns(ends.names):
        return
    if any(ends.names):
        contradicts = any(name in lead.names and name not in _pair(lead) for name in _pair(ends))
        contradicts |= any(
            name in ends.names and name not in _pair(ends) for name in _pair(lead) if name
        )
    else:
        is_as_wide = len(ends.names) == len(lead.names)
        contradicts = is_as_wide and not ends.is_shown and {*ends[:2]} != {*lead[:2]}
    if contradicts:
        raise _unlike_first_part(ends.names, lead, place)


def _by_name(names: Sequence[str], lead: Ends | None) -> Ends | None:
    """The columns that have the names of the first part's ends."""
    folded = [name.casefold() for name in names]
    wanted = [] if lead is None else [name.casefold() for name in _pair(lead)]
    if len({*wanted} - {""}) < 2 or any(folded.count(name) != 1 for name in wanted):
        return None
    return Ends(folded.index(wanted[0]), folded.index(wanted[1]), names)


def _pair(ends: Ends) -> tuple[str, str]:
    return ends.names[ends.first], ends.names[ends.second]


def _unlike_first_part(names: Sequence[str], lead: Ends, place: str) -> InputError:
    if not any(names):
        return InputError(
            f"{place}: the first part has its ends in the columns {lead.first + 1} and "
            f"{lead.second + 1}, and nothing shows where this part has them. If they are there "
            f"too, pass {flag('columns', f'{lead.first + 1},{lead.second + 1}')}."
        )
    return InputError(
        f"{place}: this part has the columns {listed(names)}, and the first part has "
        f"{listed(lead.names)}. Give the names of the two ends with {flag('columns', 'A,B')}."
    )
