"""Numba, made ready for kernels.

This module uses only what Numba documents. The cache, the hints and the guards against signals
need its private names, so a self-test first compiles, saves, loads and runs a kernel with them.
If that fails in any way, every kernel is a plain, uncached `njit`, and a notice says so.
"""

import contextlib
import threading
import weakref
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import event

from streamcolor._base import signals, threads
from streamcolor._base.compiling.clock import CLOCK
from streamcolor._base.errors import UsageError
from streamcolor._base.wording import give_notice


class Compiler:
    """Makes kernels, and watches Numba compile them. `on_compile` hears of those to be saved."""

    def __init__(self, on_compile: Callable[[], None]) -> None:
        if numba.config.DISABLE_JIT:
            raise UsageError("streamcolor needs its kernels compiled. Unset NUMBA_DISABLE_JIT.")
        self.problem: str | None = None
        """Why kernels cannot be saved, if that has been found."""
        self._on_compile = on_compile
        self._kernels: weakref.WeakSet[Any] = weakref.WeakSet()
        self._is_plain = self._is_tested = self._has_noticed = False
        event.register("numba:compile", _Compilations(self._compiling))
        event.register("numba:run_pass", _Passes())
        try:
            self._self_test()
        except Exception as error:
            self._is_plain = True
            self.problem = (
                f"compiled kernels cannot be saved with Numba {numba.__version__} "
                f"({type(error).__name__}: {error}), so every run compiles them again. "
                "Upgrade streamcolor, or install an older Numba."
            )
        self._is_tested = True

    def dispatcher(self, function: Callable[..., Any], **hints: bool) -> Any:
        """A kernel. `hints` are private options of Numba's, used only where it has them."""
        compiled = numba.njit(function, nogil=True, error_model="numpy")
        self._kernels.add(compiled)
        if not self._is_plain:
            from streamcolor._base.compiling import cache, internals

            # Nothing calls a kernel through a C pointer.
            internals.set_hints(compiled, {**hints, "no_cfunc_wrapper": True})
            saved = cache.KernelCache(function, compiled.targetoptions, self._unsaved)
            internals.set_cache(compiled, saved)
        return compiled

    def _self_test(self) -> None:
        from streamcolor._base.compiling import internals

        internals.register_symbols()
        signals.delicate_work.append(internals.is_compiling)
        # The first attempt may have to compile. The second must then find what that one saved.
        for _ in range(2):
            probe = self.dispatcher(_all_but_first)
            if probe(np.arange(3)).tolist() != [1, 2]:
                raise ArithmeticError("a kernel gave a wrong result")
            if probe.stats.cache_hits or self.problem or not Path(__file__).exists():
                # Folders are judged by the kernels that a run needs.
                self.problem = None
                return
        raise LookupError("a saved kernel could not be loaded")

    def _unsaved(self, folders: list[Path]) -> None:
        self.problem = (
            f"compiled kernels cannot be saved in {' or in '.join(map(str, folders))}, so every "
            "run compiles them again. Set NUMBA_CACHE_DIR to a folder that can be written to."
        )
        self._notice_problem()

    def _notice_problem(self) -> None:
        if self.problem and self._is_tested and not self._has_noticed:
            self._has_noticed = True
            give_notice(self.problem)

    @contextlib.contextmanager
    def _compiling(self, dispatcher: Any) -> Iterator[None]:
        with contextlib.ExitStack() as stack:
            stack.enter_context(CLOCK.paused())
            if dispatcher in self._kernels:
                self._notice_problem()
                if self._is_tested and not self.problem:
                    self._on_compile()
                if not self._is_plain:
                    from streamcolor._base.compiling.returns import guarding_returns

                    stack.enter_context(guarding_returns())
            yield


class _Compilations(event.Listener):  # type: ignore[misc]
    """Runs each compilation inside a context. They nest, and Numba's lock keeps them in turn."""

    def __init__(self, context: Callable[[Any], contextlib.AbstractContextManager[None]]) -> None:
        self._context = context
        self._open: list[contextlib.ExitStack] = []

    def on_start(self, compilation: Any) -> None:
        self._open.append(contextlib.ExitStack())
        self._open[-1].enter_context(self._context(compilation.data["dispatcher"]))

    def on_end(self, _compilation: Any) -> None:
        if self._open:
            self._open.pop().close()


class _Passes(event.Listener):  # type: ignore[misc]
    def on_start(self, _pass: Any) -> None:
        """Here an exception leaves the compiler sound, as any error in a kernel's source does."""
        if threading.current_thread() is threading.main_thread():
            signals.deliver_postponed()
        else:
            threads.leave_if_abandoned()

    def on_end(self, _pass: Any) -> None:
        """Numba requires both methods."""


def _all_but_first(values: Any) -> Any:
    return values[1:]
