"""Graphs that the caller already holds: arrays, sparse matrices, tables and graph objects.

They are recognized by their classes' names, so no library is imported to test for it.
"""

from typing import Any

import numpy as np

from streamcolor._input.feed import Feed, Reading
from streamcolor._input.objects_arrays import ArrayFeed


def adopt(source: Any, reading: Reading) -> Feed | None:
    """A feed of the edges of `source`, or None if it is no object that is known here."""
    if isinstance(source, np.ndarray) and source.dtype.kind not in "OUST":
        return ArrayFeed(source, reading)
    return None
