"""Every private name of Numba's that streamcolor uses.

Any release of Numba may move these. `setup.py` imports this module inside a self-test, and does
without it if that fails.
"""

import functools
import io
import pickle
from typing import Any

from llvmlite import binding
from numba.core import caching, compiler, environment, registry, serialize, sigutils
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import _nrt_python
from numba.misc.appdirs import AppDirs

NoCache: Any = caching.NullCache
UNPICKLE = "numba_unpickle"
"""The C function with which compiled code looks up a Python object, such as a class."""
is_compiling = global_compiler_lock.is_locked


def register_symbols() -> None:
    """Name Numba's C functions to the linker, without starting its compiler.

    Before it loads a cached function, Numba imports and registers all that it can compile, which
    takes longer than the rest of a small run. Machine code needs only the symbols that it calls.
    """
    with global_compiler_lock:
        registry.cpu_target.target_context  # noqa: B018 (Making it registers most of them.)
        for name, address in _nrt_python.c_helpers.items():
            binding.add_symbol(name if name.startswith("_") else f"NRT_{name}", address)


def set_hints(dispatcher: Any, hints: dict[str, bool]) -> None:
    """Set private options, each only where this Numba has it."""
    known = registry.cpu_target.options
    dispatcher.targetoptions.update({name: hints[name] for name in hints if hasattr(known, name)})


def set_cache(dispatcher: Any, cache: object) -> None:
    dispatcher._cache = cache


def user_cache_folder() -> str:
    return str(AppDirs("numba", appauthor=False).user_cache_dir)


def argument_types(signature: Any) -> tuple[Any, ...]:
    return tuple(sigutils.normalize_signature(signature)[0])


@functools.cache
def processor() -> object:
    """The system, the processor and those of its features that compiled code may use."""
    return registry.cpu_target.target_context.codegen().magic_tuple()


def holds_addresses(result: Any) -> bool:
    """Whether a compiled function is good in this process alone."""
    return bool(result.library.has_dynamic_globals or result.lifted)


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
    if not all(map(binding.address_of_symbol, needed)):
        context.refresh()
    return compiler.CompileResult._rebuild(context, *_Unpickler(io.BytesIO(code)).load())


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
