"""A file in a store that fsspec knows, read in ranges whose lengths are checked."""

import io
import re
import sys
import time
from collections.abc import Callable
from typing import IO, Any, NamedTuple, TypeVar, cast

from streamcolor._base.errors import InputError, StreamColorError, UsageError, import_extra
from streamcolor._base.wording import give_notice
from streamcolor._text.urls import Url, shown

_FIRST_RANGE, _LARGEST_RANGE = 1 << 17, 1 << 22
# The seconds before each further try of a request, and those of a wait that gets a notice.
_PAUSES, _LONG_PAUSE = (0.2, 0.8, 2.0), 5
_VERSION_FIELDS = [
    "etag",
    "generation",
    "lastmodified",
    "last_modified",
    "mtime",
    "updated",
    "modify",
]
# Each store has error classes of its own. A login that is tried again may lock an account.
_REFUSALS = re.compile("NotFound|Permission|Auth|Credential|Certificate|HostKey|error_perm")
_PACKAGES = {"gs": "gcsfs", "gcs": "gcsfs", "abfs": "adlfs", "abfss": "adlfs", "az": "adlfs"}
# Each of these fetches addresses that it finds inside a file.
_INDIRECT = ("reference",)
_Result = TypeVar("_Result")


class Status(NamedTuple):
    size: int | None
    version: tuple[str, ...]
    """Whatever the store changes when the file is written again, the surest mark first."""
    has_ranges: bool = True
    first_bytes: bytes = b""
    address: Url | None = None
    """Where a web server's redirects led."""


class RequestError(OSError):
    """`pause` is the least time to wait before another try, or None if none would help."""

    def __init__(self, problem: str, pause: float | None = None) -> None:
        super().__init__(problem)
        self.pause = pause


def _least_pause(error: Exception) -> float | None:
    if isinstance(error, RequestError):
        return error.pause
    return None if _REFUSALS.search(type(error).__name__) else 0


class Remote:
    """A file or a folder. Its private methods make one try, and may raise a library's errors."""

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
            system, path = fsspec.core.url_to_fs(self.url._replace(scheme=f"{protocol}://").whole)
        except ImportError as error:
            package = _PACKAGES.get(protocol)
            advice = f"Run: pip install {package}" if package else self.url.scrub(str(error))
            raise UsageError(
                f"{self.name}: reading {protocol}:// needs another package. {advice}"
            ) from None
        # A listing that was remembered would hide a file that has come, gone or changed.
        system.invalidate_cache()
        return system, path

    def _ask(self, question: Callable[[Any, str], _Result]) -> _Result:
        system, path = self._locate()
        try:
            return question(system, path)
        except Exception as error:
            if not system.async_impl and _least_pause(error) is not None:
                # Such a store keeps one connection, which may be the thing that broke.
                system.clear_instance_cache()
            raise

    def look(self) -> Status | None:
        """None for a folder."""
        return self.with_retries(self._look)

    def _look(self) -> Status | None:
        info = self._ask(lambda system, path: system.info(path))
        found = {name.lower(): value for name, value in info.items()}
        if found["type"] == "directory":
            return None
        return Status(int(found["size"]), tuple(str(found.get(one)) for one in _VERSION_FIELDS))

    def confirm(self, status: Status) -> None:
        """Raise unless this is still the file that `look` described."""
        if self.look() != status:
            raise self.changed()

    def children(self) -> dict[str, bool]:
        """The names in a folder, and whether each is a folder too."""
        return self.with_retries(self._children)

    def _children(self) -> dict[str, bool]:
        path, listing = self._ask(lambda system, path: (path, system.ls(path, detail=True)))
        entries = {one["name"].rstrip("/"): one["type"] for one in listing}
        # S3 lists the empty object that stands for the folder among its contents.
        entries.pop(path.rstrip("/"), None)
        return {name.rpartition("/")[2]: kind == "directory" for name, kind in entries.items()}

    def child(self, name: str, is_folder: bool) -> "Remote":
        return type(self)(self.url._replace(place=f"{self.url.place.rstrip('/')}/{name}"))

    def fetch(self, start: int, stop: int) -> bytes:
        """One try for a range of bytes."""
        return bytes(self._ask(lambda system, path: system.cat_file(path, start=start, end=stop)))

    def open(self, status: Status) -> IO[bytes]:
        return cast(IO[bytes], Ranges(self, status))

    def changed(self) -> InputError:
        return InputError(f"{self.name}: the file changed while it was being read.")

    def with_retries(self, request: Callable[[], _Result]) -> _Result:
        """Make a request, and make it again after a fault that may pass."""
        pauses = iter(_PAUSES)
        while True:
            try:
                return request()
            except StreamColorError:
                raise
            except FileNotFoundError:
                raise InputError(f"{self.name}: there is no such file.") from None
            except Exception as error:
                cause = self.url.scrub(str(error)).rstrip(".") or type(error).__name__
                least, pause = _least_pause(error), next(pauses, None)
                if least is None or pause is None:
                    # A library's error quotes the whole URL, so it is never chained to ours.
                    raise InputError(f"{self.name}: cannot read it: {cause}.") from None
            if least >= _LONG_PAUSE:
                give_notice(f"{self.name}: {cause}. Waiting {least:.0f} s, as it asks.")
            time.sleep(max(least, pause))


class Ranges(io.RawIOBase):
    """Random access. The longer a stretch has been read in order, the more is fetched at once."""

    def __init__(self, remote: Remote, status: Status) -> None:
        self._remote, self._status = remote, status
        # A size that is not known is found by reading up to it.
        self._size = sys.maxsize if status.size is None else status.size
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
        while self._at < min(stop, self._size):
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
        self._held = self._remote.with_retries(lambda: self._fetch(self._at, stop))
        self._start = self._at
        if not self._held:
            self._size = self._at

    def _fetch(self, start: int, stop: int) -> bytes:
        """One try for this range, or for a first part of it. Nothing comes only at the end."""
        data = self._remote.fetch(start, stop)
        if len(data) != stop - start:
            self._remote.confirm(self._status)
            raise wrong_length(len(data), stop - start)
        return data


def wrong_length(came: int, wanted: int) -> RequestError:
    return RequestError(f"{came:,} bytes came where {wanted:,} were asked for", pause=0)
