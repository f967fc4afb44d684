"""The tasks of a pass. They run on workers, may run again, and leave their arguments alone."""

import functools

import attrs
import numpy as np

from streamcolor._base.edges import as_edges, slices
from streamcolor._base.kernel import Array
from streamcolor._interface.folds import Fold, State
from streamcolor._runners.dask.parcels import Parcel

_BATCH = 1 << 17


@attrs.frozen(eq=False)
class Folded:
    """Each fold's state over some partitions, and what it took to make them."""

    states: list[State]
    holder: str
    workers: frozenset[str]
    """All that took part, each of which fetched the folds."""
    moved: int
    """The bytes of states and of edges that went from one worker to another."""

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for state in self.states for array in state.values())

    def __sizeof__(self) -> int:
        return self.nbytes


def _own_copy(state: State) -> State:
    """A state that `merge` may use up. What Dask hands over is its cached copy, or read-only."""
    return {name: np.array(array, order="C") for name, array in state.items()}


def _trimmed(state: State) -> State:
    """A sealed array may be a small part of a larger one, which Dask would hold and not count."""
    wholes = [array if array.base is None else array.base for array in state.values()]
    held = sum({id(whole): getattr(whole, "nbytes", 0) for whole in wholes}.values())
    return _own_copy(state) if held > 2 * sum(array.nbytes for array in state.values()) else state


def _here() -> str:
    from distributed import get_worker

    return str(get_worker().address)


def fold_edges(
    parcel: Parcel, partitions: list[Array], holders: list[list[str]], tasks: int = 1
) -> Folded:
    """One of so many `tasks`. `holders` had each partition when the pass began."""
    folds: list[Fold] = [fold.split(tasks) if tasks > 1 else fold for fold in parcel.open()]
    states = [fold.empty() for fold in folds]
    for keys in partitions:
        for batch in slices(len(keys), _BATCH):
            edges = as_edges(np.require(keys[batch], requirements=["C", "A"]))
            for fold, state in zip(folds, states, strict=True):
                fold.add_edges(state, edges)
    sealed = [_trimmed(fold.seal(states.pop(0))) for fold in folds]
    here = _here()
    fetched = sum(k.nbytes for k, had in zip(partitions, holders, strict=True) if here not in had)
    return Folded(sealed, here, frozenset([here]), fetched)


def merge_states(parts: list[Folded], parcel: Parcel) -> Folded:
    states = [
        functools.reduce(fold.merge, (_own_copy(part.states[index]) for part in parts))
        for index, fold in enumerate(parcel.open())
    ]
    here = _here()
    workers = frozenset([here]).union(*(part.workers for part in parts))
    moved = sum(part.moved + part.nbytes * (part.holder != here) for part in parts)
    return Folded(states, here, workers, moved)
