"""Running folds between two parties, neither of which trusts what it receives."""

from collections.abc import Sequence

import numpy as np

from streamcolor._base.errors import StorageError
from streamcolor._base.kernel import Array, frozen
from streamcolor._base.storage.digests import digest_of
from streamcolor._engine.edge_check import CheckColors
from streamcolor._engine.runner import Listener, Runner
from streamcolor._engine.survey import CountDegrees
from streamcolor._interface.folds import Fold, State
from streamcolor._runners.two_party.channel import Channel

# Bytes a vertex: the peer's degrees, and its state as sent, as unpacked, and as merged.
_FOR_THE_PEER = 48
_NONE = np.iinfo(np.int64).max


class TwoPartyRunner(Runner):
    """Both parties merge the first party's state with the second's, in that order."""

    has_peer = True

    def __init__(self, own: Runner, channel: Channel, is_first: bool) -> None:
        self._own, self._channel, self._is_first = own, channel, is_first
        self.facts = own.facts
        self._count = len(own.facts.labels)
        self._peer_degrees = np.zeros(self._count, np.int64)

    @property
    def nbytes(self) -> int:
        return self._own.nbytes + _FOR_THE_PEER * self._count

    def release(self) -> None:
        self._own.release()

    def confirm(self) -> None:
        pipes = self._channel.pipes
        self.facts.report["bytes_sent"] = pipes.sent + pipes.received
        self.facts.report["rounds"] = self._channel.rounds

    def run_pass(self, folds: Sequence[Fold], spare: int, listener: Listener | None) -> list[State]:
        assert listener is None
        own = self._own.run_pass(folds, spare, None)
        # Equal digests show that both hold the same inputs, and in the end the same colors.
        inputs = (digest_of(list(folds)) or "")[:16]
        arrays = {
            f"{index} {name}": _in_order(array) if name in folds[index].edge_arrays else array
            for index, state in enumerate(own)
            for name, array in state.items()
        }
        limit = sum(fold.state_bytes() for fold in folds)
        fields, received = self._channel.swap("pass", {"inputs": inputs}, arrays, limit)
        with self._channel.checking():
            if fields["inputs"] != inputs:
                raise StorageError(
                    f"{self._channel.peer} is not running the same pass. Both parties need "
                    "the same version of streamcolor, and of any contracts that are installed."
                )
            if received.keys() != arrays.keys():
                raise ValueError("it has other arrays than this pass makes")
            others = [{name: received[f"{i} {name}"] for name in own[i]} for i in range(len(own))]
            for fold, state, other in zip(folds, own, others, strict=True):
                self._check(fold, state, other)
        pairs = zip(folds, *((own, others) if self._is_first else (others, own)), strict=True)
        return [fold.merge(first, second) for fold, first, second in pairs]

    def _check(self, fold: Fold, own: State, other: State) -> None:
        """Raise `ValueError` for a state that no edges could have given."""
        for name, array in other.items():
            ours, holds_edges = own[name], name in fold.edge_arrays
            alike = array.shape[1:] == (2,) if holds_edges else array.shape == ours.shape
            if array.dtype != ours.dtype or not alike:
                raise ValueError(f"{name!r} has the wrong type or shape")
            if array.min(initial=0) < 0:
                raise ValueError(f"{name!r} has a negative count")
            if holds_edges:
                self._check_edges(fold, array, other)
        if isinstance(fold, CountDegrees):
            self._peer_degrees = other["degrees"].copy()
            if (self._peer_degrees >= self._count).any() or self._peer_degrees.sum() % 2:
                raise ValueError("no graph has these degrees")
        if isinstance(fold, CheckColors):
            key, stray = other["least"].tolist()
            if stray != _NONE or (key != _NONE and max(divmod(key, 1 << 32)) >= self._count):
                raise ValueError("it finds fault with a vertex that does not exist")

    def _check_edges(self, fold: Fold, edges: Array, state: State) -> None:
        if (edges >= self._count).any() or (edges[:, 0] == edges[:, 1]).any():
            raise ValueError("an edge is not between two vertices")
        if (np.bincount(edges.reshape(-1), minlength=self._count) > self._peer_degrees).any():
            raise ValueError("a vertex has more edges than its degree")
        again = fold.empty()
        if len(edges):
            fold.add_edges(again, frozen(edges))
        again = fold.seal(again)
        if not all(np.array_equal(again[name], array) for name, array in state.items()):
            raise ValueError("it has edges that this pass does not collect")


def _in_order(edges: Array) -> Array:
    """Sorted, so that the bytes sent do not depend on the threads."""
    return np.sort(np.ascontiguousarray(edges).view(np.uint64), axis=0).view(np.uint32)
