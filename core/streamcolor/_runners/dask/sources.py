"""Which sources can run on Dask, and the shards that they come in."""

import os
from typing import Any, NamedTuple

from streamcolor._base.errors import InputError, UsageError
from streamcolor._input.detection import selected_format
from streamcolor._input.opening import check_options
from streamcolor._text.context import InputOptions
from streamcolor._text.raw import files_in


class Shards(NamedTuple):
    name: str
    items: list[Any]
    """Absolute paths, or the delayed partitions of a collection."""
    are_files: bool


def shards_of(source: Any, options: InputOptions) -> Shards:
    check_options(options)
    if (chosen := selected_format(options)) is not None and chosen.generates:
        flag = chosen.declared("selected_by")
        raise refuse_generated(f"--{flag}" if flag in options.own else f"the format {chosen.name}")
    if (files := files_in(source)) is not None:
        paths = list(map(_path, files))
        others = f" and {len(files) - 1} more" if len(files) > 1 else ""
        return Shards(os.fsdecode(files[0]) + others, paths, are_files=True)
    if hasattr(type(source), "__dask_graph__"):
        if hasattr(type(source), "chunks"):
            return Shards("the array", _rows(source), are_files=False)
        if hasattr(type(source), "columns"):
            return Shards("the table", list(source.to_delayed()), are_files=False)
    raise UsageError(
        f"a {type(source).__name__} cannot run on Dask. "
        "Give the paths of files that the workers can read, a Dask DataFrame or a Dask array."
    )


def refuse_generated(what: str) -> UsageError:
    return UsageError(f"{what} generates its edges, and cannot run on Dask.")


def _path(file: Any) -> str:
    if not isinstance(file, str | os.PathLike) or file == "-":
        what = "standard input" if isinstance(file, str) else "an open file"
        raise UsageError(f"{what} cannot run on Dask. Give paths that the workers can read.")
    path = os.fsdecode(file)
    if os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path)):
        raise UsageError(f"{path}: a pipe or device cannot run on Dask. Save it to a file.")
    # A worker has a current folder of its own.
    return path if "://" in path else os.path.realpath(path)


def _rows(array: Any) -> list[Any]:
    if array.ndim != 2 or array.shape[1] != 2:
        raise InputError(f"an array of edges has the shape (k, 2), not {array.shape}.")
    return list(array.rechunk({1: 2}).to_delayed().ravel())
