"""The one way in which code here is compiled."""

import functools
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

from numpy.typing import NDArray

from streamcolor._base.errors import UsageError

Array: TypeAlias = NDArray[Any]
_Function = TypeVar("_Function", bound=Callable[..., Any])

compile_listeners: list[Callable[[], None]] = []


def kernel(function: _Function) -> _Function:
    """Compile a function over arrays with Numba: on first call, cached, and free of the GIL.

    Call a kernel with one dtype and layout for each argument, since every other
    combination is compiled anew. It may use kernels and constants of other files: the cache
    notices a change to any of them. Where no cache folder is writable, each process compiles.
    """
    compiled = _numba().njit(function, nogil=True, error_model="numpy")
    from streamcolor._base.compiling.cache import KernelCache

    compiled._cache = KernelCache(function, compiled.targetoptions)
    return cast(_Function, compiled)


def frozen(array: Array) -> Array:
    """A read-only view of an array."""
    view = array.view()
    view.flags.writeable = False
    return view


@functools.cache
def _numba() -> Any:
    import numba
    from numba.core import event

    if numba.config.DISABLE_JIT:
        raise UsageError("streamcolor needs its kernels compiled. Unset NUMBA_DISABLE_JIT.")

    class CompileListener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            for listener in compile_listeners:
                listener()

        def on_end(self, _: object) -> None:
            """Numba requires both methods; only the start is news."""

    event.register("numba:compile", CompileListener())
    return numba
