"""Numba, made ready for kernels as this module is imported."""

import threading
from collections.abc import Callable
from typing import Any

import numba
from numba.core import event, registry
from numba.core.compiler_lock import global_compiler_lock

from streamcolor._base import signals, threads
from streamcolor._base.compiling.cache import KernelCache
from streamcolor._base.compiling.returns import protect_returns
from streamcolor._base.errors import UsageError


def dispatcher(function: Callable[..., Any], **hints: bool) -> Any:
    """A kernel. `hints` are private options of Numba's, used only where it has them."""
    hints["no_cfunc_wrapper"] = True  # Nothing calls a kernel through a C pointer.
    known = {name: hint for name, hint in hints.items() if hasattr(_OPTIONS, name)}
    compiled = numba.njit(function, nogil=True, error_model="numpy")
    compiled.targetoptions.update(known)
    compiled._cache = KernelCache(function, compiled.targetoptions)
    return compiled


def on_start(kind: str, action: Callable[[], None]) -> None:
    """Call `action` at the start of each of Numba's events of a kind."""

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            action()

        def on_end(self, _: object) -> None:
            """Numba requires both methods; only the start is news."""

    event.register(kind, Listener())


def _between_compiler_passes() -> None:
    """Here an exception leaves the compiler sound, as any error in a kernel's source does."""
    if threading.current_thread() is threading.main_thread():
        signals.deliver_postponed()
    else:
        threads.leave_if_abandoned()


if numba.config.DISABLE_JIT:
    raise UsageError("streamcolor needs its kernels compiled. Unset NUMBA_DISABLE_JIT.")

_OPTIONS = registry.cpu_target.options
with global_compiler_lock:
    registry.cpu_target.target_context  # noqa: B018 (Making it registers Numba's symbols.)
    protect_returns()
signals.delicate_work.append(global_compiler_lock.is_locked)
on_start("numba:run_pass", _between_compiler_passes)
