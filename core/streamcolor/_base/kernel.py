"""The one way in which code here is compiled."""

import functools
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, cast

from numpy.typing import NDArray

from streamcolor._base.compiling.clock import CLOCK

if TYPE_CHECKING:
    from streamcolor._base.compiling.setup import Compiler

Array: TypeAlias = NDArray[Any]
_Function = TypeVar("_Function", bound=Callable[..., Any])

compile_listeners: list[Callable[[], None]] = []
_starting = threading.Lock()


def kernel(function: _Function) -> _Function:
    """Compile a function over arrays with Numba: on first call, cached, and free of the GIL.

    Call a kernel with one dtype and layout for each argument, since every other
    combination is compiled anew. It may use kernels and constants of other files: the cache
    notices a change to any of them. Where no cache folder is writable, each process compiles.
    """
    return cast(_Function, compiler().dispatcher(function))


def hinted_kernel(function: _Function, **hints: bool) -> _Function:
    """A kernel with private options of Numba's, which must change nothing but its speed."""
    return cast(_Function, compiler().dispatcher(function, **hints))


def frozen(array: Array) -> Array:
    """A read-only view of an array."""
    view = array.view()
    view.setflags(write=False)
    return view


def compiler() -> "Compiler":
    """The one compiler of this process. Numba is imported when it is first asked for."""
    with _starting:
        return _compiler()


@functools.cache
@CLOCK.paused()
def _compiler() -> "Compiler":
    from streamcolor._base.compiling.setup import Compiler

    def announce() -> None:
        for listener in compile_listeners:
            listener()

    return Compiler(announce)
