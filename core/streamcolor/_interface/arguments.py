"""The types of what users pass. They import no library, and so describe objects by a method."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Protocol, TypeAlias

from streamcolor._base.storage.files import StrPath
from streamcolor._interface.coloring import Coloring
from streamcolor._interface.source import Source


class _Readable(Protocol):
    def read(self, size: int, /) -> Any: ...


class _Matrix(Protocol):
    def tocoo(self) -> Any: ...


class _Table(Protocol):
    def __arrow_c_stream__(self) -> Any: ...


class _Indexed(Protocol):
    """Sequences without `__iter__`, and the graphs of rustworkx and igraph."""

    def __getitem__(self, key: Any, /) -> Any: ...


class _Operator(Protocol):
    @property
    def terms(self) -> Any: ...


Graphlike: TypeAlias = (
    StrPath
    | Iterable[Any]
    | Callable[[], Iterable[Any]]
    | Source
    | _Readable
    | _Matrix
    | _Table
    | _Indexed
    | _Operator
)
Colors: TypeAlias = StrPath | Coloring | Iterable[Any]
Lists: TypeAlias = StrPath | _Readable | Mapping[Any, Any]


class _NotGiven:
    def __repr__(self) -> str:
        return "<default>"


NOT_GIVEN: Any = _NotGiven()
"""The default of a keyword that is passed on. None will not do, since a plugin may be given it."""


def given_in(arguments: Mapping[str, Any], *others: str) -> dict[str, Any]:
    """From a function's `locals()`: the keywords that were given, with those in `options`."""
    given = {k: v for k, v in arguments.items() if v is not NOT_GIVEN and k not in others}
    options = given.pop("options")
    return given | dict(options)
