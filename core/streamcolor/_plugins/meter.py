"""Measuring the memory that an algorithm's state takes, for the report's `peak_bytes`.

The meter adds up every object that the algorithm can reach: its attributes, its suspended
generators, the state of its fold, and the class attributes and globals that its code names.
It looks at the end of each pass, at each event and at each answer, and at an event it also
counts the local variables of the code that announces it. Unlike the size of the process, the
result does not depend on the compiler, on the contracts or on the caller's own data.
"""

import contextlib
import dis
import functools
import gc
import inspect
import sys
import time
import types
import weakref
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from streamcolor._interface.algorithm import hookimpl
from streamcolor._interface.events import Answered
from streamcolor._interface.folds import FoldAlgorithm
from streamcolor._interface.graph import Graph
from streamcolor._interface.run import Run

_Name = tuple[Mapping[str, Any], str]
"""A namespace, and a name in it."""
_SERVICES = {"llvmlite", "logging", "numba", "pluggy", "streamcolor", "threading"}
_LIBRARIES = {"attr", "numpy", *_SERVICES, *sys.stdlib_module_names}
_NO_STATE = (type, types.ModuleType, types.CodeType, types.FrameType, Graph, Run)
# After a look at a state of many small objects, one event is skipped for each so many of them.
_OBJECTS_FOR_A_SKIP = 1000
_PACKED_NUMBER = 4
_MOST_FOR_SETTINGS = 1 << 18
# What an algorithm object held before its first run, since a later run starts from leftovers.
_before_any_run: "weakref.WeakKeyDictionary[Any, int]" = weakref.WeakKeyDictionary()


class Meter:
    """An observer that keeps `peak_bytes` in the report. `Plugins` tells it the algorithm."""

    algorithm: object = None
    options: Iterable[object] | None = None
    """What the algorithm's class was given, unless the user's own code built it."""
    graph: Graph | None = None
    seconds = 0.0
    """The time that measuring has taken."""

    @hookimpl
    def on_pass_start(self, graph: Graph, run: Run) -> None:
        if self.graph is not None:
            return
        self.graph, self._report, self._skips = graph, run.report, 0
        self._names_of: dict[object, list[_Name]] = {}
        # The options that the user gave it are no part of its state.
        self._bytes_at_start = self._measure([])[0]
        self._bytes_at_start -= self._bytes_built()
        with contextlib.suppress(TypeError):
            self._bytes_at_start = _before_any_run.setdefault(self.algorithm, self._bytes_at_start)
        self._report["peak_bytes"] = 0

    def _bytes_built(self) -> int:
        """What its constructor has made, if that is more than any object needs."""
        if self.options is None:
            return 0
        kind = type(self.algorithm)
        seen, given = {id(kind)}, [space.get(name) for space, name in self._names_of[kind]]
        self._add_up([*self.options, *given], seen)
        size = self._add_up([self.algorithm], seen)
        return size if size > _MOST_FOR_SETTINGS else 0

    @hookimpl
    def on_pass_end(self) -> None:
        self._look([])

    @hookimpl
    def on_event(self, event: object) -> None:
        if self.graph is None:
            return
        is_last = isinstance(event, Answered) and self.graph.num_edges is not None
        if self._skips and not is_last:
            self._skips -= 1
        else:
            self._look(list(_locals_of_announcer()))

    def _look(self, working: list[object]) -> None:
        started = time.perf_counter()
        size, objects = self._measure(working)
        self._skips = objects // _OBJECTS_FOR_A_SKIP
        self._report["peak_bytes"] = max(
            self._report.get("peak_bytes", 0), size - self._bytes_at_start
        )
        self.seconds += time.perf_counter() - started

    def _measure(self, working: list[object]) -> tuple[int, int]:
        """The bytes and the number of the objects that the algorithm reaches, or `working` does."""
        assert self.graph is not None
        seen: set[int] = set()
        # What it borrows from the graph is in the engine's share of the budget.
        self._add_up(list(attrs.astuple(self.graph, recurse=False)), seen)
        return self._add_up([self.algorithm, *working], seen), len(seen)

    def _add_up(self, waiting: list[Any], seen: set[int]) -> int:
        """The bytes of all that these objects reach, but for what is already `seen`."""
        total = 0
        # Pages take memory once they are written, and folds keep views of just the written part.
        # Such views, and the engine's read-only batches, count by their own sizes, up to that of
        # the array whose memory they share. Any other view counts as that whole array.
        uncounted: dict[int, int] = {}
        has_folds, copies = isinstance(self.algorithm, FoldAlgorithm), []
        while waiting:
            one = waiting.pop()
            kind: Any = type(one)
            if issubclass(kind, np.ndarray):
                owner = _owner(one)
                is_part = (has_folds and owner.ndim == 1) or not one.flags.writeable
                if id(owner) not in seen:
                    seen.add(id(owner))
                    total, uncounted[id(owner)] = total + _ARRAY_HEADER, owner.nbytes
                    waiting += owner.ravel().tolist() if owner.dtype == object else ()
                if size := min((one if is_part else owner).nbytes, uncounted.get(id(owner), 0)):
                    total += size
                    uncounted[id(owner)] -= size
                continue
            if id(one) in seen:
                continue
            seen.add(id(one))
            if kind is np.flatiter or str(kind.__module__).startswith("numba.typed."):
                # These hide what they hold. The copies are kept, so that no id is used twice.
                held = [one.base] if kind is np.flatiter else one
                items = [*held, *(held.values() if isinstance(held, Mapping) else ())]
                copies.append([item for item in items if not isinstance(item, int | float)])
                total += _PACKED_NUMBER * len(items)
                waiting += copies[-1]
                continue
            if kind is types.FunctionType:
                if _package(one) not in _SERVICES:
                    waiting += _kept_by(one)
                continue
            if _is_state(kind) or one is self.algorithm:
                total += sys.getsizeof(one, 0) if _sizes_itself(kind) else object.__sizeof__(one)
                waiting += gc.get_referents(one)
                if id(kind) not in seen:
                    seen.add(id(kind))
                    if kind not in self._names_of:
                        self._names_of[kind] = _static_names(kind)
                    waiting += [namespace.get(name) for namespace, name in self._names_of[kind]]
        return total


_ARRAY_HEADER = sys.getsizeof(np.empty(0))


def _owner(array: Any) -> Any:
    """The array whose memory a view keeps alive."""
    while isinstance(array.base, np.ndarray):
        array = array.base
    return array


def _package(code: object) -> str:
    return str(getattr(code, "__module__", "")).partition(".")[0]


@functools.lru_cache(maxsize=1024)
def _is_state(kind: Any) -> bool:
    """False for code, and for the services through which the whole process could be reached."""
    if issubclass(kind, _NO_STATE):
        return False
    return _package(kind) not in _SERVICES or kind.__module__.startswith("streamcolor._interface")


@functools.lru_cache(maxsize=1024)
def _sizes_itself(kind: Any) -> bool:
    """A `__sizeof__` in Python could do anything, and what it would count is reached anyway."""
    method = next(vars(base)["__sizeof__"] for base in kind.__mro__ if "__sizeof__" in vars(base))
    return isinstance(method, types.MethodDescriptorType)


def _kept_by(function: types.FunctionType) -> list[object]:
    """The places in which a function can keep data from one call to the next."""
    return [function.__closure__, function.__defaults__, function.__kwdefaults__, vars(function)]


def _static_names(kind: type) -> list[_Name]:
    """Where a class could keep data outside its instances: in itself, and in its code's globals."""
    waiting, found, followed = _attributes(kind), [], set()
    while waiting:
        namespace, name = waiting.pop()
        value: Any = namespace.get(name)
        if isinstance(value, staticmethod | classmethod):
            value = value.__func__
        if not isinstance(value, types.FunctionType):
            if not name.startswith("__") and _is_state(value.__class__):
                found.append((namespace, name))
        elif value not in followed and _package(value) not in _LIBRARIES:
            followed.add(value)
            waiting += _named_by(value)
            if any(_kept_by(value)):
                found.append((namespace, name))
    return found


def _attributes(kind: type) -> list[_Name]:
    bases = [base for base in kind.__mro__ if _package(base) not in _LIBRARIES]
    return [(vars(base), name) for base in bases for name in vars(base)]


def _named_by(function: types.FunctionType) -> Iterator[_Name]:
    """A function's globals, and what it names in the modules and classes of its own package."""
    own, attributes = _package(function), _names_in(function.__code__, "_ATTR", "_METHOD")
    for name in _names_in(function.__code__, "_GLOBAL"):
        yield function.__globals__, name
        value = function.__globals__.get(name)
        if isinstance(value, types.ModuleType) and value.__name__.partition(".")[0] == own:
            yield from ((vars(value), one) for one in attributes if one in vars(value))
        elif isinstance(value, type) and _package(value) == own:
            yield from (one for one in _attributes(value) if one[1] in {*attributes, "__init__"})


@functools.lru_cache(maxsize=4096)
def _names_in(code: types.CodeType, *endings: str) -> frozenset[str]:
    """The names in the instructions whose kinds end like this, in inner functions too."""
    own = (one.argval for one in dis.get_instructions(code) if one.opname.endswith(endings))
    inner = (_names_in(one, *endings) for one in code.co_consts if isinstance(one, types.CodeType))
    return frozenset(own).union(*inner)


def _locals_of_announcer() -> Iterator[object]:
    """The local variables of the algorithm's calls that have led to `run.announce`."""
    frame: types.FrameType | None = sys._getframe()
    while frame is not None and frame.f_code.co_name != "_announce":
        frame = frame.f_back
    frame = frame and frame.f_back
    while frame is not None and frame.f_code.co_flags & inspect.CO_OPTIMIZED:
        if frame.f_globals.get("__name__", "").partition(".")[0] in _SERVICES:
            return
        variables = frame.f_locals
        for value in list(variables.values()):
            # A read-only array may be a batch, which is a view of the engine's own memory.
            if not isinstance(value, np.ndarray) or value.flags.writeable:
                yield value
        if isinstance(variables, dict) and {"locals", "vars"}.isdisjoint(frame.f_code.co_names):
            # Before Python 3.13 this is a copy, which would keep deleted arrays alive.
            variables.clear()
        frame = frame.f_back
