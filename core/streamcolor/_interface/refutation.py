"""The evidence that some number of colors will not do."""

import attrs
import numpy as np

from streamcolor._base.kernel import Array


@attrs.frozen(eq=False, kw_only=True)
class Refutation:
    """A proof that a few vertices, the witness, have no valid coloring with `colors` colors.

    `proof` refutes the clauses that `_certificates/clauses.py` defines from the other fields.
    """

    colors: int | None
    """The number of colors that is too few, or None if no number will do."""
    witness: Array
    """Distinct vertices (int64)."""
    edges: Array
    """The edges that the proof relies on, as `(k, 2)` uint32 places in `witness`."""
    spare: int
    """How many interchangeable colors stand for all those that are not `named`."""
    named: Array = attrs.Factory(lambda: np.empty(0, np.int64))
    """The rising colors (int64) that the constraints tell apart."""
    pinned: int = 0
    """How many vertices at the head of `witness` form a clique, whose colors are then fixed."""
    full_cliques: Array = attrs.Factory(lambda: np.empty((0, 0), np.uint32))
    """Rows of places (uint32) that form cliques so large that each must have every color."""
    proof: Array = attrs.Factory(lambda: np.empty(0, np.uint8))
    """The bytes (uint8) of a DRUP proof, in the binary form of DRAT."""
