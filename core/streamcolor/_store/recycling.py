"""A scratch file that grows into the space of another, as that one is used up."""

import array

from streamcolor._base.kernel import Array
from streamcolor._base.storage.scratch import WORDS_IN_A_STRIPE, WordFile


class RecycledFile(WordFile):
    """Takes over `old`, which is read in several stretches at once, each from its start.

    Its words lie in stripes of the old file: stripes that have been read, or else new ones.
    """

    def __init__(self, old: WordFile, starts: Array) -> None:
        self._old, self.length = old, 0
        self._unread = -(-starts // WORDS_IN_A_STRIPE)
        """The first stripe of each stretch that has not been given up."""
        self._free, self._stripes = array.array("q"), array.array("q")

    def give_up(self, stops: Array) -> None:
        """The old file's stretches have been read up to these places."""
        read = stops // WORDS_IN_A_STRIPE
        for stretch in (read > self._unread).nonzero()[0]:
            self._free.extend(range(self._unread[stretch], read[stretch]))
            self._unread[stretch] = read[stretch]

    def reserve(self, count: int) -> int:
        self.length += count
        while len(self._stripes) * WORDS_IN_A_STRIPE < self.length:
            if not self._free:
                self._old.reserve(-self._old.length % WORDS_IN_A_STRIPE)
                self._free.append(self._old.reserve(WORDS_IN_A_STRIPE) // WORDS_IN_A_STRIPE)
            self._stripes.append(self._free.pop())
        return self.length - count

    def _transfer(self, start: int, words: Array, writing: bool) -> None:
        while len(words):
            stripe, inside = divmod(start, WORDS_IN_A_STRIPE)
            size = WORDS_IN_A_STRIPE - inside
            place = self._stripes[stripe] * WORDS_IN_A_STRIPE + inside
            self._old._transfer(place, words[:size], writing)
            start, words = start + size, words[size:]

    def close(self) -> None:
        self._old.close()
        self.length = 0
