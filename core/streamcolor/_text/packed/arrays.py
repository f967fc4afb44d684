"""NumPy's .npz archives whose arrays hold a graph only together, so that no member can be read."""

from typing import Any

import numpy as np

from streamcolor._base.errors import InputError
from streamcolor._text.packed.members import listed


def refuse_loose_arrays(name: str, archive: Any) -> None:
    """Refuse a zip archive of several arrays, none of which is a list of edges or a matrix."""
    members = archive.namelist()
    if len(members) < 2 or not all(member.endswith(".npy") for member in members):
        return
    keys = [member.removesuffix(".npy") for member in members]
    prefixes = [key.removesuffix("indptr") for key in keys if key.endswith("indptr")]
    prefixes = [one for one in prefixes if {f"{one}data", f"{one}indices"} <= {*keys}]
    if prefixes:
        # Such files often hold a matrix of the vertices' attributes too.
        prefix = min(prefixes, key=lambda one: not one.startswith("adj"))
        parts = ", ".join(f'arrays["{prefix}{part}"]' for part in ("data", "indices", "indptr"))
        size = f'len(arrays["{prefix}indptr"]) - 1'
        raise InputError(
            f"{name}: its arrays are the parts of a sparse matrix, and none is a graph alone. "
            "Load them with arrays = numpy.load(path), and pass "
            f"scipy.sparse.csr_array(({parts}), ({size},) * 2)."
        )
    if not any(_may_be_graph(archive, member) for member in members):
        raise InputError(
            f"{name}: none of its arrays ({listed(keys)}) has a row for each edge, or is a square "
            "matrix. Load them with numpy.load, and pass the edges as an array of shape (k, 2)."
        )


def _may_be_graph(archive: Any, member: str) -> bool:
    try:
        with archive.open(member) as stream:
            is_first = np.lib.format.read_magic(stream) == (1, 0)
            shape = np.lib.format.read_array_header_1_0(stream)[0] if is_first else (2, 2)
    except Exception:  # A damaged member is reported if the user goes on to read it.
        return True
    return len(shape) == 2 and shape[1] in (2, shape[0])
