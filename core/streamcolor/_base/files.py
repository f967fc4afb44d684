"""Files that appear whole or not at all."""

import contextlib
import os
import stat
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import IO, TypeAlias

from streamcolor._base.errors import StorageError

StrPath: TypeAlias = str | os.PathLike[str]
Writer: TypeAlias = Callable[[IO[bytes]], object]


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
            with _reporting(path, what):
                draft = _Draft(Path(path), private, draft_name)
                stack.callback(draft.close)
                write(draft.stream)
                draft.flush(durable)
            drafts.append((path, draft))
        before_publishing()
        for path, draft in drafts:
            with _reporting(path, what):
                draft.publish(durable)


def check_writable(path: StrPath) -> None:
    """Fail now, rather than after a long run, if `path` cannot be written."""
    with _reporting(path):
        if not _is_device(Path(path)):
            _Draft(Path(path), private=False).close()


@contextlib.contextmanager
def _reporting(path: StrPath, what: str = "it") -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise StorageError(f"{path}: cannot write {what}: {error.strerror or error}.") from error


def _is_device(path: Path) -> bool:
    return path.exists() and not path.is_file() and not path.is_dir()


class _Draft:
    """A file in the making, beside its destination.

    Where the system allows, it has no name until it is published, so that even a killed
    process leaves nothing behind. Devices and pipes are written directly.
    """

    def __init__(self, path: Path, private: bool, name: str | None = None) -> None:
        self._direct = _is_device(path)
        self._named = False
        if self._direct:
            self.stream: IO[bytes] = path.open("wb")
            return
        self._path = path.resolve()
        if self._path.is_dir():
            raise IsADirectoryError(0, "it is a folder")
        if self._path.exists() and not os.access(self._path, os.W_OK):
            raise PermissionError(0, "it is read-only")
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
        if not private and self._path.exists() and hasattr(os, "fchmod"):
            with contextlib.suppress(OSError):
                os.fchmod(descriptor, stat.S_IMODE(self._path.stat().st_mode))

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
