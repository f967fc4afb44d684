"""Folders such as "source=7" or "7", whose names hold a column that their files leave out."""

import itertools
import re
from collections.abc import Callable, Sequence

from streamcolor import flag
from streamcolor.formats import InputFile, well_known_columns

_USUAL_ENDS = ["source", "target", "src", "dst", "from", "to", "origin", "destination"]
_USUAL_ENDS += ["sender", "receiver"]
_BUCKETS = re.compile(r"(?i)year|quarter|month|week|day|date|hour|bucket|shard|part|batch|fold")
_MOST_DAYS = 31


def partitions(file: InputFile) -> list[str]:
    """Those that a file lies in. The file or folder that the user named may lie in some too."""
    path = file.name.replace("\\", "/").split("/")[:-1]
    if file.folders:
        above = reversed(path[: -len(file.folders)])
        path = [*reversed([*itertools.takewhile(lambda one: "=" in one, above)]), *file.folders]
    return [folder for folder in path if "=" in folder]


def refuse_end_in_folder(file: InputFile, header: list[str] | None) -> None:
    """Text is read without its folders' columns, so another column would stand in for that end."""
    refuse_end_in_bare_folder(file, header or [])
    if file.options.columns is not None or well_known_columns(header or []):
        return
    for folder in partitions(file) if file.folders else ():
        key = folder.partition("=")[0]
        if any(well_known_columns([key, name], surely=True) for name in header or _USUAL_ENDS):
            raise file.error(
                f"the name of its folder {folder!r} seems to hold one end of its edges, and such "
                "names are read only for Parquet. Save the table as Parquet, or without that "
                "partition. If both ends are in the file, name them with "
                f"{flag('columns', 'A,B')}."
            )


def check_unread_folders(
    file: InputFile, ends: Sequence[str], first_pairs: Callable[[], list[list[str]]]
) -> None:
    """Where no name shows which columns are the ends, one may be in the names of the folders.

    `ends` are the names of the two columns that were chosen, and `first_pairs` reads them.
    """
    if not file.folders or file.options.columns is not None or well_known_columns(ends):
        return
    pairs = first_pairs()
    firsts, seconds = ({pair[at] for pair in pairs} for at in (0, 1))
    every = file.shared.get("folders", set())
    advice = f"Save the table without that partition, or pass {flag('columns', 'A,B')}."
    for folder in file.folders:
        key, sign, _ = folder.rpartition("=")
        if sign and key in ends:
            continue
        named = [label for label in firsts if key + sign + label in every]
        # Small ids meet the numbers of days and buckets by chance.
        are_small = all(label.isdigit() and int(label) <= _MOST_DAYS for label in named)
        is_bucket = not sign or _BUCKETS.search(key) or len(pairs) > _MOST_DAYS
        is_chance = are_small and is_bucket and len(every) <= 2 * _MOST_DAYS
        is_shown = len(every) > 2 and 2 * len(named) >= max(len(firsts), 1) and not is_chance
        if is_shown and firsts.isdisjoint(seconds):
            raise file.error(
                f"its first column has the labels that folders such as {folder!r} are named by, "
                f"so those seem to hold one end of the edges. {advice}"
            )
        if sign and not file.shared.get("unread partition"):
            file.shared["unread partition"] = True
            file.notice(f"the column {key!r}, which names its folders, was not read.")


def refuse_end_in_bare_folder(
    file: InputFile, names: Sequence[str], written: Sequence[str] = ()
) -> None:
    """A folder such as "7" does not say which column it holds, so no format can put that back.

    `names` are the columns that the file has, and `written` those that its writer says it had.
    """
    bare = [folder for folder in file.folders if "=" not in folder]
    if not bare or file.options.columns is not None or well_known_columns(names):
        return
    known = well_known_columns(written) or range(len(written))[:2]
    lost = [repr(written[at]) for at in known if written[at] not in names]
    for name, other in itertools.product(names, _USUAL_ENDS):
        if well_known_columns([name, other], surely=True):
            lost.append(f"{other!r}, which goes with {name!r},")
    if lost:
        raise file.error(
            f"the column {lost[0]} is missing. The name of the folder {bare[0]!r} may hold that "
            "end of the edges, but does not say so. Save the table without that partition, or as "
            'Parquet with partitioning_flavor="hive". If both ends are in the file, name them '
            f"with {flag('columns', 'A,B')}."
        )
    if not written and not file.shared.get("bare folders"):
        file.shared["bare folders"] = True
        file.notice(
            f"the name of its folder {bare[0]!r} was not read. If it holds one end of the edges, "
            "save the table without that partition."
        )
