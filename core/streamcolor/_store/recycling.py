"""A scratch file that grows into the space of another, as that one is used up."""

import array

from streamcolor._base.kernel import Array
from streamcolor._base.scratch import WordFile

# File systems rewrite large aligned pieces quickly, and small ones very slowly.
_WORDS_IN_A_CHUNK = 1 << 17


class RecycledFile(WordFile):
    """Takes over `old`, which is read in several stretches at once, each from its start.

    Its words lie in chunks of the old file: chunks that have been read, or else new ones.
    """

    def __init__(self, old: WordFile, starts: Array) -> None:
        self._old, self.length = old, 0
        self._unread = -(-starts // _WORDS_IN_A_CHUNK)
        """The first chunk of each stretch that has not been given up."""
        self._free, self._chunks = array.array("q"), array.array("q")

    def give_up(self, stops: Array) -> None:
        """The old file's stretches have been read up to these places."""
        read = stops // _WORDS_IN_A_CHUNK
        for stretch in (read > self._unread).nonzero()[0]:
            self._free.extend(range(self._unread[stretch], read[stretch]))
            self._unread[stretch] = read[stretch]

    def reserve(self, count: int) -> int:
        self.length += count
        while len(self._chunks) * _WORDS_IN_A_CHUNK < self.length:
            if not self._free:
                self._old.reserve(-self._old.length % _WORDS_IN_A_CHUNK)
                self._free.append(self._old.reserve(_WORDS_IN_A_CHUNK) // _WORDS_IN_A_CHUNK)
            self._chunks.append(self._free.pop())
        return self.length - count

    def _transfer(self, start: int, words: Array, writing: bool) -> None:
        while len(words):
            chunk, inside = divmod(start, _WORDS_IN_A_CHUNK)
            size = _WORDS_IN_A_CHUNK - inside
            place = self._chunks[chunk] * _WORDS_IN_A_CHUNK + inside
            self._old._transfer(place, words[:size], writing)
            start, words = start + size, words[size:]

    def close(self) -> None:
        self._old.close()
        self.length = 0
