"""Reading one party's file, with its vertices numbered as in the union of both."""

from collections.abc import Iterator

from streamcolor._errors import UsageError
from streamcolor._input.feed import Feed, ListBatch
from streamcolor._kernel import Array
from streamcolor._labels import Labels
from streamcolor._memory import Budget, format_size
from streamcolor._shards import pack_labels, places_in, unite, unpack_labels
from streamcolor._two_party.channel import Channel

_CHUNK = 1 << 16


class UnitingFeed(Feed):
    """When its own labels are known, it swaps them for the peer's."""

    def __init__(self, feed: Feed, channel: Channel, budget: Budget, most_labels: int) -> None:
        self._feed, self._channel, self._budget = feed, channel, budget
        self._most_labels = most_labels
        self._places: Array | None = None
        self.name, self.format = feed.name, feed.format

    @property
    def nbytes(self) -> int:  # type: ignore[override]
        return self._feed.nbytes + (0 if self._places is None else self._places.nbytes)

    def read(self) -> Iterator[Array | ListBatch]:
        return self._feed.read()

    def finish(self) -> Labels:
        own = self._feed.finish()
        if own.nbytes > self._most_labels:
            raise UsageError(
                f"{self.name}: its labels are too many to send within this budget. "
                f"--memory {format_size(2 * own.nbytes)} would do."
            )
        message = self._channel.swap("vertices", *pack_labels(own), self._most_labels)
        with self._channel.checking():
            others = unpack_labels(*message)
        whole = unite([own, others], self._budget)
        # The same labels can only be in the same order.
        if len(whole) > len(own):
            self._places = places_in(whole, own)
        return whole

    def renumber(self, ids: Array) -> None:
        self._feed.renumber(ids)
        if self._places is not None:
            for start in range(0, len(ids), _CHUNK):
                ids[start : start + _CHUNK] = self._places[ids[start : start + _CHUNK]]
