"""The checkpoint's folder: its lock, and files that appear there whole or not at all."""

import contextlib
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO, Any

from streamcolor._base.errors import StorageError, UsageError
from streamcolor._base.kernel import Array
from streamcolor._base.storage.envelope import Envelope, read_envelope, write_envelope
from streamcolor._base.storage.files import StrPath, Writer, require_local, write_whole
from streamcolor._base.storage.lock import FileLock
from streamcolor._base.wording import flag

VERSION = 1
GRAPH = "streamcolor-graph"
_PASS = re.compile(r"streamcolor-pass-\d{6,}")
_LOCK = "streamcolor-lock"
_DRAFT = "streamcolor-draft"


def pass_name(number: int) -> str:
    return f"streamcolor-pass-{number:06}"


def write(stream: IO[bytes], fields: Mapping[str, Any], arrays: Mapping[str, Array]) -> None:
    write_envelope(stream, "checkpoint", VERSION, fields, arrays)


def read(stream: IO[bytes]) -> Envelope:
    size = os.fstat(stream.fileno()).st_size
    return read_envelope(stream, "checkpoint", VERSION, stream.name, size)


class Folder:
    """A folder that this process alone may use, until `close`. It may hold others' files too."""

    def __init__(self, path: StrPath) -> None:
        if not isinstance(path, str | os.PathLike) or not os.fspath(path):
            raise UsageError(f"{flag('checkpoint')} takes the path of a folder, not {path!r}.")
        require_local(path)
        self.path = Path(path)
        self.made = False
        """Whether a run made the folder, which then goes when it is empty."""
        with self._reporting("cannot keep a checkpoint here"):
            with contextlib.suppress(FileExistsError):
                self.path.mkdir(parents=True)
                self.made = True
            self._lock = FileLock(
                self.path / _LOCK,
                f"{self.path}: another run is using this checkpoint. "
                "Wait for it, or name another folder.",
            )
        self._removes_lock = self._lock.made

    def has(self, name: str) -> bool:
        return (self.path / name).exists()

    def passes(self) -> list[str]:
        with self._reporting("cannot read the checkpoint"):
            return sorted(filter(_PASS.fullmatch, os.listdir(self.path)))

    @contextlib.contextmanager
    def reading(self, name: str) -> Iterator[IO[bytes]]:
        """A file that is to be read to its end."""
        with self._reporting("cannot read the checkpoint"), (self.path / name).open("rb") as stream:
            try:
                yield stream
            except UsageError:
                raise
            except (LookupError, TypeError, ValueError) as error:
                raise self.damaged(name) from error
            except StorageError as error:
                if not str(error).startswith(stream.name):
                    raise
                raise StorageError(f"{error} {self.advice}") from error
            if stream.read(1):
                raise self.damaged(name)

    def damaged(self, name: str, how: str = "this checkpoint is damaged") -> StorageError:
        return StorageError(f"{self.path / name}: {how}. {self.advice}")

    @property
    def advice(self) -> str:
        return f"To start afresh, remove {self.path / 'streamcolor-*'} or name another folder."

    def save(self, name: str, writer: Writer) -> None:
        write_whole({self.path / name: writer}, draft_name=_DRAFT, what="the checkpoint")

    def clear(self) -> None:
        """Remove the checkpoint. What a kill leaves of it is still a valid one."""
        with self._reporting("cannot remove the checkpoint"):
            for name in [_DRAFT, *reversed(self.passes()), GRAPH]:
                (self.path / name).unlink(missing_ok=True)
        self._removes_lock = True

    def close(self) -> None:
        self._lock.close(remove=self._removes_lock)
        if self.made:
            with contextlib.suppress(OSError):
                self.path.rmdir()

    @contextlib.contextmanager
    def _reporting(self, problem: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise StorageError(f"{self.path}: {problem}: {error.strerror or error}.") from error
