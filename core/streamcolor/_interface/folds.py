"""A pass is a fold: the seam between algorithms and the ways of running them."""

from collections.abc import Generator
from typing import Any, Self, TypeAlias, TypeVar

import numpy as np

from streamcolor._base.kernel import Array
from streamcolor._interface.algorithm import Algorithm, hookimpl
from streamcolor._interface.graph import Graph
from streamcolor._interface.run import Run

State: TypeAlias = dict[str, Array]
_Result = TypeVar("_Result")


class Fold:
    """One pass: read-only inputs on the object, and all that changes in a `State`.

    The stream may be cut anywhere, each part folded into its own state on any thread or
    machine, and the states merged in any order. What the algorithm makes of the result
    must not depend on how that was done. States are saved and sent as they are, so they
    hold numeric arrays only.
    """

    digest_key = ""
    """The name under which checkpoints and a second party know this kind of pass.

    A class that sets none of its own is known by its name, so renaming it repeats a saved pass.
    The names and values of a fold's instance attributes are compared too.
    """
    reads_edges = True
    reads_lists = False
    title = ""
    """What the pass does, for the progress bar."""
    edge_arrays: tuple[str, ...] = ()
    """The arrays of a sealed state that are edges which it collected, as `(k, 2)` uint32.

    Between two parties only these may vary in length, and each is checked against the degrees.
    """

    def empty(self) -> State:
        """The state of an empty stream."""
        raise NotImplementedError

    def add_edges(self, state: State, edges: Array) -> None:
        """Fold a batch, as `on_edge` gets it, into `state`."""
        raise NotImplementedError

    def add_lists(self, state: State, vertices: Array, offsets: Array, colors: Array) -> None:
        """Fold a batch, as `on_list` gets it, into `state`. Called if `reads_lists`."""
        raise NotImplementedError

    def seal(self, state: State) -> State:
        """Tidy a state that will get no more batches: trim it, sort it. By default, nothing.

        It runs on the thread that made the state, before `merge`, `finish` or sending.
        """
        return state

    def merge(self, state: State, other: State) -> State:
        """Join the states of two parts. Either may be used up. By default they are added."""
        for name, array in other.items():
            state[name] += array
        return state

    def finish(self, state: State) -> Any:
        """Turn the whole stream's state into what `yield` gives back. By default, itself."""
        return state

    def state_bytes(self) -> int:
        """The memory that each further thread's state adds. It limits the threads."""
        return sum(array.nbytes for array in self.empty().values())

    def split(self, parts: int) -> Self:
        """The fold that each of `parts` threads runs, for one that divides its own memory."""
        return self


Passes: TypeAlias = Generator[Fold, Any, _Result]


class FoldAlgorithm(Algorithm):
    """Turns a generator of folds into the hooks.

    Write `passes`: yield a fold for each pass, get back its result, and return the colors.
    The engine runs the folds itself, on threads, on a cluster or between two parties.
    """

    _script: Passes[Array] | None = None
    _fold: Fold | None = None
    _state: State | None = None
    _sealed = False
    _colors: Array | None = None
    _run: Run | None = None

    def passes(self, graph: Graph, run: Run) -> Passes[Array]:
        """The algorithm."""
        raise NotImplementedError

    @hookimpl
    def on_pass_start(self, graph: Graph, run: Run) -> None:
        if self._script is None or run is not self._run:
            self._run, self._script = run, self.passes(graph, run)
            self._state = self._colors = None
            self._advance(None)

    @hookimpl
    def on_edge(self, edges: Array) -> None:
        if self._fold is not None and self._fold.reads_edges:
            self._fold.add_edges(self._current_state(self._fold), edges)

    @hookimpl
    def on_list(self, vertices: Array, offsets: Array, colors: Array) -> None:
        if self._fold is not None and self._fold.reads_lists:
            self._fold.add_lists(self._current_state(self._fold), vertices, offsets, colors)

    @hookimpl
    def on_pass_end(self) -> bool:
        if self._fold is not None:
            if not self._sealed:
                self._state = self._fold.seal(self._current_state(self._fold))
            self._sealed = False
            # Handed over through a list, so that no frame here keeps the pass's memory alive.
            result = [self._fold.finish(self._current_state(self._fold))]
            self._fold = self._state = None
            self._advance(result.pop())
        return self._fold is not None

    @hookimpl
    def on_query(self) -> Array | None:
        return self._colors

    def _current_state(self, fold: Fold) -> State:
        if self._state is None:
            self._state = fold.empty()
        return self._state

    def _advance(self, result: Any) -> None:
        assert self._script is not None
        try:
            self._fold = self._script.send(result)
        except StopIteration as stop:
            self._fold = None
            self._colors = None if stop.value is None else np.asarray(stop.value)


# The engine runs a `FoldAlgorithm`'s folds itself, through these functions.


def has_plain_hooks(plugin: object) -> bool:
    """Whether a plugin has an `on_edge` or `on_list` of its own, which must see every batch."""
    return any(
        getattr(type(plugin), hook, None) not in (None, getattr(FoldAlgorithm, hook))
        for hook in ("on_edge", "on_list")
    )


def pending_fold(algorithm: object) -> Fold | None:
    """The fold of the pass that has just begun, if there is one."""
    return algorithm._fold if isinstance(algorithm, FoldAlgorithm) else None


def deposit(algorithm: FoldAlgorithm, state: State) -> None:
    """Hand over the whole stream's state of the pending fold, sealed and merged."""
    algorithm._state, algorithm._sealed = state, True


def abandon(algorithm: object) -> None:
    """End an algorithm that a pass's error has left waiting, so that it frees what it holds."""
    if isinstance(algorithm, FoldAlgorithm) and algorithm._script is not None:
        algorithm._script.close()
