"""Read-only inputs on their way to the workers."""

import pickle
from typing import Any


class Parcel:
    """A value whose arrays keep their read-only flag, which is part of a kernel's type.

    It is a pickle, as is every task that Dask sends. A worker's tasks share its read-only arrays.
    """

    def __init__(self, value: object) -> None:
        import cloudpickle  # type: ignore[import-untyped]

        self.parts = [b""]
        """The pickle, and then the read-only arrays."""
        self.parts[0] = cloudpickle.dumps(value, protocol=5, buffer_callback=self._stays_inside)

    def _stays_inside(self, buffer: pickle.PickleBuffer) -> bool:
        data = buffer.raw()
        if data.readonly:
            self.parts.append(data.tobytes())
        return not data.readonly

    @property
    def nbytes(self) -> int:
        return sum(map(len, self.parts))

    def open(self) -> Any:
        return pickle.loads(self.parts[0], buffers=self.parts[1:])

    def __sizeof__(self) -> int:
        # Dask places and spills results by this.
        return self.nbytes


def share(parts: list[bytes]) -> Parcel:
    """The task that makes a parcel on a worker, from bytes that any machine can unpickle."""
    parcel = Parcel(None)
    parcel.parts = parts
    return parcel
