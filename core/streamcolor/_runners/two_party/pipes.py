"""Two pipes as one stream that never blocks for good.

Each direction has a thread, so both parties can write at once however full the pipes are. A party
that is busy says so now and then, so silence means that it has stalled.
"""

import contextlib
import io
import os
import queue
import threading
import time
from typing import Any

_CHUNK = 1 << 16
_CHUNKS_AHEAD = 16
_SIGNS_IN_A_TIMEOUT = 4


class Pipes(io.RawIOBase):
    """Takes over two descriptors. `sign_of_life` is sent when nothing else has been for a while.

    Reading raises `EOFError` at the end, and `TimeoutError` after `timeout` silent seconds.
    """

    def __init__(self, incoming: int, outgoing: int, timeout: float, sign_of_life: bytes) -> None:
        self.timeout = timeout
        self.sent = self.received = 0
        self._sign_of_life = sign_of_life
        self._inbox: queue.Queue[bytes] = queue.Queue(_CHUNKS_AHEAD)
        self._outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._unread = memoryview(b"")
        self._starved_since: float | None = None
        self._counting = threading.Lock()
        self._writer = threading.Thread(target=self._write_all, args=[outgoing], daemon=True)
        self._writer.start()
        threading.Thread(target=self._read_all, args=[incoming], daemon=True).start()

    def send(self, data: bytes) -> None:
        with self._counting:
            self.sent += len(data)
        self._outbox.put(data)

    def set_timeout(self, timeout: float) -> None:
        self.timeout = timeout
        # Wakes the writer, which is waiting by the old one.
        self._outbox.put(b"")

    def readinto(self, buffer: Any) -> int:
        if not self._unread:
            self._starved_since = time.monotonic()
            try:
                self._unread = memoryview(self._inbox.get(timeout=self.timeout))
            except queue.Empty:
                raise TimeoutError from None
            finally:
                self._starved_since = None
            if not self._unread:
                self._inbox.put(b"")
                raise EOFError
        count = min(len(buffer), len(self._unread))
        buffer[:count], self._unread = self._unread[:count], self._unread[count:]
        self.received += count
        return count

    def finish(self, patience: float) -> None:
        """Close the pipes, after up to `patience` seconds for what is still to be written."""
        self._outbox.put(None)
        self._writer.join(patience)
        self.close()

    def _is_busy(self) -> bool:
        """Waiting does not count, or two parties that wait for lost bytes would never stop."""
        since = self._starved_since
        return since is None or time.monotonic() - since < self.timeout / _SIGNS_IN_A_TIMEOUT / 4

    def _write_all(self, descriptor: int) -> None:
        # A broken pipe is not reported here: what the peer said last tells more.
        with contextlib.suppress(OSError), open(descriptor, "wb") as pipe:
            while True:
                try:
                    data = self._outbox.get(timeout=self.timeout / _SIGNS_IN_A_TIMEOUT)
                except queue.Empty:
                    if self._is_busy():
                        self.send(self._sign_of_life)
                    continue
                if data is None:
                    return
                pipe.write(data)
                pipe.flush()

    def _read_all(self, descriptor: int) -> None:
        with contextlib.suppress(OSError):
            while not self.closed and (data := os.read(descriptor, _CHUNK)):
                self._deliver(data)
        os.close(descriptor)
        self._deliver(b"")

    def _deliver(self, data: bytes) -> None:
        while not self.closed:
            with contextlib.suppress(queue.Full):
                self._inbox.put(data, timeout=0.2)
                break
