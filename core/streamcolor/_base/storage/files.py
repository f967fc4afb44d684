"""Files that appear whole or not at all."""

import contextlib
import os
import re
import stat
import sys
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import IO, TypeAlias

from streamcolor._base.errors import StorageError, UsageError
from streamcolor._base.signals import uninterrupted

StrPath: TypeAlias = str | os.PathLike[str]
Writer: TypeAlias = Callable[[IO[bytes]], object]

_DESCRIPTOR = re.compile(r"(?:/dev|/proc/(\d+)(?:/task/\d+)?)/fd/(\d+)")
_URL = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+://")
_MOST_LINKS = 40
_SHARING_VIOLATION = 32


def write_whole(
    files: Mapping[StrPath, Writer],
    private: bool = False,
    before_publishing: Callable[[], None] = lambda: None,
    draft_name: str | None = None,
    what: str = "it",
    durable: bool = True,
) -> None:
    """Write several files. None takes its name until all are safely on disk.

    `private` makes them readable by their owner alone. A caller that has a folder to itself may
    give a `draft_name`, so that the drafts of killed processes cannot pile up there.
    `what` is the word for a file in messages. Files that can be made again need not be
    `durable`, which saves waiting for the disk.
    """
    with contextlib.ExitStack() as stack:
        drafts = []
        for path, write in files.items():
            require_local(path)
            with reporting_writes(path, what):
                draft = _Draft(Path(path), private, draft_name)
                stack.callback(draft.close)
                write(draft.stream)
                draft.flush(durable)
            drafts.append((path, draft))
        before_publishing()
        with uninterrupted():
            for path, draft in drafts:
                with reporting_writes(path, what):
                    draft.publish(durable)


def check_writable(path: StrPath) -> None:
    """Fail now, rather than after a long run, if `path` cannot be written."""
    require_local(path)
    with reporting_writes(path):
        # Opening a named pipe would wait for its reader, and closing it would end the reader.
        if _descriptor_named(Path(path)) or not is_stream(path):
            _Draft(Path(path), private=False).close()


def require_local(path: StrPath) -> None:
    """Refuse to write to a URL, without repeating it, since it may hold a password."""
    if _URL.match(os.fspath(path)):
        raise UsageError("outputs are written to this machine. Name a file, not a URL.")


def is_stream(path: StrPath) -> bool:
    """Whether `path` is written through and never replaced: a device, pipe or open descriptor."""
    special = os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)
    return special or _descriptor_named(Path(path)) is not None


@contextlib.contextmanager
def reporting_writes(path: StrPath, what: str = "it") -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise StorageError(f"{path}: cannot write {what}: {error.strerror or error}.") from error


def _descriptor_named(path: Path) -> re.Match[str] | None:
    """The process and the descriptor that a name such as /dev/stdout stands for, if it does."""
    for _ in range(_MOST_LINKS):
        path = Path(os.path.realpath(path.parent), path.name)
        if (found := _DESCRIPTOR.fullmatch(str(path))) or not os.path.islink(path):
            return found
        path = path.parent / path.readlink()
    return None


def _open_stream(path: Path) -> IO[bytes]:
    if (named := _descriptor_named(path)) is None:
        return path.open("wb")
    if named[1] not in (None, os.path.basename(os.path.realpath("/proc/self"))):
        return path.open("ab")
    # Opening the name would empty the file. A duplicate goes on where the descriptor stands.
    for standard in filter(None, (sys.stdout, sys.stderr)):
        standard.flush()
    os.write(int(named[2]), b"")  # This fails unless the descriptor is open for writing.
    return os.fdopen(os.dup(int(named[2])), "wb")


def _replaceable(path: Path) -> os.stat_result | None:
    """The status of the file that has this name, if one does. Raises if it cannot be replaced."""
    try:
        status = path.stat()
    except FileNotFoundError:
        return None
    if stat.S_ISDIR(status.st_mode):
        raise IsADirectoryError(0, "it is a folder")
    if not os.access(path, os.W_OK):
        raise PermissionError(0, "it is read-only")
    if sys.platform == "win32":
        # Windows neither replaces nor renames a file that is open, as in a spreadsheet.
        try:
            os.rename(path, path)
        except PermissionError as error:
            if error.winerror == _SHARING_VIOLATION:
                raise PermissionError(0, "another process has it open. Close it there") from error
            raise
    return status


def _inherit(descriptor: int, replaced: os.stat_result, private: bool) -> None:
    """Give a new file the owner, group and permissions of an old one, as far as we may."""
    for owner in (replaced.st_uid, -1):
        with contextlib.suppress(OSError, AttributeError):
            os.fchown(descriptor, owner, replaced.st_gid)
            break
    if not private:
        with contextlib.suppress(OSError, AttributeError):
            os.fchmod(descriptor, stat.S_IMODE(replaced.st_mode))


class _Draft:
    """A file in the making, beside its destination.

    Where the system allows, it has no name until it is published, so that even a killed
    process leaves nothing behind. Streams are written directly.
    """

    def __init__(self, path: Path, private: bool, name: str | None = None) -> None:
        self._direct = is_stream(path)
        self._named = False
        if self._direct:
            self.stream: IO[bytes] = _open_stream(path)
            return
        self._path = Path(os.path.realpath(path))
        replaced = _replaceable(self._path)
        self._temporary = self._path.with_name(
            name or f".streamcolor-{os.urandom(8).hex()}.partial"
        )
        self._temporary.unlink(missing_ok=True)
        mode = 0o600 if private else 0o666
        try:
            if not os.path.isdir("/proc/self/fd"):
                raise NotImplementedError
            descriptor = os.open(self._path.parent, os.O_TMPFILE | os.O_WRONLY, mode)
        except (AttributeError, NotImplementedError, OSError):
            flags = os.O_CREAT | os.O_EXCL | os.O_WRONLY | getattr(os, "O_BINARY", 0)
            descriptor = os.open(self._temporary, flags, mode)
            self._named = True
        self.stream = os.fdopen(descriptor, "wb")
        if replaced is not None:
            _inherit(descriptor, replaced, private)

    def flush(self, durable: bool) -> None:
        self.stream.flush()
        if durable and not self._direct:
            os.fsync(self.stream.fileno())

    def publish(self, durable: bool) -> None:
        if self._direct:
            return
        if not self._named:
            self._named = True
            # Naming a folder makes Python call linkat, which alone follows the link in /proc.
            descriptors = os.open("/proc/self/fd", os.O_RDONLY)
            try:
                os.link(str(self.stream.fileno()), self._temporary, src_dir_fd=descriptors)
            finally:
                os.close(descriptors)
        self.stream.close()
        os.replace(self._temporary, self._path)
        if not durable:
            return
        # The new name survives a power cut only once its folder is synced. Not every system can.
        with contextlib.suppress(OSError):
            folder = os.open(self._path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self.stream.close()
        if self._named:
            self._temporary.unlink(missing_ok=True)
