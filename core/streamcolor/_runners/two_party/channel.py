"""Messages. Each is an envelope with a step's name, some fields, and packed arrays."""

import contextlib
import io
from collections.abc import Iterator, Mapping
from typing import IO, Any, cast

from streamcolor._base.errors import InputError, StorageError, StreamColorError, UsageError
from streamcolor._base.kernel import Array
from streamcolor._base.storage.envelope import Envelope, read_envelope, write_envelope
from streamcolor._runners.two_party.packing import Oversized, most_packed, pack, unpack
from streamcolor._runners.two_party.pipes import Pipes

VERSION = 1
_KIND = "protocol message"
_LONGEST_COMPLAINT = 2000
_PASSED_ON = {kind.__name__: kind for kind in (InputError, UsageError, StorageError)}


class PeerGone(StreamColorError):
    """The other party has ended, or fallen silent."""


def encode(step: str, fields: Mapping[str, Any], arrays: Mapping[str, Array]) -> bytes:
    layout, packed = pack(arrays)
    stream = io.BytesIO()
    contents = {"step": step, **fields, "layout": layout}
    write_envelope(stream, _KIND, VERSION, contents, {"packed": packed})
    return stream.getvalue()


class Channel:
    """One party's end of the conversation. `peer` is what messages call the other."""

    def __init__(self, incoming: int, outgoing: int, timeout: float, peer: str) -> None:
        self.pipes = Pipes(incoming, outgoing, timeout, encode("busy", {}, {}))
        self.peer = peer
        self.rounds = 0

    def send(self, step: str, fields: Mapping[str, Any], arrays: Mapping[str, Array]) -> None:
        self.rounds += 1
        self.pipes.send(encode(step, fields, arrays))

    def receive(self, step: str, limit: int) -> Envelope:
        """The peer's message for this step, whose arrays take at most `limit` bytes."""
        fields, packed = self._next(limit)
        while fields.get("step") == "busy":
            fields, packed = self._next(limit)
        with self.checking():
            if fields["step"] == "error":
                kind = _PASSED_ON.get(fields["kind"], StreamColorError)
                raise kind(f"{self.peer}: {fields['message'][:_LONGEST_COMPLAINT]}")
            if fields["step"] != step:
                raise ValueError(f"the step {step!r} was due")
            try:
                return Envelope(fields, unpack(fields["layout"], packed["packed"], limit))
            except Oversized as claim:
                raise StorageError(
                    f"{self.peer}: this {_KIND} is oversized: it claims {claim.args[0]:,} "
                    f"bytes, where {limit:,} is the most possible."
                ) from None

    def swap(
        self, step: str, fields: Mapping[str, Any], arrays: Mapping[str, Array], limit: int
    ) -> Envelope:
        """One round."""
        self.send(step, fields, arrays)
        return self.receive(step, limit)

    def complain(self, error: Exception) -> None:
        """Tell the peer why this party stops."""
        ours = isinstance(error, StreamColorError)
        message = str(error) if ours else f"it failed with {type(error).__name__}: {error}"
        self.send("error", {"kind": type(error).__name__, "message": message}, {})

    @contextlib.contextmanager
    def checking(self) -> Iterator[None]:
        """A block that looks into a message, where a missing or wrong value is the peer's fault."""
        try:
            yield
        except StreamColorError:
            raise
        except (LookupError, TypeError, ValueError, OverflowError) as error:
            cause = error if type(error) is ValueError else "a field is missing or wrong"
            raise StorageError(f"{self.peer}: this {_KIND} is damaged: {cause}.") from error

    def _next(self, limit: int) -> Envelope:
        stream = cast(IO[bytes], self.pipes)
        try:
            return read_envelope(stream, _KIND, VERSION, self.peer, most_packed(limit))
        except EOFError:
            raise PeerGone(f"{self.peer} ended before the protocol did.") from None
        except TimeoutError:
            raise PeerGone(
                f"{self.peer} has given no sign of life for {self.pipes.timeout:g} s. "
                "If the connection is merely slow, raise --timeout."
            ) from None
