"""A lower bound with its evidence."""

from typing import Any, NamedTuple

import numpy as np

from streamcolor._base.kernel import Array
from streamcolor._interface.refutation import Refutation
from streamcolor._labels.sequences import Labels

CLIQUE, PRESETS, CAPACITY, REFUTATION = KINDS = ("clique", "presets", "capacity", "refutation")


class WrongProof(Exception):
    """The message completes the sentence "This certificate is false: ..."."""


class Certificate(NamedTuple):
    lower_bound: int | None
    """The fewest colors that a valid coloring can have, or None if there is no such coloring."""
    evidence: str
    """The witness is a clique, or has distinct presets, or is refuted; or capacity is counted."""
    witness: Array
    """Vertices, of which there are none where capacity is counted."""
    refutation: Refutation | None = None

    @classmethod
    def of(cls, refutation: Refutation) -> "Certificate":
        bound = None if refutation.colors is None else refutation.colors + 1
        return cls(bound, REFUTATION, refutation.witness, refutation)

    def labels_of_witness(self, labels: Labels) -> list[Any] | None:
        """In vertex order, for a report."""
        return None if self.evidence == CAPACITY else labels.take(np.sort(self.witness))
