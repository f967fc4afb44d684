"""Digests that tell whether two processes hold the same values."""

import hashlib
import pickle
from typing import Any

import numpy as np


def key_of(kind: type) -> str:
    """What stands for a class in all that is stored or sent. A subclass inherits no key."""
    return str(vars(kind).get("digest_key") or kind.__qualname__)


class _Digester(pickle.Pickler):
    """Pickle serves only to walk the objects. What it writes is hashed, and never read."""

    def __init__(self) -> None:
        self.digest = hashlib.sha256()
        super().__init__(self, protocol=5)
        # Without a memo, equal values give equal bytes whether or not they are one object.
        self.fast = True

    def write(self, data: Any) -> None:
        self.digest.update(data)

    def persistent_id(self, value: Any) -> str | None:
        """Arrays and classes by what they are, so that no library's version plays a part."""
        if isinstance(value, type):
            return key_of(value)
        if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "biuf":
            plain = np.asarray(value, value.dtype.newbyteorder("<"), order="C")
            contents = hashlib.sha256(plain.reshape(-1).view(np.uint8).data).hexdigest()
            return f"{plain.dtype.str} {plain.shape} {contents}"
        return None


def digest_of(value: object) -> str | None:
    """A digest of an object and all that it holds, or None if that cannot be seen."""
    digester = _Digester()
    try:
        digester.dump(value)
    except Exception:
        # An object's own code runs here, and may refuse in any way.
        return None
    return digester.digest.hexdigest()[:32]
