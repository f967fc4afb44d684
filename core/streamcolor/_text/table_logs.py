"""Folders in which a log, and not the listing, says which files make up the table.

Such a folder may also hold the files of a job that failed, and those of earlier versions.
"""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple


class Listing(NamedTuple):
    """What a folder holds. Each callable takes a path that starts in the folder."""

    names: list[str]
    names_in: Callable[[str], list[str]]
    text_of: Callable[[str], str]


_KEEPS_VERSIONS = "{} table, which keeps the files of its earlier versions. Export it first"
_ICEBERG_METADATA = r".*\.metadata\.json(\.gz)?|version-hint\.text|snap-\d.*\.avro"
_HIVE_CHANGE = r"(base|delta|delete_delta)_\d{7}\w*"


def _any(pattern: str, names: Iterable[str]) -> bool:
    return any(re.fullmatch(pattern, name) for name in names)


def versioned_table(folder: Listing) -> str | None:
    """The words for a table whose root this is, if only its own engine can read it."""
    names = folder.names
    changes = [name for name in names if re.fullmatch(_HIVE_CHANGE, name)]
    kinds = {
        "a Delta": "_delta_log" in names,
        "a Hudi": ".hoodie" in names,
        "an Iceberg": "metadata" in names and _any(_ICEBERG_METADATA, folder.names_in("metadata")),
        "a Paimon": "snapshot" in names and _any(r"snapshot-\d+", folder.names_in("snapshot")),
        "a DuckLake": _any(r"ducklake-[0-9a-f-]{36}.*\.parquet", names),
        "a transactional Hive": len(changes) > 1 and _any("(base|delete)_.*", changes),
    }
    return next((_KEEPS_VERSIONS.format(kind) for kind, found in kinds.items() if found), None)


def unfinished_job(folder: Listing) -> str | None:
    """The words for what a job that has not finished, or was overwritten, has left here."""
    names = set(folder.names)
    unfinished = "the output of a job that has not finished, since it holds "
    for name in folder.names:
        if name == "_temporary":
            return unfinished + name
        if name.startswith("_started_") and (end := f"_committed_{name[9:]}") not in names:
            return f"{unfinished}{name} and no {end}"
    for name in folder.names:
        if name.startswith("_committed_") and (dead := _not_committed(folder, name) & names):
            return f"{min(dead)}, which is no part of the table, as {name} says. Export it first"
    return None


def _not_committed(folder: Listing, marker: str) -> set[str]:
    """The files that a commit of Databricks removed, and those of its job that it left out."""
    try:
        commit = json.loads(folder.text_of(marker))
    except ValueError:
        return set()
    if not isinstance(commit, Mapping):
        return set()
    job = f"-tid-{marker.removeprefix('_committed_')}-"
    written = {name for name in folder.names if job in name and not name.startswith(".")}
    left_out = written.difference(commit.get("added") or written)
    return left_out.union(commit.get("removed", ()))


def streamed_parts(folder: Listing) -> set[str] | None:
    """The names of the parts that a stream of Spark has committed, if one writes here."""
    if "_spark_metadata" not in folder.names:
        return None
    logs = [name for name in folder.names_in("_spark_metadata") if name[0].isdigit()]
    # A compacted log repeats all those before it.
    numbers = {name: int(re.split(r"\D", name)[0]) for name in logs}
    first = max((numbers[name] for name in logs if name.endswith(".compact")), default=0)
    texts = (folder.text_of(f"_spark_metadata/{name}") for name in logs if numbers[name] >= first)
    return {name for text in texts for name in re.findall(r'"path":\s*"[^"]*?([^"/]+)"', text)}
