"""A file in a store that fsspec knows, read in ranges whose lengths are checked."""

import contextlib
import io
import time
from collections.abc import Iterator
from typing import IO, Any, NamedTuple, cast

from streamcolor._base.errors import InputError, StreamColorError, UsageError, import_extra
from streamcolor._text.urls import Url, shown

_FIRST_RANGE, _LARGEST_RANGE = 1 << 17, 1 << 22
_PAUSES = (0.2, 1.0)
_VERSION_FIELDS = ("etag", "generation", "lastmodified", "last_modified", "mtime", "updated")
_PACKAGES = {"gs": "gcsfs", "gcs": "gcsfs", "abfs": "adlfs", "abfss": "adlfs", "az": "adlfs"}
# Each of these fetches addresses that it finds inside a file.
_INDIRECT = ("reference",)


class Status(NamedTuple):
    size: int | None
    version: str
    """Whatever the store changes when the file is written again."""
    has_ranges: bool = True


class Remote:
    """A file or a folder. Every method may raise a library's errors, for `reporting` to word."""

    def __init__(self, url: Url) -> None:
        self.url, self.name = url, shown(url.whole)

    def _locate(self) -> tuple[Any, str]:
        fsspec = import_extra("fsspec", "remote", f"{self.name}: reading a URL")
        protocol = self.url.scheme.removesuffix("://").lower()
        if "::" in protocol or "::" in self.url.place or protocol in _INDIRECT:
            raise UsageError(
                f"{self.name}: a URL that leads to other URLs is not read. Name the file itself."
            )
        if protocol in ("s3", "s3a"):
            import_extra("s3fs", "remote", f"{self.name}: reading from S3")
        if protocol not in {*fsspec.available_protocols(), *fsspec.registry}:
            raise UsageError(f"{self.name}: no kind of store is known as {protocol}://.")
        try:
            # A listing that was remembered would hide a file that has come, gone or changed.
            url = self.url._replace(scheme=f"{protocol}://").whole
            return cast(tuple[Any, str], fsspec.core.url_to_fs(url, use_listings_cache=False))
        except ImportError as error:
            package = _PACKAGES.get(protocol)
            advice = f"Run: pip install {package}" if package else self.url.scrub(str(error))
            raise UsageError(
                f"{self.name}: reading {protocol}:// needs another package. {advice}"
            ) from None

    def look(self) -> Status | None:
        """None for a folder."""
        system, path = self._locate()
        found = {name.lower(): value for name, value in system.info(path).items()}
        if found["type"] == "directory":
            return None
        return Status(int(found["size"]), repr([found.get(name) for name in _VERSION_FIELDS]))

    def children(self) -> dict[str, bool]:
        """The names in a folder, and whether each is a folder too."""
        system, path = self._locate()
        entries = {one["name"].rstrip("/"): one["type"] for one in system.ls(path, detail=True)}
        # S3 lists the empty object that stands for the folder among its contents.
        entries.pop(path.rstrip("/"), None)
        return {name.rpartition("/")[2]: kind == "directory" for name, kind in entries.items()}

    def child(self, name: str, is_folder: bool) -> "Remote":
        return type(self)(self.url._replace(place=f"{self.url.place.rstrip('/')}/{name}"))

    def fetch(self, start: int, stop: int, status: Status) -> bytes:
        system, path = self._locate()
        return bytes(system.cat_file(path, start=start, end=stop))

    def open(self, status: Status) -> IO[bytes]:
        return cast(IO[bytes], _Ranges(self, status))

    def changed(self) -> InputError:
        return InputError(f"{self.name}: the file changed while it was being read.")

    @contextlib.contextmanager
    def reporting(self) -> Iterator[None]:
        """A library's error quotes the whole URL, so it is never chained to ours."""
        try:
            yield
        except StreamColorError:
            raise
        except FileNotFoundError:
            raise InputError(f"{self.name}: there is no such file.") from None
        except Exception as error:  # Each store has error classes of its own.
            cause = self.url.scrub(str(error)).rstrip(".") or type(error).__name__
            raise InputError(f"{self.name}: cannot read it: {cause}.") from None


class _Ranges(io.RawIOBase):
    """Random access. The longer a stretch has been read in order, the more is fetched at once."""

    def __init__(self, remote: Remote, status: Status) -> None:
        self._remote, self._status, self._size = remote, status, status.size or 0
        self._at = self._start = 0
        self._held = b""

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._at

    def seek(self, offset: int, whence: int = 0) -> int:
        if (place := offset + (0, self._at, self._size)[whence]) < 0:
            raise OSError("it is too short")
        self._at = place
        return place

    def read(self, size: int | None = -1) -> bytes:
        stop = self._size if size is None or size < 0 else min(self._at + size, self._size)
        pieces = []
        while self._at < stop:
            if not 0 <= self._at - self._start < len(self._held):
                self._refill(stop)
            pieces.append(self._held[self._at - self._start : stop - self._start])
            self._at += len(pieces[-1])
        return b"".join(pieces)

    def readinto(self, buffer: Any) -> int:
        view = memoryview(buffer).cast("B")
        data = self.read(len(view))
        view[: len(data)] = data
        return len(data)

    def _refill(self, needed: int) -> None:
        in_order = self._at == self._start + len(self._held)
        length = max(needed - self._at, _FIRST_RANGE, 2 * len(self._held) * in_order)
        stop = min(self._at + min(length, _LARGEST_RANGE), self._size)
        self._held = b""
        # Among the many requests for a large file, one is likely to meet a passing fault.
        for seconds in _PAUSES:
            with contextlib.suppress(InputError):
                return self._fetch(stop)
            time.sleep(seconds)
        return self._fetch(stop)

    def _fetch(self, stop: int) -> None:
        with self._remote.reporting():
            data = self._remote.fetch(self._at, stop, self._status)
            if len(data) != stop - self._at:
                if self._remote.look() != self._status:
                    raise self._remote.changed()
                raise OSError(f"{len(data):,} bytes came where {stop - self._at:,} were asked for")
        self._start, self._held = self._at, data
