"""Streaming decompression that notices every cut and all trailing rubbish.

The libraries' own file readers do not: those of bzip2 and xz skip a damaged later member, and
that of zstd takes a cut-off frame for a whole one.
"""

import re
from collections.abc import Callable, Iterator
from typing import Any

from streamcolor._base.errors import InputError, import_extra

CHUNK = 1 << 17
_MAGIC = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P\x90)",
    "xz": rb"\xfd7zXZ\x00",
    # The older format of xz has no magic number, but nearly always these settings and sizes.
    "lzma": rb"(?s)\x5d\x00\x00..(\xff{8}|.{5}\x00{3})\x00",
    "zstd": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",
}
# zstd cannot be told to stop, so only a small input keeps its output small.
_INPUT_SIZES = dict.fromkeys(_MAGIC, 1 << 15) | {"zstd": 1 << 9}


def compression_of(start: bytes) -> str | None:
    return next((kind for kind, magic in _MAGIC.items() if re.match(magic, start)), None)


def _decompressor(kind: str) -> Any:
    if kind == "gzip":
        import zlib

        return zlib.decompressobj(31)
    if kind == "bzip2":
        import bz2

        return bz2.BZ2Decompressor()
    if kind in ("xz", "lzma"):
        import lzma

        return lzma.LZMADecompressor()
    zstandard = import_extra("zstandard", "zstd", "reading a zstd file")
    return zstandard.ZstdDecompressor(max_window_size=1 << 31).decompressobj()


def _inflate(kind: str, decompressor: Any, data: bytes) -> Iterator[bytes]:
    """All that one piece of input gives, a bounded piece at a time."""
    if kind == "zstd":
        yield decompressor.decompress(data)
        return
    while True:
        piece = decompressor.decompress(data, CHUNK)
        yield piece
        data = getattr(decompressor, "unconsumed_tail", b"")
        if decompressor.eof or (len(piece) < CHUNK and not data):
            return


def decompress(read: Callable[[int], bytes], kind: str, name: str) -> Iterator[bytes]:
    """The contents of every member in turn, in pieces that are never empty."""
    decompressor = _decompressor(kind)
    data = b""
    while data := data or read(_INPUT_SIZES[kind]):
        if decompressor.eof:
            if not (data := data.lstrip(b"\0")):
                continue
            decompressor = _decompressor(kind)
        try:
            yield from filter(None, _inflate(kind, decompressor, data))
        except Exception as error:  # Each library has an error class of its own.
            raise InputError(f"{name}: the {kind} data is damaged ({error}).") from error
        data = decompressor.unused_data if decompressor.eof else b""
    if not decompressor.eof:
        raise InputError(
            f"{name}: the {kind} data is cut off before its end. Download or copy the file again."
        )
