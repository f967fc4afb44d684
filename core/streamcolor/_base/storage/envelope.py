"""The one binary envelope for all that is stored or sent.

An envelope is, in order and little-endian:

    8 bytes    "SCOLOR\\r\\n"
    4 bytes    the length of the header
    4 bytes    the CRC-32 of the header
    header     JSON: kind, format_version, fields, and each array's name, dtype and shape
    arrays     their bytes, in the header's order
    32 bytes   the SHA-256 of all that came before

The header has a checksum of its own so that no damaged size is ever allocated.
"""

import contextlib
import hashlib
import json
import math
import struct
import zlib
from collections.abc import Mapping
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from streamcolor._base.errors import StorageError

MAGIC = b"SCOLOR\r\n"
_PREFIX = struct.Struct("<8sII")
_MAX_HEADER = 1 << 26


class CutOffError(StorageError):
    """The bytes end before the envelope does."""


class Envelope(NamedTuple):
    fields: dict[str, Any]
    arrays: dict[str, NDArray[Any]]


def write_envelope(
    stream: IO[bytes],
    kind: str,
    version: int,
    fields: Mapping[str, Any],
    arrays: Mapping[str, NDArray[Any]],
) -> int:
    """Write one envelope, and return its size. `fields` holds JSON values."""
    plain = {}
    for name, array in arrays.items():
        if array.dtype.kind not in "biuf":
            raise StorageError(f"a {kind} holds numbers only, but {name!r} is {array.dtype}.")
        plain[name] = np.asarray(array, array.dtype.newbyteorder("<"), order="C")
    layout = [[name, array.dtype.str, array.shape] for name, array in plain.items()]
    header = json.dumps(
        {"kind": kind, "format_version": version, "fields": fields, "arrays": layout},
        separators=(",", ":"),
    ).encode()
    pieces = [memoryview(_PREFIX.pack(MAGIC, len(header), zlib.crc32(header)) + header)]
    pieces += [_bytes_of(array) for array in plain.values()]
    digest = hashlib.sha256()
    for piece in pieces:
        digest.update(piece)
        stream.write(piece)
    stream.write(digest.digest())
    return sum(map(len, pieces)) + digest.digest_size


def read_envelope(
    stream: IO[bytes], kind: str, version: int | tuple[int, ...], name: str, limit: int
) -> Envelope:
    """Read one envelope whose arrays take at most `limit` bytes. `name` is for messages."""
    versions = (version,) if isinstance(version, int) else version
    digest = hashlib.sha256()

    def fill(buffer: memoryview) -> memoryview:
        done = 0
        while done < len(buffer):
            count = stream.readinto(buffer[done:])  # type: ignore[attr-defined]
            if not count:
                raise CutOffError(f"{name}: this {kind} is cut off.")
            done += count
        digest.update(buffer)
        return buffer

    def read(size: int) -> bytes:
        return bytes(fill(memoryview(bytearray(size))))

    damaged = StorageError(f"{name}: this {kind} is damaged.")
    magic, length, checksum = _PREFIX.unpack(read(_PREFIX.size))
    if magic != MAGIC:
        raise StorageError(f"{name}: this is not a streamcolor {kind}, or it is damaged.")
    if length > _MAX_HEADER:
        raise damaged
    try:
        fill(memoryview(encoded := bytearray(length)))
    except CutOffError:
        # If a whole header did arrive, then it is the length that is wrong.
        with contextlib.suppress(ValueError, RecursionError):
            json.JSONDecoder().raw_decode(encoded.decode("latin-1"))
            raise damaged from None
        raise
    if zlib.crc32(encoded) != checksum:
        raise damaged
    try:
        header = json.loads(encoded)
        if header["kind"] != kind:
            raise StorageError(f"{name}: this is a {header['kind']}, not a {kind}.")
        if header["format_version"] not in versions:
            raise StorageError(
                f"{name}: this {kind} has format version {header['format_version']}, "
                f"and this streamcolor reads version {' or '.join(map(str, versions))}."
            )
        layout = [(str(key), np.dtype(code), tuple(shape)) for key, code, shape in header["arrays"]]
        if any(d.kind not in "biuf" or min(shape, default=0) < 0 for _, d, shape in layout):
            raise damaged
        size = sum(math.prod(shape) * dtype.itemsize for _, dtype, shape in layout)
        if size > limit:
            raise StorageError(
                f"{name}: this {kind} is oversized or cut off: it claims {size:,} bytes, "
                f"where {limit:,} is the most possible."
            )
        envelope = Envelope(dict(header["fields"]), {k: np.empty(s, d) for k, d, s in layout})
    except (KeyError, TypeError, ValueError, RecursionError) as error:
        raise damaged from error
    for array in envelope.arrays.values():
        fill(_bytes_of(array))
    expected = digest.digest()
    if read(len(expected)) != expected:
        raise damaged
    return envelope


def _bytes_of(array: NDArray[Any]) -> memoryview:
    return array.reshape(-1).view(np.uint8).data
