"""A lock between processes, which the system releases however its holder ends."""

import contextlib
import errno
import os
import sys
from pathlib import Path

from streamcolor._base.errors import UsageError


class FileLock:
    """Holds the file `path` until `close`. If another holds it, `refusal` is the error."""

    def __init__(self, path: Path, refusal: str) -> None:
        self._path = path
        while True:
            self.made = not path.exists()
            with contextlib.ExitStack() as stack:
                self._descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
                stack.callback(os.close, self._descriptor)
                if not _try_to_lock(self._descriptor):
                    raise UsageError(refusal)
                # The last holder may have removed the file since it was opened.
                with contextlib.suppress(FileNotFoundError):
                    if os.path.samestat(os.fstat(self._descriptor), path.stat()):
                        stack.pop_all()
                        return

    def close(self, remove: bool = True) -> None:
        # Windows removes only a file that nobody has open. Elsewhere it must go while it is held.
        if remove and sys.platform != "win32":
            self._remove()
        os.close(self._descriptor)
        if remove and sys.platform == "win32":
            self._remove()

    def _remove(self) -> None:
        with contextlib.suppress(OSError):
            self._path.unlink()


def _try_to_lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except ImportError:
        raise OSError(errno.ENOLCK, "it needs flock, which this system lacks") from None
    except (BlockingIOError, PermissionError):
        return False
    return True
