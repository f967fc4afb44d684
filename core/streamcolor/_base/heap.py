"""Giving freed memory back to the system, which counts it against a container until then."""

import ctypes
import functools
import sys
from typing import Any


@functools.cache
def _trim() -> Any:
    return getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None


def return_freed_memory() -> None:
    """glibc keeps freed blocks of up to 32 MB, and the next step's arrays may not fit in them."""
    if (trim := _trim()) is not None:
        trim(ctypes.c_size_t(0))
