"""Reading one party's file, with its vertices numbered as in the union of both."""

from streamcolor._base.budget import Budget
from streamcolor._base.kernel import Array
from streamcolor._input.reader import EdgeReader, ReaderWrapper
from streamcolor._labels.packing import pack_labels, unpack_labels
from streamcolor._labels.sequences import Labels
from streamcolor._labels.union import places_in, unite
from streamcolor._runners.two_party.channel import Channel

_CHUNK = 1 << 16


class UnitingReader(ReaderWrapper):
    """When its own labels are known, it swaps them for the peer's."""

    def __init__(
        self, reader: EdgeReader, channel: Channel, budget: Budget, most_labels: int
    ) -> None:
        super().__init__(reader)
        self._channel, self._budget = channel, budget
        self._most_labels = most_labels
        self._places: Array | None = None

    @property
    def nbytes(self) -> int:  # type: ignore[override]
        return self._reader.nbytes + (0 if self._places is None else self._places.nbytes)

    def finish(self) -> Labels:
        own = self._reader.finish()
        if own.nbytes > self._most_labels:
            # The peer accepts no more than half of the budget that both were given.
            fixed = Budget(2 * self._most_labels, given=True)
            fixed.require(2 * own.nbytes, f"sending the labels of {self.name}")
        message = self._channel.swap("vertices", *pack_labels(own), self._most_labels)
        with self._channel.checking():
            others = unpack_labels(*message)
        whole = unite([own, others], self._budget)
        # The same labels can only be in the same order.
        if len(whole) > len(own):
            self._places = places_in(whole, own)
        return whole

    def renumber(self, ids: Array) -> None:
        self._reader.renumber(ids)
        if self._places is not None:
            for start in range(0, len(ids), _CHUNK):
                ids[start : start + _CHUNK] = self._places[ids[start : start + _CHUNK]]
