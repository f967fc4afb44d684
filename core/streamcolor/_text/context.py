"""The options and resources with which an input is read."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import attrs

from streamcolor._base.budget import Budget
from streamcolor._base.storage.files import StrPath


@attrs.frozen(kw_only=True)
class InputOptions:
    """The options that say how to read an input. None means that it was not given."""

    format: Any = None
    member: str | None = None
    delimiter: str | None = None
    header: bool | None = None
    columns: str | Sequence[str | int] | None = None
    comment: str | None = None
    encoding: str | None = None
    ignore_counts: bool = False
    num_vertices: int | None = None
    lists: Any = None
    own: dict[str, Any] = attrs.Factory(dict)
    """The given options that a format declares for itself. Each is an attribute too."""
    for_derivation: dict[str, Any] = attrs.Factory(dict)
    """The given options that apply to the graph once it is read, which no format need honor."""

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "InputOptions":
        given = {name: value for name, value in options.items() if value is not None}
        shared = {name: given.pop(name) for name in INPUT_OPTIONS if name in given}
        return cls(**shared, own=given)

    def given(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        shared = {name: getattr(self, name) for name in INPUT_OPTIONS}
        shared["ignore_counts"] = self.ignore_counts or None
        return {name: value for name, value in shared.items() if value is not None} | self.own

    @property
    def two_kinds(self) -> bool:
        """Whether a table's two columns name different kinds of thing, as `student,exam` does."""
        is_bipartite = bool(self.for_derivation.get("bipartite"))
        return is_bipartite or self.own.get("conflicts") in ("columns", "rows")

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name in _NOT_OPTIONS:
            raise AttributeError(name)
        return self.own.get(name)


_NOT_OPTIONS = ("own", "for_derivation")
INPUT_OPTIONS = [name for name in attrs.fields_dict(InputOptions) if name not in _NOT_OPTIONS]


@attrs.frozen(kw_only=True, eq=False)
class ReadContext:
    """The circumstances in which an input is read."""

    options: InputOptions = attrs.Factory(InputOptions)
    budget: Budget = attrs.Factory(Budget)
    workers: int = 1
    """The threads that may parse. With 1, all is done in the caller's."""
    scratch: StrPath | None = None
    """Where a piped input is copied to, if its format needs random access."""
    embedded_lists: bool = False
    """Whether color lists inside a graph file are wanted. If not, they get a notice."""
    sorted_edges: bool = False
    """Whether the store must give the edges in one fixed order, for plugins with plain hooks."""
    beside: str | None = None
    """For a file that goes with a graph and is not one: the encoding to use if it is not UTF-8."""
    run_bytes: Callable[[Any], int] = lambda _size: 0
    """What the job needs beside a source of this `SourceSize` and its labels."""
    shared: dict[str, Any] = attrs.Factory(dict)
    """What formats have noted of one file for the later files of the same input."""
    notice: Callable[[str], None] = lambda _message: None
    progress: Callable[[int, int | None], None] = lambda _done, _total: None
    """Takes the bytes read so far, and those in all, if known."""
