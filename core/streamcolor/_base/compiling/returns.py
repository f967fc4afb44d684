"""Keeps a signal from crashing a kernel that returns an array or a named tuple.

To hand such a value to Python, compiled code looks up its class with `numba_unpickle`, which
runs Python code. A signal that came during the kernel is handled there. If its handler raises,
as that of Ctrl-C does, Numba takes the null result for a class, and the process dies.

The function built here takes the place of `numba_unpickle` in streamcolor's kernels, and in no
other code. It sets the exception aside, looks again, and has Python raise it after the call.
"""

import contextlib
import functools
from collections.abc import Iterator
from typing import Any

from llvmlite import binding, ir

from streamcolor._base.compiling.internals import UNPICKLE

_NAME = "streamcolor_unpickle"
_ATTEMPTS = 3
_POINTER = ir.IntType(8).as_pointer()
_INT = ir.IntType(32)
_VOID = ir.VoidType()


@contextlib.contextmanager
def guarding_returns() -> Iterator[None]:
    """Guard the code that is linked within the block. The caller holds Numba's compiler lock."""
    before = binding.address_of_symbol(UNPICKLE)
    binding.add_symbol(UNPICKLE, _engine().get_function_address(_NAME))
    try:
        yield
    finally:
        binding.add_symbol(UNPICKLE, before)


@functools.cache
def _engine() -> Any:
    """The guard's machine code, which lives as long as this object."""
    if not (original := binding.address_of_symbol(UNPICKLE)):
        raise LookupError(f"there is no symbol {UNPICKLE}")
    binding.add_symbol(f"{_NAME}_once", original)
    module = ir.Module(_NAME)
    _define_unpickle(module)
    machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine(
        opt=0, jit=True
    )
    engine = binding.create_mcjit_compiler(binding.parse_assembly(str(module)), machine)
    engine.finalize_object()
    return engine


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    """Call a function of the process by its name."""
    function = builder.module.globals.get(name) or ir.Function(
        builder.module, ir.FunctionType(result, [argument.type for argument in arguments]), name
    )
    return builder.call(function, arguments)


def _define_raise(module: Any) -> Any:
    """A pending call that raises the exception that it is given."""
    function = ir.Function(module, ir.FunctionType(_INT, [_POINTER]), f"{_NAME}_raise")
    builder, (error,) = ir.IRBuilder(function.append_basic_block()), function.args
    kind = _call(builder, "PyObject_Type", _POINTER, error)
    _call(builder, "PyErr_Restore", _VOID, kind, error, _POINTER(None))
    builder.ret(_INT(-1))
    return function


def _define_unpickle(module: Any) -> None:
    raise_later = _define_raise(module)
    function = ir.Function(module, ir.FunctionType(_POINTER, [_POINTER, _INT, _POINTER]), _NAME)
    builder = ir.IRBuilder(function.append_basic_block())
    kind, error, traceback = (builder.alloca(_POINTER) for _ in range(3))
    for attempt in range(_ATTEMPTS):
        if attempt == 1:
            _call(builder, "PyErr_Fetch", _VOID, kind, error, traceback)
            _call(builder, "PyErr_NormalizeException", _VOID, kind, error, traceback)
            for unused in (kind, traceback):
                _call(builder, "Py_DecRef", _VOID, builder.load(unused))
        elif attempt:
            _call(builder, "PyErr_Clear", _VOID)
        found = _call(builder, f"{_NAME}_once", _POINTER, *function.args)
        with builder.if_then(builder.icmp_unsigned("!=", found, _POINTER(None))):
            if attempt:
                _call(builder, "Py_AddPendingCall", _INT, raise_later, builder.load(error))
            builder.ret(found)
    builder.ret(_POINTER(None))
