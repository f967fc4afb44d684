"""Which two columns of a table hold the ends of the edges."""

import re
from collections.abc import Callable, Sequence

from streamcolor._base.errors import InputError, UsageError
from streamcolor._labels.sequences import quote

# Names that no one would give to the two ends of a first edge, and then names that they might.
_SURE = (
    "source target, from to, src dst, src dest, src tgt, src trg, src target, source dest, "
    "source destination, origin destination, origin dest, sender receiver, sender recipient"
)
_LIKELY = "1 2, a b, 0 1, u v, start end, head tail, parent child, subject object, row col, i j"
_FILLER = re.compile(r"node|vertex|name|label|(?<![a-z])ids?|ids?(?![a-z])|[\W_]")
_INDEX = re.compile(r"|unnamed: \d+|__index_level_\d+__")
_ATTRIBUTE = re.compile(
    r"(edge|row)?[ _]?(id|index|no|number|key|#)|edge|weight|value|time|timestamp|date|year|type"
)


def _stem(name: str) -> str:
    lowered = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()
    return _FILLER.sub("", _FILLER.sub("", lowered))


def well_known_columns(names: Sequence[str], surely: bool = False) -> tuple[int, int] | None:
    """The places of two names such as "source" and "target", in any case and any order.

    `surely` leaves out pairs such as "node1" and "node2", which could also be labels.
    """
    if len(names) > 4096 or all(name.isdigit() for name in names):
        return None
    exact = [name.strip().lower() for name in names]
    stems = ["" if name.strip().isdigit() else _stem(name[:64]) for name in names]
    for pair in (_SURE if surely else f"{_SURE}, {_LIKELY}").split(", "):
        first, second = pair.split()
        for spelled in (stems,) if first.isdigit() else (exact, stems):
            if first in spelled and second in spelled:
                return spelled.index(first), spelled.index(second)
    return None


def choose_columns(
    names: Sequence[object],
    columns: str | Sequence[str | int] | None,
    place: str = "the table",
    notice: Callable[[str], None] = lambda _message: None,
) -> tuple[int, int]:
    """The places of the two ends among columns with these names.

    `columns` is the option: two names, or numbers counted from 1. Without it, well-known names
    are taken, or else the first two that are no pandas index. Messages begin with `place`.
    """
    written = [str(name).strip() for name in names]
    if columns is not None:
        first, second = (_find(part, names, place) for part in _two(columns, written))
        if first == second:
            raise UsageError("--columns names the same column twice.")
        return first, second
    if (known := well_known_columns(written, surely=True)) is not None:
        return known
    kept = [index for index, name in enumerate(written) if not _INDEX.fullmatch(name.lower())]
    if len(kept) < 2:
        raise InputError(f"{place}: expected two named columns, found {_listed(written)}.")
    chosen = kept[0], kept[1]
    if len(kept) > 2:
        known = well_known_columns(written)
        doubtful = any(_ATTRIBUTE.fullmatch(written[index].lower()) for index in chosen)
        if known is None and doubtful:
            raise InputError(
                f"{place}: cannot tell which of the columns {_listed(written)} hold the ends of "
                "the edges. Name them with --columns A,B."
            )
        # "start" and "end" after two other columns are as likely to be times.
        if known is not None and (doubtful or known != chosen):
            if not doubtful and min(known) > chosen[1] and _stem(written[known[0]]) == "start":
                known = chosen
            chosen = known
        notice(
            f"{place}: took the columns {quote(written[chosen[0]])} and "
            f"{quote(written[chosen[1]])} for the ends of the edges. --columns chooses others."
        )
    return chosen


def _listed(names: Sequence[str]) -> str:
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
            f"--columns takes two names or numbers, such as from,to or 2,3, not {columns!r}."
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
        problem = f"there is no column named {wanted!r}. There are {_listed(written)}"
    else:
        problem = f"there is no header, so no column is named {wanted!r}. Give its number, from 1"
    raise InputError(f"{place}: {problem}.")
