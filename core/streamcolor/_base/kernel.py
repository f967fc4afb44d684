"""The one way in which code here is compiled."""

import functools
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
_Function = TypeVar("_Function", bound=Callable[..., Any])

compile_listeners: list[Callable[[], None]] = []


def kernel(function: _Function) -> _Function:
    """Compile a function over arrays with Numba: on first call, cached, and free of the GIL.

    Call a kernel with one dtype and layout for each argument, since every other
    combination is compiled anew. It may use kernels and constants of other files: the cache
    notices a change to any of them. Where no cache folder is writable, each process compiles.
    """
    return cast(_Function, _compiler().dispatcher(function))


def hinted_kernel(function: _Function, **hints: bool) -> _Function:
    """A kernel with private options of Numba's, which must change nothing but its speed."""
    return cast(_Function, _compiler().dispatcher(function, **hints))


def frozen(array: Array) -> Array:
    """A read-only view of an array."""
    view = array.view()
    view.flags.writeable = False
    return view


@functools.cache
def _compiler() -> Any:
    from streamcolor._base.compiling import setup

    def announce() -> None:
        for listener in compile_listeners:
            listener()

    setup.on_start("numba:compile", announce)
    return setup
