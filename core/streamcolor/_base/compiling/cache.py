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
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, sigutils
from numba.misc.appdirs import AppDirs

from streamcolor._base.compiling.fingerprint import captured, fingerprint
from streamcolor._base.compiling.loading import as_bytes, from_bytes
from streamcolor._base.errors import StorageError
from streamcolor._base.storage.envelope import read_envelope, write_envelope
from streamcolor._base.storage.files import write_whole

_KIND = "compiled kernel"
_VERSION = 1


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """What a Numba dispatcher asks before it compiles a signature, and tells afterwards."""

    def __init__(self, function: Any, options: dict[str, Any]) -> None:
        self._function = function
        self._options = options
        self._source = Path(function.__code__.co_filename).absolute()

    def load_overload(self, signature: Any, context: Any) -> Any:
        for path in self._paths(signature, context):
            with contextlib.suppress(Exception), path.open("rb") as stream:
                size = os.fstat(stream.fileno()).st_size
                fields, arrays = read_envelope(stream, _KIND, _VERSION, str(path), size)
                if fields["made_from"] == self._made_from(signature):
                    return from_bytes(arrays["code"].tobytes(), fields["needs"], context)
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals or result.lifted:
            return  # The code holds addresses that are good in this process alone.
        with contextlib.suppress(Exception):
            code, needed = as_bytes(result)
            fields = {"made_from": self._made_from(signature), "needs": needed}
            arrays = {"code": np.frombuffer(code, np.uint8)}
            for path in self._paths(signature, result.target_context):
                with contextlib.suppress(OSError, StorageError):
                    path.parent.mkdir(parents=True, exist_ok=True)
                    write_whole(
                        {path: lambda out: write_envelope(out, _KIND, _VERSION, fields, arrays)},
                        durable=False,
                    )
                    return

    def _made_from(self, signature: Any) -> str:
        versions = numba.__version__, llvmlite.__version__, np.__version__
        return fingerprint(self._function, sigutils.normalize_signature(signature), versions)

    def _paths(self, signature: Any, context: Any) -> list[Path]:
        """Where this form of the kernel may be kept. A newer source takes the same place."""
        if not self._source.exists():
            return []
        form = fingerprint(
            self._function.__module__,
            [str(kind) for kind in sigutils.normalize_signature(signature)[0] if _is_data(kind)],
            captured(self._function),
            self._options,
            context.codegen().magic_tuple(),
            (numba.config.BOUNDSCHECK, int(numba.config.OPT), sys.implementation.cache_tag),
        )
        function = self._function.__name__.strip("<>")
        return [
            folder / f"{self._source.stem}.{function}-{form[:16]}.nbc"
            for folder in _folders(self._source.parent)
        ]


def _is_data(kind: Any) -> bool:
    """False for a kernel that is passed to another, whose type is named after its address."""
    return not isinstance(kind, numba.types.Dispatcher)


def _folders(source: Path) -> list[Path]:
    """The folders that Numba would use for the kernels of a source folder, best first."""
    name = f"{source.name}_{hashlib.sha256(os.fsencode(source)).hexdigest()[:16]}"
    if numba.config.CACHE_DIR:
        return [Path(numba.config.CACHE_DIR, name)]
    return [source / "__pycache__", Path(AppDirs("numba", appauthor=False).user_cache_dir, name)]
