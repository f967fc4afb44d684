"""Read-only inputs on their way to the workers."""

import pickle
from typing import Any


class Parcel:
    """A value whose arrays keep their read-only flag, which is part of a kernel's type.

    It is a pickle, as is every task that Dask sends. A worker's tasks share its read-only arrays.
    """

    def __init__(self, value: object) -> None:
        import cloudpickle  # type: ignore[import-untyped]

        self._buffers: list[bytes] = []
        self._pickled = cloudpickle.dumps(value, protocol=5, buffer_callback=self._stays_inside)
        self.nbytes = len(self._pickled) + sum(map(len, self._buffers))

    def _stays_inside(self, buffer: pickle.PickleBuffer) -> bool:
        data = buffer.raw()
        if data.readonly:
            self._buffers.append(data.tobytes())
        return not data.readonly

    def open(self) -> Any:
        return pickle.loads(self._pickled, buffers=self._buffers)

    def __sizeof__(self) -> int:
        # Dask places and spills results by this.
        return self.nbytes
