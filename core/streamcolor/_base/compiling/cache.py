"""Compiled kernels on disk, in place of Numba's own cache.

Numba's cache looks at a kernel's own file alone, has no checksum, and keeps an index that a full
disk or a second process can leave pointing at the wrong code. Here each compiled form of a kernel
is one envelope, which holds the fingerprint of what it was made from. Whatever goes wrong in
reading or writing one, the kernel is simply compiled.
"""

import contextlib
import hashlib
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np

from streamcolor._base.compiling import internals
from streamcolor._base.compiling.clock import CLOCK
from streamcolor._base.compiling.fingerprint import captured, fingerprint
from streamcolor._base.compiling.returns import guarding_returns
from streamcolor._base.errors import StorageError
from streamcolor._base.storage.envelope import read_envelope, write_envelope
from streamcolor._base.storage.files import write_whole

_KIND = "compiled kernel"
_VERSION = 1


class KernelCache(internals.NoCache):  # type: ignore[misc]
    """What a Numba dispatcher asks before it compiles a signature, and tells afterwards.

    `on_unsaved` is told the folders that were tried, if none of them takes a compiled form.
    """

    def __init__(
        self, function: Any, options: dict[str, Any], on_unsaved: Callable[[list[Path]], None]
    ) -> None:
        self._function, self._options, self._on_unsaved = function, options, on_unsaved
        self._source = Path(function.__code__.co_filename).absolute()

    @CLOCK.paused()
    def load_overload(self, signature: Any, context: Any) -> Any:
        for path in self._paths(signature):
            with contextlib.suppress(Exception), path.open("rb") as stream:
                size = os.fstat(stream.fileno()).st_size
                fields, arrays = read_envelope(stream, _KIND, _VERSION, str(path), size)
                if fields["made_from"] == self._made_from(signature):
                    with guarding_returns():
                        code = arrays["code"].tobytes()
                        return internals.from_bytes(code, fields["needs"], context)
        # The user hears of a folder that cannot be written before the wait, and not after it.
        if (folders := self._folders()) and not any(map(_is_writable, folders)):
            self._on_unsaved(folders)
        return None

    @CLOCK.paused()
    def save_overload(self, signature: Any, result: Any) -> None:
        if internals.holds_addresses(result) or not (paths := self._paths(signature)):
            return
        with contextlib.suppress(Exception):
            code, needed = internals.as_bytes(result)
            fields = {"made_from": self._made_from(signature), "needs": needed}
            arrays = {"code": np.frombuffer(code, np.uint8)}
            for path in paths:
                with contextlib.suppress(OSError, StorageError):
                    path.parent.mkdir(parents=True, exist_ok=True)
                    write_whole(
                        {path: lambda out: write_envelope(out, _KIND, _VERSION, fields, arrays)},
                        durable=False,
                    )
                    return
            self._on_unsaved(self._folders())

    def _made_from(self, signature: Any) -> str:
        versions = numba.__version__, llvmlite.__version__, np.__version__
        return fingerprint(self._function, internals.argument_types(signature), versions)

    def _paths(self, signature: Any) -> list[Path]:
        """Where this form of the kernel may be kept. A newer source takes the same place."""
        form = fingerprint(
            self._function.__module__,
            [str(kind) for kind in internals.argument_types(signature) if _is_data(kind)],
            captured(self._function),
            self._options,
            internals.processor(),
            (numba.config.BOUNDSCHECK, int(numba.config.OPT), sys.implementation.cache_tag),
        )
        name = f"{self._source.stem}.{self._function.__name__.strip('<>')}-{form[:16]}.nbc"
        return [folder / name for folder in self._folders()]

    def _folders(self) -> list[Path]:
        """The folders that Numba would use, best first. A kernel with no source file has none."""
        if not self._source.exists():
            return []
        home = self._source.parent
        name = f"{home.name}_{hashlib.sha256(os.fsencode(home)).hexdigest()[:16]}"
        if numba.config.CACHE_DIR:
            return [Path(numba.config.CACHE_DIR, name)]
        return [home / "__pycache__", Path(internals.user_cache_folder(), name)]


def _is_data(kind: Any) -> bool:
    """False for a kernel that is passed to another, whose type is named after its address."""
    return not isinstance(kind, numba.types.Dispatcher)


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)
