"""From the names that the user gave to files: folders are listed, and patterns in URLs matched."""

import contextlib
import fnmatch
import os
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from streamcolor._base.errors import InputError
from streamcolor._text.raw import FolderError, RawFile, files_in, remote_at
from streamcolor._text.table_logs import Listing, streamed_parts, unfinished_job, versioned_table
from streamcolor._text.urls import Url, is_url, shown

_DEEPEST = 32
_LONGEST_LOG = 1 << 30
_LOOKUPS_AT_ONCE = 16
_WILDCARD = re.compile(r"[*?]|\[[^/]+\]")
# What differs among the names of one table's parts: Trino's id of a query, Hive's number of a
# copy, a codec, and any other number.
_SERIAL = re.compile(
    r"\d{8}_\d{6}_\d{5}_[a-z0-9]{5}|_copy_\d+"
    r"|\.(?:snappy|gz|gzip|zstd?|lz4\w*|lzo|br|brotli|bz2|xz|deflate|uncompressed)(?=\.|$)"
    r"|[0-9a-f-]*\d[0-9a-f-]*"
)
_PART_OF_A_TABLE = re.compile(r".*=.*|data|bucket-\d+")


class Found(NamedTuple):
    location: Any
    folders: tuple[str, ...] = ()

    def raw_file(self) -> RawFile:
        file = RawFile(self.location)
        file.folders = self.folders
        return file


def raw_files(source: Any) -> list[RawFile]:
    """Every file that a source names, checked but not opened. An object names none."""
    return [file for given in files_in(source) or [] for file in _expand(given)]


def doubt_about_parts(source: Any) -> str | None:
    """What to say of several files that lie in a table, as a shell's pattern would name them.

    They are not refused, since the table's own engine may have chosen them.
    """
    paths = [one for one in files_in(source) or [] if isinstance(one, str | os.PathLike)]
    parts = [one for one in map(os.fsdecode, paths) if one.endswith(".parquet") and not is_url(one)]
    for folder in sorted({os.path.dirname(part) or "." for part in parts if len(parts) > 1}):
        with contextlib.suppress(InputError):
            for root in (_listing(folder, _children(folder)), *_tables_above(folder)):
                if problem := versioned_table(root):
                    return (
                        f"{shown(folder)}: these files lie in {problem}, unless you know that "
                        "none of them holds deleted rows."
                    )
    return None


def _expand(given: Any) -> list[RawFile]:
    try:
        return [RawFile(given)]
    except FolderError:
        found = parts_of(given)
    except InputError:
        # A name is a pattern only if no file has it.
        if not (is_url(given) and _WILDCARD.search(Url.of(given).place.partition("/")[2])):
            raise
        found = _matches(given)
    if not is_url(given):
        return [one.raw_file() for one in found]
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(_LOOKUPS_AT_ONCE) as pool:
        return list(pool.map(Found.raw_file, found))


def _children(folder: Any) -> list[tuple[str, Any, bool]]:
    """Each name in a folder, where it is, and whether it is a folder too."""
    if is_url(folder):
        remote = remote_at(folder)
        names = sorted(remote.children().items())
        return [(name, remote.child(name, deeper).url.whole, deeper) for name, deeper in names]
    try:
        with os.scandir(folder) as entries:
            return sorted((entry.name, entry.path, entry.is_dir()) for entry in entries)
    except OSError as error:
        raise InputError(f"{shown(folder)}: cannot read it: {error.strerror}.") from error


def _is_hidden(name: str) -> bool:
    """Such are the marks, checksums and summaries that Spark and Hadoop write beside parts."""
    return name[0] == "." or (name[0] == "_" and "=" not in name) or name.endswith("_$folder$")


def _listing(folder: Any, children: list[tuple[str, Any, bool]]) -> Listing:
    entries = {name: (location, is_folder) for name, location, is_folder in children}

    def names_in(name: str) -> list[str]:
        location, is_folder = entries[name]
        return [child[0] for child in _children(location)] if is_folder else []

    def text_of(path: str) -> str:
        if is_url(folder):
            url = Url.of(folder)
            location = url._replace(place=f"{url.place.rstrip('/')}/{path}").whole
        else:
            location = os.path.join(folder, path)
        with contextlib.ExitStack() as stack:
            return RawFile(location).open(stack)[0].read(_LONGEST_LOG).decode(errors="replace")

    return Listing(list(entries), names_in, text_of)


def _tables_above(folder: Any) -> Iterator[Listing]:
    """The folders that may be the root of a table of which this folder holds only a share."""
    url = Url.of(folder) if is_url(folder) else None
    path = url.place.rstrip("/") if url else os.path.realpath(os.fsdecode(folder))
    while _PART_OF_A_TABLE.fullmatch(os.path.basename(path)) and (path := os.path.dirname(path)):
        above = url._replace(place=f"{path}/").whole if url else path
        try:
            children = _children(above)
        except InputError:
            # The user may have access to no more than the folder that was named.
            return
        yield _listing(above, children)


def _walk(
    folder: Any, above: tuple[str, ...] = (), committed: set[str] | None = None
) -> Iterator[tuple[str, Found]]:
    """`committed` has the only parts that there may be, if a folder above has a log of them."""
    if len(above) > _DEEPEST:
        raise InputError(f"{shown(folder)}: folders are nested more than {_DEEPEST} deep here.")
    children = _children(folder)
    listing = _listing(folder, children)
    if problem := versioned_table(listing) or unfinished_job(listing):
        raise InputError(f"{shown(folder)}: this is a folder with {problem}.")
    for root in [listing] if above else [listing, *_tables_above(folder)]:
        if root is not listing and (problem := versioned_table(root)):
            raise InputError(f"{shown(folder)}: this is a folder inside {problem}.")
        committed = streamed_parts(root) if committed is None else committed
    for name, location, is_folder in children:
        if _is_hidden(name):
            continue
        if is_folder:
            yield from _walk(location, (*above, name), committed)
        elif committed is None or name in committed:
            yield name, Found(location, above)
        else:
            raise InputError(
                f"{shown(folder)}: this is a folder with {name}, which is no part of the table, "
                "as _spark_metadata says. Export it first."
            )


def parts_of(folder: Any) -> list[Found]:
    """The parts of one table. Files such as nodes.csv and edges.csv are not taken for those."""
    parts: list[Found] = []
    first = None
    for name, found in _walk(folder):
        # Folders such as "year=2024" partition a table. Others may each hold a table of its own.
        path = "/".join([*(one for one in found.folders if "=" not in one), name])
        first = first or path
        if _SERIAL.sub("", path) != _SERIAL.sub("", first):
            how = ", or a pattern such as part-*" if is_url(folder) else ""
            advice = f"Name the files in it{how}."
            if _SERIAL.sub("", name) == _SERIAL.sub("", first.rpartition("/")[2]):
                advice = (
                    "If the folders' names are the values of a column, such as the source of the "
                    "edges, that column is missing from the files. Then save the table without "
                    'that partition, or as Parquet with partitioning_flavor="hive". If each is a '
                    "table of its own, name the one with the edges."
                )
            raise InputError(
                f"{shown(folder)}: this is a folder, and {first!r} and {path!r} do not look like "
                f"parts of one table. {advice}"
            )
        parts.append(found)
    if not parts:
        raise InputError(f"{shown(folder)}: this is a folder with no files to read.")
    return parts


def _matches(pattern: str) -> list[Found]:
    url = Url.of(pattern)
    steps = url.place.rstrip("/").split("/")
    fixed = next(at for at, step in enumerate(steps) if at and _WILDCARD.search(step))
    root = url._replace(place="/".join(steps[:fixed]) + "/").whole
    if url.is_web:
        from urllib.parse import unquote

        steps = list(map(unquote, steps))
    for above in _tables_above(root):
        if problem := versioned_table(above):
            raise InputError(f"{shown(root)}: this is a folder inside {problem}.")
    found = {one.location: one for one in _match(root, steps[fixed:], ())}
    if not found:
        raise InputError(f"{shown(pattern)}: no file matches this pattern.")
    return list(found.values())


def _match(folder: str, steps: list[str], above: tuple[str, ...]) -> Iterator[Found]:
    step, rest = steps[0], steps[1:]
    if len(above) > _DEEPEST:
        raise InputError(f"{shown(folder)}: folders are nested more than {_DEEPEST} deep here.")
    if step == "**" and rest:
        yield from _match(folder, rest, above)
    children = _children(folder)
    if problem := versioned_table(_listing(folder, children)):
        raise InputError(f"{shown(folder)}: this is a folder with {problem}.")
    for name, location, is_folder in children:
        if not fnmatch.fnmatchcase(name, step) or (_is_hidden(name) and name[0] != step[0]):
            continue
        if not is_folder:
            if not rest:
                yield Found(location, above)
        elif rest or step == "**":
            yield from _match(location, steps if step == "**" else rest, (*above, name))
        else:
            for part in parts_of(location):
                yield part._replace(folders=(*above, name, *part.folders))
