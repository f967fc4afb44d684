"""Machine code as bytes and back, without starting Numba's compiler.

Before it loads a cached function, Numba imports and registers all that it can compile, which
takes longer than the rest of a small run. Machine code needs only the symbols that it calls.
"""

import contextlib
import functools
import io
import pickle
from typing import Any

from llvmlite import binding
from numba.core import compiler, environment, serialize


def as_bytes(result: Any) -> tuple[bytes, list[str]]:
    """A compiled function, and the symbols that it needs from the process."""
    module = result.library._final_module
    needed = [
        value.name
        for value in (*module.functions, *module.global_variables)
        if value.is_declaration and not value.name.startswith("llvm.")
    ]
    return serialize.dumps(result._reduce()), needed


def from_bytes(code: bytes, needed: list[str], context: Any) -> Any:
    _offer_memory_functions()
    if not all(map(binding.address_of_symbol, needed)):
        context.refresh()
    return compiler.CompileResult._rebuild(context, *_Unpickler(io.BytesIO(code)).load())


@functools.cache
def _offer_memory_functions() -> None:
    """Name the C functions that allocate arrays. If Numba has moved them, `refresh` does it."""
    with contextlib.suppress(ImportError, AttributeError):
        from numba.core.runtime import _nrt_python

        for name, address in _nrt_python.c_helpers.items():
            binding.add_symbol(name if name.startswith("_") else f"NRT_{name}", address)


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if (module, name) == (environment.__name__, "_rebuild_env"):
            return _environment
        return super().find_class(module, name)


def _environment(module: str, constants: list[object], name: str) -> Any:
    """The constants of a function. Numba would import its module too, for globals never read."""
    if not module.startswith("numba.") or environment.lookup_environment(name) is not None:
        return environment._rebuild_env(module, constants, name)
    made = environment.Environment({"__name__": module})
    made.consts[:], made.env_name = constants, name
    environment.Environment._memo[name] = made
    return made
