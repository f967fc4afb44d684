"""Which sources can run on Dask, and the files or partitions that they name."""

import os
import re
from pathlib import Path
from typing import Any, NamedTuple

from streamcolor._base.errors import InputError, StreamColorError, UsageError
from streamcolor._base.wording import flag
from streamcolor._input.detection import selected_format
from streamcolor._input.opening import check_options
from streamcolor._text.context import InputOptions
from streamcolor._text.folders import raw_files
from streamcolor._text.raw import RawFile, files_in, is_url, shown


class Given(NamedTuple):
    name: str
    items: list[Any]
    """Names of files, or the delayed partitions of a collection."""
    are_files: bool
    width: int | None = None
    """The columns, if it is a table."""


def given_by(source: Any, options: InputOptions) -> Given:
    check_options(options)
    if (chosen := selected_format(options)) is not None and chosen.generates:
        option = chosen.declared("selected_by")
        raise refuse_generated(
            flag(option) if option in options.own else f"the format {chosen.name}"
        )
    if (files := files_in(source)) is not None:
        names = list(map(_name, files))
        return Given(shown(names[0]), names, are_files=True)
    if hasattr(type(source), "__dask_graph__"):
        if hasattr(type(source), "chunks"):
            return Given("the array", _rows(source), are_files=False)
        if hasattr(type(source), "columns"):
            return Given("the table", list(source.to_delayed()), False, len(source.columns))
    raise UsageError(
        f"a {type(source).__name__} cannot run on Dask. "
        "Give the paths of files that the workers can read, a Dask DataFrame or a Dask array."
    )


def refuse_generated(what: str) -> UsageError:
    return UsageError(f"{what} generates its edges, and cannot run on Dask.")


def _name(file: Any) -> Any:
    if not isinstance(file, str | os.PathLike) or file == "-":
        what = "standard input" if isinstance(file, str) else "an open file"
        raise UsageError(f"{what} cannot run on Dask. Give paths that the workers can read.")
    path = os.fsdecode(file)
    if os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path)):
        raise UsageError(f"{path}: a pipe or device cannot run on Dask. Save it to a file.")
    return file if isinstance(file, str) else Path(path)


def list_files(names: list[Any], folder: str) -> list[RawFile] | StreamColorError:
    """A task, since the client may not see the files. `folder` is the client's current one."""
    files = []
    for name in names:
        # Not the real path: a link's own name may choose the format.
        place = name if is_url(name) else Path(folder, name)
        added = "" if is_url(name) or os.path.isabs(name) else os.path.join(folder, "")
        try:
            if not is_url(name) and re.match(r"\w\w+:/", shown(name)) and not place.exists():
                raise InputError(f"{shown(name)}: there is no such file. Give a URL as a string.")
            found = raw_files(place)
        except StreamColorError as error:
            return type(error)(str(error))
        for file in found:
            file.name = file.name.removeprefix(added)
        files += found
    return files


def _rows(array: Any) -> list[Any]:
    if array.ndim != 2 or array.shape[1] != 2:
        raise InputError(f"an array of edges has the shape (k, 2), not {array.shape}.")
    return list(array.rechunk({1: 2}).to_delayed().ravel())
