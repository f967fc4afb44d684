"""A digest of all that goes into a kernel's machine code.

Numba copies into a kernel the kernels, intrinsics and constants that it names, wherever they are
defined. The digest follows those names, and takes in each function's file and each constant's
value. It also takes in the bytecode, since a file may be replaced after it was imported.
"""

import contextlib
import enum
import functools
import hashlib
import sys
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba import types

# The versions of these stand for their contents.
_VERSIONED = frozenset({"numba", "llvmlite", "numpy", *sys.stdlib_module_names})
_PLAIN = (type(None), type(...), bool, int, float, complex, str, bytes, slice, np.dtype, np.generic)


def fingerprint(*values: object) -> str:
    """A digest of the values and of all that they use, which is the same in every process."""
    return hashlib.sha256("\0".join(_describe(values, {})).encode()).hexdigest()


def captured(function: FunctionType) -> list[object]:
    """The values in a function's closure."""
    values = []
    for cell in function.__closure__ or ():
        with contextlib.suppress(ValueError):  # The variable has no value yet.
            values.append(cell.cell_contents)
    return values


def _describe(value: Any, seen: dict[object, int]) -> Iterator[str]:
    if isinstance(value, enum.Enum):
        yield value.name
        yield from _describe(type(value), seen)
    elif isinstance(value, _PLAIN):
        yield f"{type(value).__name__} {value!r}"
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    elif isinstance(value, tuple | list):
        yield f"{len(value)} items {getattr(value, '_fields', '')}"
        for item in value:
            yield from _describe(item, seen)
    elif isinstance(value, dict):
        yield from _describe(list(value.items()), seen)
    elif isinstance(value, set | frozenset):
        yield from sorted(map(repr, value))
    elif isinstance(value, CodeType):
        yield f"{value.co_code.hex()} {value.co_names} {value.co_varnames}"
        yield from _describe(value.co_consts, seen)
    elif isinstance(value, types.Type):
        yield from _describe_type(value, seen)
    elif isinstance(value, ModuleType):
        yield value.__name__
    elif isinstance(value, FunctionType | type):
        yield from _describe_definition(value, seen)
    elif hasattr(value, "py_func"):  # A kernel.
        yield from _describe((value.py_func, getattr(value, "targetoptions", None)), seen)
    elif callable(value) and hasattr(value, "__wrapped__"):  # An intrinsic.
        yield from _describe(value.__wrapped__, seen)
    else:
        yield str(getattr(value, "__name__", ""))
        yield from _describe(type(value), seen)


def _describe_type(kind: Any, seen: dict[object, int]) -> Iterator[str]:
    """A Numba type. Its name leaves out the fields of a named tuple, and the code of a kernel."""
    if isinstance(kind, types.Dispatcher):
        yield from _describe(kind.dispatcher, seen)
        return
    yield str(kind)
    yield from _describe(getattr(kind, "instance_class", None), seen)
    if isinstance(kind, types.BaseTuple):
        yield from _describe(kind.types, seen)


def _describe_definition(value: Any, seen: dict[object, int]) -> Iterator[str]:
    yield f"{value.__module__}.{value.__qualname__}"
    if _is_versioned(value.__module__):
        return
    if value in seen:
        yield f"as number {seen[value]}"
        return
    seen[value] = len(seen)
    if isinstance(value, enum.EnumType):
        members: dict[str, enum.Enum] = dict(value.__members__)
        yield from _describe({name: member.value for name, member in members.items()}, seen)
    elif isinstance(value, type):
        yield _file_digest(getattr(sys.modules.get(value.__module__), "__file__", None) or "")
        yield from _describe(getattr(value, "_fields", None), seen)
    else:
        code = value.__code__
        yield _file_digest(code.co_filename)
        names = list(dict.fromkeys(_names(code)))
        used = [value.__globals__[name] for name in names if name in value.__globals__]
        used += captured(value)
        # The list grows as it is read, so that `package.module.helper` is followed to its end.
        modules = set()
        for item in used:
            if isinstance(item, ModuleType) and item not in modules:
                modules.add(item)
                if not _is_versioned(item.__name__):
                    used += [vars(item)[name] for name in names if name in vars(item)]
        yield from _describe((code, value.__defaults__, used), seen)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _is_versioned(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _VERSIONED


@functools.cache
def _file_digest(path: str) -> str:
    try:
        with open(path, "rb") as file:
            return hashlib.sha256(file.read()).hexdigest()
    except OSError:
        return ""
