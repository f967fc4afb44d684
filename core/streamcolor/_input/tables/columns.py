"""Which two columns of a table hold the ends of the edges."""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from streamcolor._base.errors import InputError, UsageError
from streamcolor._base.wording import flag
from streamcolor._input.tables.names import id_spaces, names_a_measure, stem, well_known_columns
from streamcolor._labels.sequences import quote

_Rows = Sequence[Sequence[str]]
_INDEX = re.compile(r"|unnamed: \d+|__index_level_\d+__|__null_dask_index__")
_ATTRIBUTE = re.compile(
    r"(edge|row)?[ _]?(id|index|no|number|key|#)|edge|weight|value|time|timestamp|date|year|type"
    r"|objectid|[fo]id"
)
_ONE_END = {"source", "target", "src", "dst"}
_ARROWS = {"->", "--", "-", "<->", "=>", "<-", "-->", "→"}


class Ends(NamedTuple):
    """The places of the two columns of a table that hold the ends of the edges."""

    first: int
    second: int
    names: Sequence[str]
    """Those of all the columns, and all "" if there is no header."""
    is_shown: bool = True
    """False if nothing speaks for these two but that they come first."""


class Settled(tuple[str | int, ...]):
    """A value of `columns` that repeats what `found` chose, and that the user did not give."""


def keeps_lone_ends(options: Any) -> bool:
    """Whether a row without its second end is an isolated vertex, as it is in named columns."""
    return options.columns is not None and not isinstance(options.columns, Settled)


def lone_ends_notice(count: int) -> str:
    return f"rows whose second end is empty were taken for vertices without an edge: {count:,}."


def choose_columns(
    names: Sequence[object],
    columns: str | Sequence[str | int] | None,
    place: str = "the table",
    notice: Callable[[str], None] = lambda _message: None,
    sample: Sequence[Sequence[str]] = (),
) -> tuple[int, int]:
    """The places of the two ends among columns with these names, all "" if there is no header.

    `columns` is the option: two names, or numbers counted from 1. Without it, well-known names
    are taken, or else the first two that are no pandas index, unless the rows in `sample` speak
    against those. Messages begin with `place`.
    """
    if columns is not None:
        return named(names, columns, place)[:2]
    return found([str(name).strip() for name in names], sample, place, notice)[:2]


def named(names: Sequence[object], columns: str | Sequence[str | int], place: str) -> Ends:
    """The two columns that the option names."""
    written = [str(name).strip() for name in names]
    first, second = (_find(part, names, place) for part in _two(columns, written))
    if first == second:
        raise UsageError(f"{flag('columns')} names the same column twice.")
    return Ends(first, second, written)


def found(
    names: list[str],
    rows: _Rows,
    place: str,
    notice: Callable[[str], None],
    two_kinds: bool = False,
) -> Ends:
    """The two columns that the names or the first rows show, or else the first two."""
    if (known := well_known_columns(names, surely=True)) is not None:
        if spaces := id_spaces(*(names[index] for index in known)):
            notice(
                f"{place}: its ends have the id spaces {quote(spaces[0])} and {quote(spaces[1])}. "
                "An id that occurs in both was taken for one vertex."
            )
        return Ends(*known, names)
    has_names = any(names) or not rows
    if not has_names:
        if all(len(row) > 2 and row[1] in _ARROWS for row in rows):
            return Ends(0, 2, names)
        # Rows of uneven width are no columns, and are refused as they are read.
        if len(names) < 3 or any(len(row) != len(names) for row in rows):
            return Ends(0, 1, names)
    kept = candidates(names) if has_names else list(range(len(names)))
    if len(kept) < 2:
        raise InputError(f"{place}: expected two named columns, found {listed(names)}.")
    ends = Ends(kept[0], kept[1], names)
    if len(kept) > 2:
        ends = _among_more(names, kept, rows, place, two_kinds)
    one, other = names[ends.first], names[ends.second]
    if {one.lower(), other.lower()} - _ONE_END == {"weight"} and one.lower() != other.lower():
        raise InputError(
            f"{place}: the columns {quote(one)} and {quote(other)} hold one end and a weight. If "
            "the other end was an index, give it a name and save the table again. If these are "
            f"the ends, name them with {flag('columns', 'A,B')}."
        )
    if has_names and len(kept) > 2:
        notice(
            f"{place}: took the columns {quote(one)} and {quote(other)} for the ends of the "
            f"edges. {flag('columns')} chooses others."
        )
    elif not has_names and ends[:2] != (0, 1):
        notice(
            f"{place}: took the columns {ends.first + 1} and {ends.second + 1} for the ends of the "
            f"edges, since they draw on the same labels. {flag('columns')} chooses others."
        )
    return ends


def candidates(names: Sequence[str]) -> list[int]:
    """The named columns, without the index that pandas or R has saved."""
    return [index for index, name in enumerate(names) if not _INDEX.fullmatch(name.lower())]


def _among_more(
    names: list[str], kept: list[int], rows: _Rows, place: str, two_kinds: bool
) -> Ends:
    from streamcolor._input.tables.evidence import describes_first, objection, share_labels

    chosen = kept[0], kept[1]
    doubtful = any(_ATTRIBUTE.fullmatch(names[index].lower()) for index in chosen)
    measures = [len(names[index]) > 1 and names_a_measure(names[index]) for index in kept]
    doubtful |= any(measures[:2]) and measures.count(False) > 1
    doubtful |= two_kinds and describes_first(rows, *chosen)
    if (known := well_known_columns(names)) is not None:
        # "start" and "end" after two other columns are as likely to be times.
        are_times = min(known) > chosen[1] and stem(names[known[0]]) == "start"
        if doubtful or not are_times:
            return Ends(*known, names)
    against = objection(names, rows, kept)
    # Shared labels show which columns are of one kind, and so nothing about two kinds.
    if against is not None and against.is_sure and not two_kinds:
        return Ends(*against.better, names)
    if against is None and not doubtful:
        return Ends(*chosen, names, all(measures[2:]) or share_labels(rows, *chosen))
    which = f"the columns {listed(names)}" if any(names) else f"its {len(names)} columns"
    problem = f"{place}: cannot tell which of {which} hold the ends of the edges"
    if against is None or two_kinds:
        raise InputError(f"{problem}. Name them with {flag('columns', 'A,B')}.")
    better, usual = (
        ",".join(_as_typed(names, index) for index in pair) for pair in (against.better, chosen)
    )
    raise InputError(
        f"{problem}: {against.reason}. If that is so by chance, pass {flag('columns', usual)}. "
        f"Otherwise the ends seem to be {flag('columns', better)}."
    )


def _as_typed(names: list[str], index: int) -> str:
    """A column as `--columns` takes it: by name, unless a shell or a number would be in the way."""
    name = names[index]
    is_plain = re.fullmatch(r"[A-Za-z_]\w*", name) and names.count(name) == 1
    return name if is_plain or any(map(str.isdigit, names)) else str(index + 1)


def listed(names: Sequence[str]) -> str:
    return ", ".join(map(quote, names[:8])) + (", ..." if len(names) > 8 else "") or "none"


def _two(columns: str | Sequence[str | int], names: list[str]) -> Sequence[str | int]:
    parts: Sequence[str | int] = columns if isinstance(columns, list | tuple) else []
    if isinstance(columns, str):
        # A name may hold a comma itself.
        cuts = [(columns[: m.start()], columns[m.end() :]) for m in re.finditer(",", columns)]
        fitting = [cut for cut in cuts if all(part.strip() in names for part in cut)]
        parts = fitting[0] if fitting else columns.split(",")
    if len(parts) != 2:
        raise UsageError(
            f"{flag('columns')} takes two names or numbers, such as from,to or 2,3, not "
            f"{columns!r}."
        )
    return parts


def _find(part: str | int, names: Sequence[object], place: str) -> int:
    wanted = str(part).strip()
    written = [str(name).strip() for name in names]
    is_number = re.fullmatch(r"-?[0-9]{1,9}", wanted) is not None
    # A name wins over a number, but the int 1 is the name only of a column called by that int.
    by_name = not is_number or isinstance(part, str) or part in list(names)
    for fold in (str, str.casefold) if by_name and wanted else ():
        found = [index for index, name in enumerate(written) if fold(name) == fold(wanted)]
        if len(found) > 1:
            raise InputError(f"{place}: several columns are named {wanted!r}. Give its number.")
        if found:
            return found[0]
    if is_number and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    if is_number:
        problem = f"there is no column {wanted}. They are numbered from 1 to {len(names)}"
    elif any(written):
        problem = f"there is no column named {wanted!r}. There are {listed(written)}"
    else:
        problem = f"there is no header, so no column is named {wanted!r}. Give its number, from 1"
    raise InputError(f"{place}: {problem}.")
